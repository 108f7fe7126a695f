# What each kind of Perl value is in a view: its parts, truth, rows and text.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use Hash::Util qw(lock_hash lock_keys);
use JSON::PP   ();
use Scalar::Util qw(dualvar weaken);
use Tie::Array;
use Tie::Hash;
use Tie::Scalar;
use TestOptions qw(iterator);
use TestView    qw(view shows refuses);

my $TRUTH = '[if $v]y[else]n[endif][ifn $v]n[else]y[endifn][if not $v]n[else]y[endif][if $v and 1]y[else]n[endif]';
my $ROWS  = '[loop $v][$item],[else]none[endloop]';

shows $TRUTH, { v => $_ }, 'yyyy' for 1, 'a', '0.0', q{ }, 0.5, -1, [0], [undef], { a => 0 }, \1, JSON::PP::true, sub { 1 };
shows $TRUTH, { v => $_ }, 'nnnn' for undef, 0, '0', '00', q{}, 0.0, [], {}, \0, JSON::PP::false, !1, sub { return }, sub { [] };
shows '[$a][$b][$c][$d]', { a => \0, b => \1, c => JSON::PP::false, d => JSON::PP::true }, '0101';
shows '[echo $a + $b][if $b == 1]y[endif][if $a eq "0"]y[endif]', { a => \0, b => JSON::PP::true }, '1yy';
shows '[$v]', { v => $_ }, "$_" for 0, -7, ~0, -2**63, 1e15, 1e21, 0.1 + 0.2, 1 / 3, 1e-7, '1.50', '007';
shows '[$a] [$b]', { a => 9**9**9, b => -9**9**9 }, 'Inf -Inf';    # Perl spells them so since 5.22.
shows '[$v]',        { v => dualvar 5, 'five' }, 'five';
shows '[$v]',        { v => qq{<>&"'\0[\$v]} },  qq{&lt;&gt;&amp;&quot;&#39;\0[\$v]};
shows '[$v]',        { v => Text::Tmpl::raw('<b>[$v]') }, '<b>[$v]';
shows '[$a][$b]',    { a => "\xe9" x 40, b => "\x{263a}" }, "\xe9" x 40 . "\x{263a}";
shows $ROWS,         { v => $_ }, 'none' for undef, [];
shows $ROWS,         { v => do { my @sparse; $sparse[2] = 'c'; \@sparse } }, ',,c,';
shows '[loop "x" $v][$item][endloop]', { v => 's', xs => [1] }, 1;
refuses $ROWS,       { v => $_, xs => [1] }, qr/"v"/ for 'xs', 7;
refuses $ROWS,       { v => { a => 1 } }, qr/as \$key, \$value/;
refuses '[$tags]',   { tags => [1] }, qr/"tags".*list/;
refuses '[$user]',   { user => {} },  qr/"user".*hash/;
refuses '[$v]',      { v => $_ }, qr/"v"/ for \'text', \\1, \*STDOUT;

subtest 'code' => sub {
    my $calls = 0;
    my $count = sub { ++$calls };
    shows '[$v][$v][loop "xs"][$v][$h.v][endloop]', { v => $count, h => { v => $count }, w => sub { die }, xs => [1] }, '1111';
    shows '[$v]',                     { v => $count }, 2;
    shows '[$v.a.0]',                 { v => sub { sub { +{ a => sub { ['deep'] } } } } }, 'deep';
    shows '[$v]',                     { v => sub { wantarray ? 'list' : 'scalar' } }, 'scalar';
    shows '[loop "v"][$n][endloop]',  { v => [ sub { +{ n => 1 } } ] }, 1;
    shows '[if 0 and $v][endif][$a | default($v)]', { a => 1, v => sub { die } }, 1;
    shows '[loop "v" to=2][$item][endloop][loop "v" to=3][$item][endloop]', { v => sub { [ 1 .. $_[0]{to} ] } }, '12123';
    $calls = 0;
    shows '[loop $v][$item][endloop][$v.size][loop "v"][$item][endloop]', { v => sub { [ ++$calls ] } }, '111';
    my $endless;
    $endless = sub { $endless };
    refuses '[$v]', { v => $endless }, qr/max_depth/;
    undef $endless;
};

subtest 'iterators' => sub {
    shows '[loop $v][$n][if $loop.last].[endif][endloop]', { v => iterator({ n => 1 }, { n => 2 }) }, '12.';
    shows $ROWS,                                           { v => iterator(0, q{}, 'a') }, '0,,a,';
    shows $ROWS,                                           { v => iterator() }, 'none';
    shows '[$v | join("+")]',                              { v => iterator(1, 2) }, '1+2';
    shows '[loop $v as $i, $row][$i][$row][endloop]',      { v => iterator(qw(a b)) }, '0a1b';
    refuses '[loop $v][$loop.size][endloop]',              { v => iterator(1) }, qr/iterator/;
};

subtest 'ties' => sub {
    tie my %hash,   'Tie::StdHash';
    tie my @array,  'Tie::StdArray';
    tie my %empty,  'Tie::StdHash';
    tie my %data,   'Tie::StdHash';
    @array = (1, { n => 2 }, undef);
    %hash  = (b => \@array, a => 'x', u => undef, "\xe9" => 'e');
    %data  = (h => \%hash, v => \%empty, u => 'outer', rows => [ \%hash ]);
    shows '[$h.a][$h.b.size][$h.b.1.n][$h.b.first]',      \%data, 'x321';
    shows '[loop $h as $k, $x][$k][endloop]',             \%data, "abu\xe9";
    shows '[loop "rows"][$a][$u][$h.a][endloop]',         \%data, 'xx';
    shows '[loop $h.b][$n][$loop.size][$loop.last][endloop]', \%data, '3023031';
    shows '[$h | json | raw]',                            \%data, qq({"a":"x","b":[1,{"n":2},null],"u":null,"\xe9":"e"});
    shows $TRUTH,                                         \%data, 'nnnn';
    shows $TRUTH,                                         { v => \%hash }, 'yyyy';
    refuses '[$h.nope]',                                  \%data, qr/"h.nope"/, strict => 1;
    my %holder;
    tie $holder{v}, 'Tie::StdScalar';
    $holder{v} = [ 1, 2 ];
    shows $ROWS, \%holder, '1,2,';
    local $ENV{TMPL_PROBE} = 'set';
    shows '[$env.TMPL_PROBE]', { env => \%ENV }, 'set';
    'abc' =~ /(?<middle>b)/ or die;
    is view()->render_string('[$m.middle]', { m => \%+ }), 'b', 'the named captures';
};

subtest 'the data stays as it was' => sub {
    my %locked = (a => 1, gone => 1, inner => {});
    lock_keys %locked;
    delete $locked{gone};
    shows '[$h.a][$h.nope][$h.gone][loop $h as $k, $v][$k][endloop][$h | json | raw]', { h => \%locked }, '1ainner{"a":1,"inner":{}}';
    shows '[$a][$nope]', \%locked, 1;
    my %emptied = (a => 1);
    lock_keys %emptied;
    delete $emptied{a};
    shows $TRUTH, { v => \%emptied }, 'nnnn';

    my $data = { a => {}, n => 7, f => 1.5, s => '8', xs => [1] };
    view()->render_string('[$a.b.c $n $f $nope $xs.5.x][echo $s + 1][$n | upper][set n=1][loop "no.such"][endloop]', $data);
    is(JSON::PP->new->canonical->encode($data), '{"a":{},"f":1.5,"n":7,"s":"8","xs":[1]}', 'no key and no kind is new');

    my %walked = map { $_ => 1 } 'a' .. 'e';
    my $steps  = 0;
    while (defined each %walked) {
        view()->render_string('[loop $h as $k, $v][endloop][$h | json][if $h][endif]', { h => \%walked });
        last if ++$steps > 9;
    }
    is $steps, 5, '`each` goes on';

    sub Trap::TIEHASH { return bless {}, 'Trap' }
    tie my %trap, 'Trap';
    my $cycle = { v => 'ok', trap => \%trap };
    weaken($cycle->{self} = $cycle);
    shows '[$self.self.v]', $cycle, 'ok';

    my ($view, $kept) = (view(), { rows => [ { v => sub { [$steps] } } ] });
    $view->render_string('[loop "rows"][$v.0][endloop]', $kept);
    weaken(my $row = $kept->{rows}[0]);
    undef $kept;
    is $row, undef, 'a view keeps no data';
};

done_testing;
