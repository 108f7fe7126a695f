# By default, tags in data get a budget in proportion to the page.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestCase qw(prints);

plan skip_all => 'takes millions of steps' if $ENV{TEXT_TMPL_TEST_WATCHED};

my $SETUP = <<'PERL';
    $x->set_data({ n => 1, r => [ 1 .. 100 ], blanks => [ ('') x 5000 ], long => "<\n" x 10_000, huge => 1e308, tiny => 1e-300 });
    $x->register_simple(tag => sub { '' });
    $x->register_filter(twice => sub { $_[0] x 2 });
    spew('v.tmpl', '[echo $v]');
    sub often { '[loop "r"]' x 8 . $_[0] . '[endloop]' x 8 }
    sub peak_mib { -r '/proc/self/status' ? (slurp('/proc/self/status') =~ /VmHWM:\s*(\d+)/)[0] / 1024 : 0 }
PERL

# Without the budget each would run for hours, or take all memory.
my %HOSTILE = (
    'loops in loops'       => q{often('')},
    'text in those'        => q{often('x' x 99)},
    'a long value'         => q{often('[echo $long]')},
    'a handler'            => q{often('[tag $long]')},
    'missing files'        => q{often('[include "no.tmpl"]')},
    'debug, recursively'   => q{'[debug][debug][echo $variable_value][echo $v][enddebug][enddebug]'},
    'a doubled argument'   => q{'[include "v.tmpl" v=$v $v]'},
    'a filter that doubles' => q{'[echo "x"' . ' | twice' x 40 . ']'},
    'long expressions'     => q{often('[if ' . '$huge%7+' x 13 . '0][endif]')},
    'long names'           => q{often('[$' . 'a.' x 50 . 'a]')},
    'many digits'          => q{often('[$tiny | format("%.1000f") | trunc(0)]')},
    'a join of nothing'    => q{often('[$blanks | join]')},
    'joins as separators'  => q{'[echo ' . '($r | join(' x 4 . '$long' . '))' x 4 . ']'},
    'numbers as separators' => q{'[echo ' . '($huge | number(0, ' x 4 . '$long' . '))' x 4 . ']'},
    'joins as a pattern'   => q{'[echo 1 | date(' . '($r | join(' x 3 . '"%c%c%c%c%c%c"' . '))' x 3 . ')]'},
);
for my $kind (sort keys %HOSTILE) {
    prints $kind, 'fails within 100 MiB', $SETUP . "\$x->set_value(v => $HOSTILE{$kind});" . <<'PERL';
        print fails(sub { $x->parse_string('[echo $v]') }, qr/max_expansion/), peak_mib() < 100 ? ' within 100 MiB' : peak_mib();
PERL
}

# Each is a page, and its length.
my %LARGE = (
    'tags in each of many rows' => [
        12_000_000,
        q{$x->set_data({ rows => [ map { { v => '[if $n][echo $w | upper][endif]', w => 'x' x 40 } } 1 .. 300_000 ] }); '[loop "rows"][echo $v][endloop]'},
    ],
    'a whole page in a value' => [
        50_000_000,
        q{$x->set_data({ rows => [ map { { v => 'x' x 50 } } 1 .. 200_000 ], body => '[loop "rows"]' . 't' x 200 . '[echo $v][endloop]' }); '[echo $body]'},
    ],
    'a table of two lists in a value' => [
        1_000_000, q{$x->set_data({ side => [ (1) x 1000 ], body => '[loop "side"][loop "side"][echo $item][endloop][endloop]' }); '[echo $body]'},
    ],
    "a handler's result in each row" => [
        1_000_000, q{$x->register_simple(h => sub { '[echo $n]' }); '[loop "r"]' x 3 . '[h]' . '[endloop]' x 3},
    ],
    "a handler's long result in a value" => [
        60_000_000, q{$x->register_simple(h => sub { 'x' x 60e6 }); $x->set_value(v => '[h]'); '[echo $v]'},
    ],
    'many rows of an iterator in a value' => [
        50_000_000,
        q{sub Rows::next { $_[0][0]-- > 0 ? { v => 'x' x 100 } : undef } $x->set_data({ rows => bless([500_000], 'Rows'), body => '[loop "rows"][echo $v][endloop]' }); '[echo $body]'},
    ],
    'many results with long arguments in a value' => [
        40_000_000,
        q{$x->register_simple(h => sub { $_[2] }); $x->set_data({ rows => [ map { { v => 'x' x 2000 } } 1 .. 20_000 ], body => '[loop "rows"][h $v][endloop]' }); '[echo $body]'},
    ],
    "the template's own loops" => [ 100_000_000, q{'[loop "r"]' x 3 . 'x' x 100 . '[endloop]' x 3} ],
);
for my $kind (sort keys %LARGE) {
    my ($length, $template) = @{ $LARGE{$kind} };
    prints $kind, $length, $SETUP . "print length(\$x->parse_string(do { $template })) // \@warnings;";
}

prints "the script's own max_expansion replaces the rule", 40_000_000, $SETUP . <<'PERL';
    $x->set_options(max_expansion => 20_000_000)->set_value(v => '[loop "r"]' x 3 . 'x' x 40 . '[endloop]' x 3);
    print length $x->parse_string('[echo $v]');
PERL

done_testing;
