# Where a view looks for a name, and what strict says of one that is not there.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestView qw(shows refuses both both_refuse);

my %site = (name => 'Site', user => { name => 'Ann', admin => 1 }, sizes => [ 1, 2 ]);

shows '[loop "rows"][$name | default("none")][endloop]', { %site, rows => [ { name => undef }, {} ] }, 'noneSite';
shows '[loop "rows"][$user.name][endloop]', { %site, rows => [ { user => undef }, { user => 'text' } ] }, q{};
both '[loop "rows"][$user.name][if $user.admin]![endif][endloop]',
    { %site, rows => [ { user => { name => 'Bob' } }, { user => {} }, { n => 1 } ] }, 'BobAnn!';
both '[loop "rows"][$a.b.c]|[endloop]', { a => { b => { c => 1 } }, rows => [ { a => { b => { d => 1 } } }, { a => { e => 1 } } ] }, '||';
both '[loop "rows"][loop "user.roles"]x[endloop][$user.roles.size][endloop]',
    { user => { roles => [1] }, rows => [ { user => { name => 'Bob' } } ] }, q{};
shows '[loop "rows"][loop "sizes"][$name $item][endloop][endloop]', { %site, rows => [ { name => 'a' } ] }, 'a1a2';
both '[loop "rows"][$item.name][endloop]',                         { %site, rows => [ { name => 'a' }, { n => 1 } ] }, 'a';
both '[loop "rows"][$item][endloop]',                              { rows => [ { item => 'own' } ] }, 'own';
both '[loop "grid"][loop $item][$item][endloop];[endloop]',        { grid => [ [ 1, 2 ], [], [3] ] }, '12;;3;';
both '[loop "a"][loop "b"][$item.n][endloop][endloop]', { a => [ { n => 1 } ], b => [ { n => 2 }, { m => 3 } ] }, '2';
shows '[loop "xs"]([$item])[endloop]', { item => 'outer', xs => [ undef, 1 ] }, '()(1)';
shows '[loop "xs"][$item.n][endloop]', { item => { n => 'outer' }, xs => [ { n => 1 } ] }, '1';

# Scopes count in the order in which the template nests.
my $rows = { v => 'data', rows => [ { v => 'row' } ] };
both '[set v="set"][$v][loop "rows"][$v][set v="inner"][$v][endloop][$v]',               $rows, 'setrowinnerset';
both '[block "b"][$v][loop "rows"][$v][endloop][endblock][include "b" v="given"][$v]',   $rows, 'givenrowdata';
both '[block "b"][$v][endblock][loop "rows"][include "b" v="given"][include "b"][endloop]', $rows, 'givenrow';
both '[block "b"]([$v])[endblock][include "b" v=$unset]',                                $rows, '()';
both '[block "b"][$user.admin][endblock][include "b" user=$other]', { %site, other => { name => 'Bob' } }, q{};

shows '[$a.b]',           { 'a.b' => 1 }, q{};
shows '[$("a.b")]',       { 'a.b' => 1, a => { b => 2 } }, 1;
shows '[$v.size][$v.0]',  { v     => 'text' }, q{};
shows '[$INTERNAL_dir]',  {}, q{};
shows '[$INTERNAL_otag]', { INTERNAL_otag => 'x' }, 'x';
shows qq{[\$("caf\xe9")][\$("\x{263a}")]}, { "caf\xe9" => 1, "\x{263a}" => 2 }, '12';
shows '[$h.($k)]', { h => { "caf\xe9" => 1 }, k => "caf\xe9" }, 1;
shows '[$h.($k)]', { h => { "caf\xe9" => 1 }, k => substr "caf\xe9\x{263a}", 0, 4 }, 1;
shows '[$h.($k)]', { h => { "caf\xc3\xa9" => 1 }, k => "caf\xe9" }, q{};

my @strict = (strict => 1);
shows '([$v][$h.v][$v.part][$xs.first])', { v => undef, h => { v => undef }, xs => [] }, '()', @strict;
both '[if $nope]x[endif][$nope | default("d")][loop "nope"][endloop]', {}, 'd', @strict;
both_refuse '[$nmae]',                      \%site, qr/"nmae".*"name"/,           @strict;
both_refuse '[$user.nmae]',                 \%site, qr/"user.nmae".*"user.name"/, @strict;
both_refuse '[$sizes.7]',                   \%site, qr/"sizes.7"/,                @strict;
both_refuse '[$user.("x")]',                \%site, qr/"user"/,                   @strict;
both_refuse '[echo 1 + $nope]',             \%site, qr/"nope"/,                   @strict;
both_refuse '[$nope | upper]',              \%site, qr/"nope"/,                   @strict;
both_refuse '[$loop.index]',                \%site, qr/"loop.index"/,             @strict;
both_refuse '[set a=$nope][$a]',            \%site, qr/"nope"/,                   @strict;

done_testing;
