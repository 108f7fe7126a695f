# else, elsif, comparisons and logic.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestOptions qw(with_options extended gives fails);
use TestView    qw(both);

subtest branches => sub {
    my $chain = '[if $a]a[elsif $b]b[elsif $c]c[else]none[endif].';
    gives extended(a => 1, b => 1), $chain,                        'a.';
    gives extended(b => 1, c => 1), $chain,                        'b.';
    gives extended(c => 1),         $chain,                        'c.';
    gives extended(a => '00'),      $chain,                        'none.';
    gives extended(),               '[if $a]a[elsif $b]b[endif].', '.';

    my $negated = '[ifn $a]not a[elsif $b]b[else]a[endifn]';
    gives extended(), $negated, 'not a';
    gives extended(a => 1, b => 1), $negated, 'b';
    gives extended(a => 1),         $negated, 'a';

    my $context = extended(t => 1);
    gives $context,                 '[if $f][if $t]1[else]2[endif][else][ifn $t]3[else]4[endifn][endif]',          '4';
    gives $context,                 '[if $f][loop "r"]1[else]2[endloop][comment][else][endcomment][else]3[endif]', '3';
    gives $context,                 "[if \$f]\n1\n[else]\n2\n[endif]\n", "2\n", 'strip applies to else';
    gives with_options({}, t => 1), '[if $t]1[else]2[elsif $t]3[endif]', '123', 'the classic syntax has none';
};

sub holds {
    my ($condition, %data) = @_;
    return extended(%data)->parse_string("[if $condition]1[else]0[endif][ifn $condition]0[else]1[endifn]");
}

subtest 'comparisons agree with Perl' => sub {
    no warnings qw(numeric uninitialized);
    my %perl = (
        'eq' => sub { $_[0] eq $_[1] },
        'ne' => sub { $_[0] ne $_[1] },
        '==' => sub { $_[0] == $_[1] },
        '!=' => sub { $_[0] != $_[1] },
        '<'  => sub { $_[0] < $_[1] },
        '<=' => sub { $_[0] <= $_[1] },
        '>'  => sub { $_[0] > $_[1] },
        '>=' => sub { $_[0] >= $_[1] },
    );
    my @values = (undef, '', ' 9', qw(0 -0 9 10 010 10.0 1e1 +10 -1.5 .5 5. 9px abc ABC 1e 0x10 - 1e999));
    push @values, "\x0B9"                               if $] >= 5.018;
    push @values, qw(9007199254740992 9007199254740993) if ~0 > 2**32;
    for my $operator (sort keys %perl) {
        my @wrong;
        for my $x (@values) {
            push @wrong, map { "'$x' $operator '$_'" }
              grep { holds("\$x $operator \$y", x => $x, y => $_) ne ($perl{$operator}->("$x", "$_") ? '11' : '00') }
              @values;
        }
        is_deeply \@wrong, [], $operator;
    }
};

subtest logic => sub {
    my %data = (n => 10, role => 'admin', word => 'or');
    is holds($_, %data), '11', "true: $_"
      for '$n >= 10 and not $role eq "guest"', '1 or 0 and 0', 'not 0 and 1', 'not not 1', 'not 1 or 1', '(($n))',
      '$n>-1.5',
      'not(0)', '"a" $n eq "a10"', '$word eq "or"', '"(" ne ")"', "1\n\tand 2", '0.0';
    is holds($_, %data), '00', "false: $_"
      for '(1 or 0) and 0', 'not 1 and 0', 'not (0 or 1)', '0', '00', '"" or $nope', '$n < 9.99';

    my $context = extended(untouched => sub { die "touched\n" });
    gives $context, '[if 1 or $untouched]a[elsif $untouched][endif][if 0 and $untouched][else]b[endif]', 'ab',
      'stops early';
    gives +Text::Tmpl->new->set_options(syntax => 'extended'), '<!--#if 2 > -1-->yes<!--#endif-->', 'yes',
      'works between the default delimiters';
};

subtest 'a malformed condition is an error with its place' => sub {
    my @cases = (
        [ '[if $a ==]',            10, 'expected a string, a variable or a number, but the tag ends' ],
        [ '[if == 1]',             5,  'not "=="' ],
        [ '[if $a = 1]',           8,  'not "="' ],
        [ '[if $a && $b]',         8,  'not "&"' ],
        [ '[if !$a]',              5,  'not "!"' ],
        [ '[if $a cmp 1]',         8,  'the bare word "cmp"' ],
        [ '[if $a eq guest]',      11, 'the bare word "guest"' ],
        [ "[if \$a eq 'x']",       11, 'a string needs double quotes' ],
        [ '[if $a eq "x]',         11, 'the string is never closed' ],
        [ '[if ($a]',              8,  'expected ")"' ],
        [ '[if $a)]',              7,  'not ")"' ],
        [ '[if ()]',               6,  'not ")"' ],
        [ '[if 1 < 2 < 3]',        11, 'not "<"' ],
        [ '[if $a ^ 1]',           8,  'not "^"' ],
        [ '[if $a -]',             9,  'but the tag ends' ],
        [ '[if 1.2.3]',            5,  'the number is malformed' ],
        [ '[if $ eq 1]',           5,  q{needs a variable's name} ],
        [ '[if $a and]',           11, 'but the tag ends' ],
        [ '[if $a | trim]',        8,  'parentheses' ],
        [ '[if 1][elsif]',         13, 'but the tag ends' ],
        [ '[if 1][else if 1]',     13, 'the bare word "if"' ],
        [ '[if 1][else][else]',    13, '"else" comes after "else"' ],
        [ '[if 1][else][elsif 1]', 13, '"elsif" comes after "else"' ],
    );
    fails extended(), "$_->[0]\[endif]",                       10, qr/:1:$_->[1]: .*\Q$_->[2]/ for @cases;
    fails extended(), 'a[else]',                               10, qr/:1:2: "else" is outside/;
    fails extended(), '[if ' . '(' x 100_000 . '][endif]',     10, qr/nests at most 32 deep/;
    fails extended(), '[if ' . 'not ' x 100_000 . '1][endif]', 10, qr/nests at most 32 deep/;
    gives extended(), '[if ' . '0 or ' x 100_000 . '1]long[endif]', 'long';
};

# Two variables, or a variable and a fraction, with each kind of value.
my @pairs = ([ 2, 10 ], [ '2', '10' ], [ '2.50', 2.5 ], [ undef, 0 ], [ "\xe9", "\x{141}" ], [ "\xe9", substr "\xe9\x{141}", 0, 1 ], [ 'x' x 300, 'x' ]);
my $pairs = { rows => [ map { { a => $_->[0], b => $_->[1] } } @pairs, @pairs ] };
my %holds = ('$a < $b' => 'yynnnnn', '$a == $b' => 'nnyyyyy', '$a lt $b' => 'nnnyynn', '$a eq $b' => 'nnnnnyn', '$a >= 2.5' => 'nnynnnn',
             '$a > 2' => 'nnynnnn', '$a < 2.25 and $a != $b' => 'yynnnnn');
both "[loop \"rows\"][if $_]y[else]n[endif][endloop]", $pairs, $holds{$_} x 2 for sort keys %holds;

done_testing;
