# Where a view looks for a name, and what strict says of one that is not there.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Hash::Util qw(lock_keys);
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

# Perl keeps a key in Latin-1 or in UTF-8, whichever way it came.
{
    my @keys  = ("\xe9", "\xc3\xa9", "\x{141}", "\xc5\x81", "\xe9" x 64, "\xe9" x 65, "\x{141}" x 200, "\x{d800}");
    my %place = map { $keys[$_] => $_ } 0 .. $#keys;
    utf8::upgrade(my $upgraded = "\xfc");
    $place{$upgraded} = 'u';
    my $lookups = '[loop "keys"][$h.($item)],[endloop]';
    shows $lookups, { h => \%place, keys => [ @keys, "\xfc", "\xe8", "\x{142}" ] }, '0,1,2,3,4,5,6,7,u,,,';
    lock_keys %place;
    delete @place{ "\xe9", "\x{141}" };
    shows $lookups, { h => \%place, keys => [ @keys[ 0 .. 3 ], "\xe8" ] }, ',1,,3,,';
    shows $lookups, { h => {}, keys => [ "\xe9", 'e' ] }, ',,';
}

# One tag meets other kinds of value from row to row.
shows '[loop $rows as $r][$r.0][$r.1.0][$r.first][$r.last.size][$r.size.x][$r.4294967296];[endloop]',
  { rows => [ [ 'a', ['b'] ], [ 'c', [qw(d e)] ], [], { 0 => 'f', size => { x => 'g' } }, [ sub { 'h' }, undef ] ] }, 'aba1;cdc2;;fg;hh;';
shows '[loop "ids"][$users.($item).name][$names.($item)];[endloop]',
  { ids => [ 1, 0, '1', 2, -1, 'size', undef ], users => { 0 => { name => 'A' }, 1 => { name => 'B' }, 2 => [] }, names => [qw(a b)] },
  'Bb;Aa;Bb;;;;;';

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
