# Names that nothing uses are reclaimed, which renumbers the rest: everything must keep its meaning.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context);

my $c = context();
$c->set_options(syntax => 'extended');
$c->set_data({ junk => [ map { +{ "early$_" => 1 } } 1 .. 50 ] });
$c->set_data({ (map { ("v$_" => $_) } 1 .. 100), rows => [ { n => 1 }, { n => 2 } ], late => sub { { x => 'L' } } });
$c->register_simple(simple => sub { 'S' });
$c->register_pair(0, 'pair', 'endpair', sub { $_[0]->set_value(p => 'P') });
$c->register_filter(twice => sub { $_[0] x 2 });
$c->remove_pair('comment');
my $kept = $c->context_get_anonymous_child;
$kept->set_value(own => 'K');

my $page = '[echo $v1 $v100 $late.x][loop "rows"][echo $n][endloop][pair][echo $p][endpair][simple | twice]'
    . '[comment]C[endcomment]';
for my $round (1 .. 4) {
    is $c->parse_string($page),                '1100L12PSSC', "the page in round $round";
    is $kept->parse_string('[echo $own $v2]'), 'K2',          '... and a kept scope';
    $c->set_data({ junk => [ { "name$round-$_" => 1 } ] }) for 1 .. 5000;
}

done_testing;
