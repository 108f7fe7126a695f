# Seeded random values through random templates: what no value can do under safe, or to a statement.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use Text::Tmpl::DBI;

my $ROUNDS = $ENV{TEXT_TMPL_ROUNDS} || 1500;
srand($ENV{TEXT_TMPL_SEED} || 33);

my $top = enter_temp_dir();
mkdir 'site' or die "site: $!\n";
write_file('secret',    '[trap]');
write_file('site/part', '[echo $a]{sql 1}{endsql}');
my $has_link = eval { symlink '../secret', 'site/link' };

my @NAMES  = ('a', 'b', 'loop.index', 'INTERNAL_dir', 'INTERNAL_otag', 'INTERNAL_ctag', q{<'">}, '[trap]');
my @VALUES = (
    qw(< > " ' &lt; [trap] [ trap] ../ secret ../secret part { } %s 0), "$top/", "$top/secret", "\0", "\xE9", "\x{149}",
    '[echo $a | raw]', '[include "../secret"]', '[sql "drop"][endsql]', '[sql "', '"][endsql]', '[echo $b]',
    $has_link ? 'link' : (),
);
my @OPERANDS = ('$a', '$b', '$a $b', '"x" $a', '$user.a', '$item', '$variable_name');
my @FILTERS  = (qw{html url js upper lower trim trunc(3) default($b) format("%-9.7s") join($a) method}, 'wrap($b, $a)');
my @TAGS     = (
    '[echo @]', '[value @]x[endvalue]',
    '[join @]', '[method @]', '[include @]',
    '[include "part" a=@]',
    '[block "k"][echo $v][endblock][include "k" v=@]',
    '[set $a, $b][echo @]',
);
my @PAIRS = (
    '@',
    '[loop "rows"]@[endloop]',
    '[loop "code" a=$b]@[endloop]',
    '[sql "select ?", $a]@[endsql]',
    '[debug][loop "variables-0"][echo $variable_value]@[endloop][enddebug]',
);

package Site {
    use parent -norequire, 'Text::Tmpl';
    sub tag_method { my (undef, undef, $text) = @_; return $text }
    sub filter_method { my (undef, $text) = @_; return $text }
}

package Overloaded {
    use overload q{""} => sub { ${ $_[0] } };
}

# A database whose every statement returns what was bound to it.
package Database {
    sub prepare { my ($self, $statement) = @_; $self->{$statement}++; return bless { NUM_OF_FIELDS => 1 }, ref $self }
    sub execute { my ($self, $value) = @_; return $self->{row} = { b => $value } }
    sub fetchrow_hashref { my ($self) = @_; return delete $self->{row} }
    sub err              { return 0 }
}

sub pick { my @choices = @_; return $choices[ rand @choices ] }

sub text {
    return join '', map { pick(@VALUES) } 1 .. pick(1, 1, 2, 3);
}

sub value {
    my $text = text();
    return pick($text, $text, sub { $text }, bless \(my $copy = $text), 'Overloaded');
}

sub fields {
    return map { ($_ => value()) } 'a', 'b', pick(@NAMES), pick(@NAMES);
}

sub tag {
    my $operand = join ' | ', pick(@OPERANDS), map { pick(@FILTERS) } 1 .. pick(0 .. 3);
    my $tag     = pick(@TAGS) =~ s/@/$operand/r;
    return pick(@PAIRS) =~ s/@/$tag/r;
}

# Renders a template that has no markup of its own, and returns it, the page and the number of traps sprung.
sub render_one {
    my ($database, %options) = @_;
    my $context =
      Site->new->set_options(syntax => 'extended', max_depth => 20, encoding => pick('none', 'UTF-8'), %options);
    my $traps = 0;
    $context->set_delimiters('[', ']');
    $context->set_dir('site/');
    $context->register_simple(trap => sub { $traps++;                                   return });
    $context->register_simple(set  => sub { $_[0]->set_value($_[2] // '', $_[3] // ''); return });
    $context->register_simple(
        join => sub {
            join '', grep { defined } @_[ 2 .. $#_ ];
        }
    );
    $context->register_filter(
        join => sub {
            join '', grep { defined } @_;
        }
    );
    Text::Tmpl::DBI::attach($context, $database);

    my @rows = ({ fields() }, value());
    $context->set_data({ fields(), user => { fields() }, rows => \@rows, code => sub { \@rows } });
    $context->set_value(pick(@NAMES), text());
    $context->set_values({ pick(@NAMES) => text() });
    my $template = join '', map { tag() } 0 .. rand 4;
    local $SIG{__WARN__} = sub { };    # refused files and limits
    return ($template, $context->parse_string($template), $traps);
}

# The templates that broke each promise.
sub breaches {
    my %options  = @_;
    my $database = bless {}, 'Database';
    my %found    = map { $_ => [] } qw(markup traps failures);
    for (1 .. $ROUNDS) {
        my ($template, $page, $traps) = render_one($database, %options);
        push @{ $found{failures} }, $template if !defined $page;
        push @{ $found{markup} },   $template if ($page // '') =~ /[<>"']/;
        push @{ $found{traps} },    $template if $traps;
    }
    return (%found, statements => [ sort keys %{$database} ]);
}

my %safe = breaches(safe => 1);
is_deeply $safe{markup},     [],           'no value puts markup into the page';
is_deeply $safe{traps},      [],           '... runs a tag or reads a file outside';
is_deeply $safe{failures},   [],           '... stops the render';
is_deeply $safe{statements}, ['select ?'], '... or changes a statement';

my %trusting = breaches(values => 'trusted');
is_deeply $trusting{statements}, ['select ?'], 'nor does a trusted value change a statement';

# Each part of safe is needed, which shows that the cases above can fail.
ok scalar @{ +{ breaches(safe => 1, escape  => 'none') }->{markup} }, 'without escape, markup gets in';
ok scalar @{ +{ breaches(safe => 1, confine => 0) }->{traps} },       'without confine, the file is read';
ok scalar @{ +{ breaches(safe => 1, escape  => 'none', values => 'expand') }->{traps} },
  'with values expanded, tags run';

done_testing;
