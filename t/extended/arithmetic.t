# Arithmetic, comparisons and `set`.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestOptions qw(extended gives);
use TestView    qw(shows both both_refuse);

my $data = { a => 7, b => 2, s => '3 apples', price => '1.50', v => '<', xs => [ 1, 2 ], n => { 5 => 'five' } };

my @CASES = (
    '2 + 3 * 4'   => 14,    '(2 + 3) * 4' => 20,   '10 - 3 - 2'   => 5,     '100 / 10 / 5'  => 2,
    '2 * 7 % 4'   => 2,     '5 / 2'       => 2.5,  '-7 % 3'       => 2,     '7 % -3'        => -2,
    '$a-1'        => 6,     '$a -1'       => 6,    '$a - -1'      => 8,     '$a--1'         => 8,
    '-$a'         => -7,    '-$a * -$b'   => 14,   '-(1 + 2)'     => -3,    '1-1'           => 0,
    '$a*$b+1'     => 15,    '$a%$b'       => 1,    '$a/$b'        => 3.5,   '($a)-1'        => 6,
    '.5'          => '.5',  '.5 + .5'     => 1,    '1.50'         => '1.50', '1.50 + 0'     => 1.5,
    '007'         => '007', '010 + 0'     => 10,   '-0'           => '-0',  '-.5 * 2'       => -1,
    '$n.5'        => 'five', '$s * 2'     => 6,    '$unset + 1'   => 1,     '$price * 2'    => 3,
    '"p" $a + 1'  => 'p8',  '$a + 1 "px"' => '8px', '1 + 1 2 + 2' => 24,    '"a" 1 eq "a1"' => 1,
    '1 + 1 == 2'  => 1,     '$a, -1'      => '7-1', '0.1 + 0.2'   => 0.3,   '0 * -1'        => 0,
    '$unset or 5' => 5,     '$a and $b'   => 2,    '$v "<" 1 + 1' => '&lt;<2', '($a | format("%03d")) "x"' => '007x',
);
while (my ($expression, $value) = splice @CASES, 0, 2) {
    both "[echo $expression]", $data, $value;
}

both '[if $a lt $b]y[endif][if $a le $a]y[endif][if $b gt $a]y[endif][if $a ge $b]n[endif]', { a => '2026-01-05', b => '2026-11-30' }, 'yyy';
both '[if 10 lt 9]y[endif][if $a lt "9"]y[endif][if $unset lt "a"]y[endif][if $e gt "z"]y[endif]', { a => 10, e => "\xe9" }, 'yyyy';
both '[if $a eq $b]y[endif]', { a => "\xe9", b => substr "\xe9\x{100}", 0, 1 }, 'y';
both '[if $a % 2]odd[endif][if $a - 7]y[else]n[endif]', $data, 'oddn';
both '[$a + 1][$a "x" | upper][$a | trunc($b - 1)]',    $data, '87X7';
both_refuse "\n[echo $_]", $data, qr/2:9.*division by zero/ for '1 / 0', '1 % 0', '1 / $unset', '1 % .5', '1 / "x"';
both_refuse "[echo $_]", $data, qr/1:\d+/ for '1 +', '* 2', '(1', '1)', '1 ** 2', '1 < 2 < 3', '0x10', '1e3', '1.2.3', '1_000';
both_refuse '[echo ' . '(' x 33 . '1' . ')' x 33 . ']', {}, qr/32 deep/;
both_refuse '[echo ' . '(1 or 1 and 1 == 1 1 + 1 * ' x 32 . '1' . ')' x 32 . ']', {}, qr/levels of operators/;
both '[echo ' . join(' + ', (1) x 5000) . ']', {}, 5000;

subtest 'as Perl computes and prints' => sub {
    my @numbers = (0, 1, -1, 3, -7, 10, 0.1, -2.5, 1 / 3, 123_456_789_012, 1e-5, '1000', ' 4');
    push @numbers, 9_007_199_254_740_993, 9_223_372_036_854_775_807, -9_223_372_036_854_775_807 - 1, ~0 if ~0 > 2**53;
    my %operators = (
        '+' => sub { $_[0] + $_[1] },
        '-' => sub { $_[0] - $_[1] },
        '*' => sub { $_[0] * $_[1] },
        '/' => sub { $_[0] / $_[1] },
        '%' => sub { $_[0] % $_[1] },
    );
    for my $sign (sort keys %operators) {
        for my $left (@numbers) {
            my @rights = grep { $sign !~ m{[/%]} || abs >= ($sign eq q{%} ? 1 : 1e-9) } @numbers;
            my $page   = join q{}, map { $operators{$sign}->(my $l = $left, my $r = $_) =~ s/\A-0\z/0/r . q{ } } @rights;
            both "[loop \$rights][echo \$left $sign \$item] [endloop]", { left => $left, rights => \@rights }, $page;
        }
    }
};

subtest 'set' => sub {
    both '[set next=($a + 1)][$next] [set x=1 y=$x + 1, z="s"][$x][$y][$z]', $data, '8 12s';
    both '[set a=$a + 1][set a=$a * 2][$a]',                                 $data, 16;
    both '[if 1][set a=1][$a][endif][$a][if 0][else][set a=2][endif][$a]',   $data, '177';
    both '[loop $xs][$a][set a=$item][$a][endloop][$a]',                     $data, '71727';
    both '[block "b"][$a][set a=2][$a][endblock][set a=1][include "b"][$a]', $data, '121';
    both '[set t=$v][$t][set t=($v | raw)][$t][set t=($v | html)][$t]',      $data, '&lt;<&lt;';
    both '[set t="<b>"][$t]',                                                $data, '&lt;b&gt;';
    both '[set a=$unset]([$a])[set n=1]([$n.5])',                            $data, '()()';
    both '[set xs=0][if $xs]y[else]n[endif]',                                $data, 'n';
    both '[set p=1.50][$p][set q=0.1 * 3][$q | format("%.17f")]',            $data, '1.50' . sprintf '%.17f', 0.1 * 3;
    both_refuse '[set INTERNAL_dir="/"]', $data, qr/setting/;
    both_refuse '[set a.b=1]',            $data, qr/dot/;
    both_refuse '[set a=1 | upper]',      $data, qr/parentheses/;
    both_refuse '[set a=]',               $data, qr/1:8/;
    shows '[set var=1][$var]', {}, 1;
    my $context = extended(a => 1);
    gives $context, '[set a=2][$a]', 2;
    gives $context, '[$a]',          1, 'the data stays as it was';
};

done_testing;
