# Subclasses of HTML::Template: ordinary ones work, and those that use its internals never get a wrong page.
use strict;
use warnings;

use lib 't/lib';
use Test::More;
use TestHtmlTemplate qw(template failure enter_site put);

use Storable qw(dclone);

my $site = enter_site();
my $text = '<TMPL_VAR a><TMPL_LOOP rows>(<TMPL_VAR a>)</TMPL_LOOP>';

sub page_of {
    my ($class) = @_;
    my $template = $class->new_scalar_ref(\$text);
    $template->param({ a => 'x', rows => [ { a => 'y' }, { a => 'z' } ] });
    return $template->output;
}

package WithDefaults {
    use parent -norequire, 'HTML::Template';

    sub new {
        my ($class, @options) = @_;
        my $self = $class->SUPER::new(die_on_bad_params => 0, @options);
        $self->{_values} = 'its own field';
        return $self;
    }
}

package Framed {
    use parent -norequire, 'HTML::Template';
    sub output { my ($self) = @_; return '[' . $self->SUPER::output . ']' }
}

package Shouting {
    use parent -norequire, 'HTML::Template';

    sub param {
        my ($self, $values) = @_;
        return $self->SUPER::param({ map { ref() ? $_ : uc } %{$values} });
    }
}

is page_of('WithDefaults'), 'x(y)(z)',       'a constructor and a field';
is page_of('Framed'),       '[x[(y)][(z)]]', 'each row goes through output';
is page_of('Shouting'),     'X(Y)(Z)',       'and through param';
my $reblessed = bless template($text), 'Framed';
$reblessed->param(rows => [ { a => 'y' }, { a => sub { 'z' } } ]);
is $reblessed->output, '[(y)(z)]', 'but not if the object was blessed anew';
my $line = __LINE__ + 1;
like failure { Shouting->new_scalar_ref(\$text)->param({ b => 1 }) }, qr/ line $line\.?$/,
  "a failure names the script's line";

{
    my $stock = \&HTML::Template::output;
    no warnings qw(redefine);
    local *HTML::Template::output = sub { uc $stock->(@_) . q{.} };
    is page_of('HTML::Template'), 'X(Y).(Z)..', 'a wrapped method counts too';
}

like failure { keys %{ template($text)->{param_map} } }, qr/internal param_map and parse_stack are not there/,
  'a look inside fails';
like failure { dclone(template($text))->output }, qr/deep copy/, 'so does a deep copy';
is bless({ %{ template('shallow') } }, 'WithDefaults')->output, 'shallow', 'but not a shallow one';

{
    no strict 'refs';    ## no critic (ProhibitNoStrict)
    local *{'HTML::Template::_init_template'} = sub { };
    like failure { template($text) }, qr/internal _init_template has been replaced/,
      'a patch of a private method is refused';
}

package Parsing {
    use parent -norequire, 'HTML::Template';
    sub _parse { return }
}
put('classes/Prying.pm' => 'package Prying; our @ISA = "HTML::Template"; sub names { keys %{ $_[0]{param_map} } } 1');
{
    local @INC = ("$site/classes", grep { !-e "$_/HTML/Template.pm" } @INC);
    require Prying;
    like failure { page_of($_->[0]) }, qr/\A$_->[0] uses HTML::Template's internal $_->[1], .* Install the original/,
      "$_->[0] needs the original"
      for [ Parsing => '_parse' ], [ Prying => 'param_map' ];

    put('classes/HTML/Template.pm' => <<'STAND_IN');
package HTML::Template;
sub new    { my ($class, %options) = @_; bless { options => \%options, param_map => { inside => 1 } }, $class }
sub param  { }
sub _parse { }
sub output { "the original's, up to $_[0]{options}{max_includes}" }
1;
STAND_IN
    HTML::Template->config(max_includes => 3);
    is page_of('Prying'), "the original's, up to 3", 'and gets it if it is there, with the defaults';
}
is page_of('HTML::Template'), 'x(y)(z)', 'other classes keep ours';

done_testing;
