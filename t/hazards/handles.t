# Objects that we did not make, and ours after a script has meddled with them or with their class.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Scalar::Util qw(weaken);
use Storable     qw(dclone freeze thaw);
use Symbol       qw(gensym);
use Test::More;
use TestContext qw(context add_rows);
use TestScript  qw(prints);

my $real = context();

# Arguments that would do for a real context.
my %CALLS = (
    (map { $_ => [] } qw(context_add_peer context_get_anonymous_child set_options)),
    (map { $_ => [1] } qw(set_strip set_debug context_output_contents)),
    (map { $_ => ['a'] } qw(set_dir loop_iteration parse_file parse_string remove_simple remove_pair)),
    (map { $_ => ['a'] } qw(context_get_value context_get_named_child context_set_named_child)),
    (map { $_ => [ 'echo', 0 ] } qw(set_value set_delimiters alias_simple fetch_loop_iteration)),
    (map { $_ => [ 'h', sub { } ] } qw(register_simple register_filter)),
    (map { $_ => [ { a => 1 } ] } qw(set_values set_data)),
    register_pair => [ 0, 'p', 'endp', sub { } ],
    alias_pair    => [qw(if endif when endwhen)],
    render_to     => [ \*STDOUT, 'a' ],
);

my %FORGERIES = (
    'an empty scalar'         => \my $empty,
    "a real one's address"    => \(my $address = 0 + $real),
    "a real one's contents"   => \(my $contents = ${$real}),
    'a reference to one'      => \(my $reference = $real),
    'a hash'                  => {},
    'an array'                => [],
    'code'                    => sub { $real },
    'a glob'                  => gensym(),
    'a pattern'               => qr/x/,
    'a clone by Storable'     => dclone($real),
    'a frozen and thawed row' => thaw(freeze(add_rows($real, 'rows', 1))),
);

for my $what (sort keys %FORGERIES) {
    my $forgery = bless $FORGERIES{$what}, 'Text::Tmpl';
    my @accepted;
    for my $method (sort keys %CALLS) {
        my $warning = q{};
        local $SIG{__WARN__} = sub { $warning .= shift };
        $real->context_get_value('unset');    # so that errno is not 2 already
        my $result = $forgery->$method(@{ $CALLS{$method} });
        push @accepted, $method if $result || Text::Tmpl::errno() != 2 || $warning !~ /not (?:magical|blessed)/;
    }
    $forgery->destroy;
    is "@accepted", q{}, "every method refuses $what";
}
is $real->parse_string('[echo $a]'), 'A', 'the real context is none the worse';

my %MEDDLING = (
    'is given a number'  => sub { ${ $_[0] } = 42 },
    'is given a string'  => sub { ${ $_[0] } = 'x' x 1000 },
    'is given a glob'    => sub { ${ $_[0] } = *STDOUT },
    'is given a pattern' => sub { ${ $_[0] } = ${qr/x/}; ${ $_[0] } = 1 },
    'is undefined'       => sub { undef ${ $_[0] } },
    'is localised'       => sub { our $alias; local *alias = $_[0]; local $alias = 1 },
    'is made read-only'  => sub { Internals::SvREADONLY(${ $_[0] }, 1) },
    'is weakly held'     => sub { weaken(our $weak = $_[0]) },
    'is reblessed'       => sub { bless $_[0], 'Unrelated' },
    'is tied'            => sub { require Tie::Scalar; tie ${ $_[0] }, 'Tie::StdScalar' },
);

# Before 5.18, that crashes Perl itself on any scalar with magic, such as one that is weakly held.
delete $MEDDLING{'is given a pattern'} if $] < 5.018;

for my $what (sort keys %MEDDLING) {
    my $context = context();
    my $row     = $context->loop_iteration('rows');
    $MEDDLING{$what}->($row);
    Text::Tmpl::set_value($row, n => 1);
    undef $row;
    my ($next) = add_rows($context, 'rows', 2);
    is_deeply [ $context->parse_string('[loop "rows"][echo $n][endloop]'), ref $next, ${$next}, tied ${$next} ],
        [ '12', 'Text::Tmpl', undef, undef ], "a handle that $what works, and leaves no trace on the next";
}

prints 'a class is deleted while its objects live', 'x', <<'PERL';
    my $context = Text::Tmpl::new('Doomed');
    delete $main::{'Doomed::'};
    my $row = Text::Tmpl::loop_iteration($context, 'rows');
    undef $context;
    print Text::Tmpl::parse_string($row, 'x');
PERL

prints 'a class is deleted while `new` reads a tied %ENV', 'x __ANON__', <<'PERL';
    sub Env::TIEHASH { bless [], 'Env' }
    sub Env::EXISTS  { 1 }
    sub Env::FETCH   { delete $main::{'Doomed::'}; our @reuse = map { {} } 1 .. 99; '' }
    my $context = do { local *ENV = {}; tie %ENV, 'Env'; Text::Tmpl::new('Doomed') };
    print Text::Tmpl::parse_string($context, 'x'), ' ', ref($context) =~ s/Doomed/__ANON__/r;
PERL

prints 'a method is deleted while it reads its context', 'set_dir', <<'PERL';
    sub Tie::TIESCALAR { bless [], 'Tie' }
    sub Tie::FETCH     { delete $Text::Tmpl::{set_dir}; our %reuse = map { $_ x 7 => 1 } 'a' .. 'z'; 1 }
    $SIG{__WARN__} = sub { print $_[0] =~ /template_(\w+)/ };
    tie my $context, 'Tie';
    my $name = 'set_' . 'dir';
    Text::Tmpl->can($name)->($context, 'x');
PERL

prints 'the module is loaded again, as Apache2::Reload does', 'old new', <<'PERL';
    $c->register_simple(h => sub { $_[0]->context_get_value('v') });
    $c->set_value(v => 'old');
    delete $INC{'Text/Tmpl.pm'};
    require Text::Tmpl;
    print $c->parse_string('[h]'), Text::Tmpl->new->parse_string(' new');
PERL

# Perl warns of a missing parent whenever it searches a class, and the warning may destroy the tree.
my $orphan = <<'PERL';
    use warnings;
    @Orphan::ISA = ('Missing', 'Text::Tmpl');
    bless $c, 'Orphan';
    Text::Tmpl::set_options($c, syntax => 'extended');
    $SIG{__WARN__} = sub { Text::Tmpl::destroy($c) if $_[0] =~ /tag_|set_value|fetchrow_hashref/ };
PERL

prints "the search for a tag's method runs no Perl code", 'xy', $orphan . <<'PERL';
    print Text::Tmpl::parse_string($c, 'x[unknown]y');
PERL

prints '... nor that for set_value', 'x', $orphan . <<'PERL';
    Text::Tmpl::set_values($c, { v => 'x' });
    print Text::Tmpl::context_get_value($c, 'v');
PERL

prints "... nor that for an iterator's", 'xy', $orphan . <<'PERL';
    @Rows::ISA = ('Missing');
    sub Rows::next { undef }
    Text::Tmpl::set_data($c, { rows => bless [], 'Rows' });
    print Text::Tmpl::parse_string($c, 'x[loop "rows"][endloop]y');
PERL

done_testing;
