# Lists and hashes as values: their truth, parts, keys and rows.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestOptions qw(extended gives fails iterator);
use TestView    qw(shows refuses both both_refuse);

my $data = {
    xs    => [qw(a b c)],
    none  => [],
    empty => {},
    h     => { size => 'own', 'max-age' => 7, 'a.b' => 'dotted', in => { x => 'inner' }, list => [ 1, 2 ], 0 => 'zero' },
    rows  => [ { id => 1, tags => ['t'] }, { id => 2, tags => [] } ],
    grid  => [ [ 1, 2 ], [3] ],
    id    => 9,
    one   => 1,
    key   => 'max-age',
    'Items Found' => 3,
};

my @CASES = (
    '[if $xs]y[endif][if $h]y[endif][if $h.in]y[endif][if $h.list]y[endif]' => 'yyyy',
    '[if $none]y[else]n[endif][if $empty]y[else]n[endif][ifn $none]n[endifn]' => 'nnn',
    '[if $xs and not $none]y[endif][if $none or $empty]y[endif]'            => 'y',
    '[loop $rows][if $tags]y[else]n[endif][endloop]'                        => 'yn',
    '[loop $xs][$item][endloop][loop $h.list][$item][endloop]'              => 'abc12',
    '[loop $none]x[else]none[endloop][loop $unset]x[else]none[endloop]'     => 'nonenone',
    '[loop $none or $xs][$item][endloop]'                                   => 'abc',
    '[$xs.size] [$xs.first] [$xs.last] [$xs.0] [$xs.1] [$xs.3]'             => '3 a c a b ',
    '[$none.size]([$none.first][$none.last][$none.0])'                      => '0()',
    '[$h.size][$h.first][$h.0][$empty.size][$h.list.size]'                  => 'ownzero2',
    '[$rows.first.id][$rows.1.id][$rows.0.tags.0][$rows.last.tags.size]'    => '12t0',
    '[$grid.0.1][$grid.last.size][$grid.first | join("+")]'                 => '211+2',
    '[if $xs.size > 2]y[endif][if $none.size]y[endif][echo $xs.size - 1]'   => 'y2',
    '[$xs.99999999999999999999999]'                                         => q{},
    '[loop $xs][$loop.size][$loop.even][$loop.odd] [endloop]'               => '301 310 301 ',
    '[loop $grid][loop $item][$loop.size][endloop][$loop.size][endloop]'    => '22212',
    '[$h.($key)][$h.("max-age")][$h.("max" "-age")][$("Items Found")]'      => '7773',
    '[$h.("a.b")]([$h.("in.x")])[$h.("in").x][$h.in.("x")][$("h").size]'    => 'dotted()innerinnerown',
    '[$xs.($one)][$xs.($one + 1)][$rows.($one).id][$grid.(0).(1)]'          => 'bc22',
    '([$xs.("size")][$xs.(-1)][$xs.($unset)][$h.($unset)][$id.("x")])'      => '()',
    '[$h.(0)][if $h.("list")]y[endif][loop $h.("list")][$item][endloop]'    => 'zeroy12',
    '[loop $rows as $row][$id]:[$row.id]/[$loop.number] [endloop]'          => '9:1/1 9:2/2 ',
    '[loop "rows" as $row][$row.id][$item][$item.id][$tags.size][endloop][$row.id]' => '12',
    '[loop $xs as $x][loop $h.list as $y][$x][$y][endloop][endloop]'        => 'a1a2b1b2c1c2',
    '[loop $xs as $id][$id][endloop][$id]'                                  => 'abc9',
    '[loop $grid as $row][loop $row as $row][$row][endloop][$row.size][endloop]' => '12231',
    '[loop $rows][loop $xs as $x][$id][endloop][endloop]'                   => '111222',
    '[loop $xs][loop $h.list as $n][$item][endloop][endloop]'               => 'aabbcc',
    '[loop $rows as $h][$h.size][if $h]y[endif][$h.("id")][endloop]'        => 'y1y2',
    '[loop $rows as $row][loop $row.tags][$item][else]-[endloop][endloop]'  => 't-',
    '[loop $xs as $i, $x][$i][$x][endloop]'                                 => '0a1b2c',
    '[block "b"][$items | join(", ")][$items.size][endblock][include "b" items=$xs]' => 'a, b, c3',
    '[block "b"][$it.in.x][loop $it.list][$item][endloop][endblock][include "b" it=$h]' => 'inner12',
    '[block "b"][$it.id][endblock][loop $rows][include "b" it=$item][endloop]' => '12',
    '[block "b"][loop "xs"][$item][endloop][endblock][include "b" xs=$h.list]' => '12',
    '[block "b"][loop $xs][$id][endloop][endblock][include "b" id="red"]'   => 'redredred',
    '[block "a"][loop $xs][include "b"][endloop][endblock][block "b"][$id][endblock][include "a" id=0]' => '000',
    '[set l=$h.list][loop $l][$item][endloop][set r=$rows.last][$r.id]'     => '122',
    '[$xs | join][$none | join(",")][$unset | join(",")][$id | join(",")]'  => 'abc9',
    '[$xs | join("<br>")]'                                                  => 'a<br>b<br>c',
);
while (my ($template, $page) = splice @CASES, 0, 2) {
    both $template, $data, $page;
}

both '[$xs | join($by)]', { xs => [ '<', '&' ], by => '>' }, '&lt;&gt;&amp;';
both '[$xs | join(",")]', { xs => [ Text::Tmpl::raw('<'), '<', 1.5 ] }, '<,&lt;,1.5';
both '[$xs.size][$xs | join(",")]', { xs => [ 1, undef, 3 ] }, '31,,3';
both '[$h.($k)]', { h => { code => sub { die } }, k => 'code' }, q{};
both_refuse '[$rows | join(",")]',       $data, qr/join/;
both_refuse '[$h | join(",")]',          $data, qr/join/;
both_refuse '[echo $($key)]',            $data, qr/1:9.*quotes/;
both_refuse '[loop $xs as row][endloop]', $data, qr/\$row/;
both_refuse '[loop $xs as $a.b][endloop]', $data, qr/\$row/;

my $PAIRS = '[loop $h as $key, $value][$key]=[$value][$loop.last][$loop.size] [else]none[endloop]';
shows $PAIRS, { h => { b => 2, a => 1, 10 => 3, '<' => undef } }, '10=304 &lt;=04 a=104 b=214 ';
shows $PAIRS, { h => { "\x{100}" => 1, "\xff" => 2 } }, "\xff=202 \x{100}=112 ";
shows $PAIRS, { h => {} }, 'none';
fails extended(h => { a => 1 }), $PAIRS,        10, qr/view/;
fails extended(h => { a => 1 }), '[$h | json]', 10, qr/view/;

subtest 'on a context a variable comes first' => sub {
    my $context = extended(xs => [ 1, 2 ], other => ['o']);
    $context->set_values({ xs => 'other', 'other.size' => 'mine', none => 0 });
    $context->set_data({ none => [1] });
    gives $context, '[loop $xs][$item][endloop][$other.size][if $none]y[endif]', 'omine';
};

subtest 'on a context a row is no answer to `if $item`' => sub {
    gives extended(rows => [ { item => 'a' }, { n => 1 } ]), '[loop "rows"][if $item]y[else]n[endif][set r=$item][if $r]![endif][endloop]', 'y!n!';
};

subtest 'loops that the old calls have made' => sub {
    my $context = extended();
    $context->loop_iteration('rows')->set_value(n => $_) for 1, 2;
    gives $context, '[if $rows][$rows.size][$rows.last.n][endif][loop $rows as $r][$r.n][endloop]', '2212';
};

subtest 'lazy data' => sub {
    both '[if $xs][$xs.size][loop $xs][$item][endloop][endif][$h.a][$h.("a")]', { xs => sub { [ 5, 6 ] }, h => sub { +{ a => 1 } } }, '25611';
    both '[if $xs]y[else]n[endif]', { xs => sub { [] } }, 'n';
    gives extended(v => iterator({ n => 1 }, { n => 2 })), '[if $v][loop $v as $r][$r.n][endloop][endif]', '12';
};

subtest 'set_data' => sub {
    my $context = extended(h => { a => 1 }, v => 'kept');
    $context->set_data({ h => { b => 2 }, v => undef });
    gives $context, '[$h.a][$h.b][$v]', '12kept', 'merges hashes, and skips undef';
    $context->set_data({ h => {} });
    gives $context, '[if $h]y[endif]', 'y';
};

done_testing;
