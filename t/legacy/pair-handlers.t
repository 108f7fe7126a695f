# Pairs written in Perl, as in 0.33.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context add_rows);

my $c = context();
add_rows($c, 'l', 1, 2);

subtest 'anonymous pairs' => sub {
    my $repeat = sub {
        my ($scope, undef, $count) = @_;
        $scope->set_value(i => 1);
        Text::Tmpl::context_add_peer($scope)->set_value(i => $_) for 2 .. $count;
    };
    $c->register_pair(0, 'times', 'endtimes', $repeat);
    is $c->parse_string('[times "3"][echo $i $a][endtimes][echo $i]'), '1A2A3A', 'peers repeat the body';
    is $c->parse_string('[times "1"][loop "l"][echo $i $n][endloop][endtimes]'), '12',
        "an outer loop does not see the pair's scope";

    $c->register_pair(0, 'query', 'endquery', sub { add_rows($_[0], 'hits', 7, 8) });
    is $c->parse_string('[query][loop "hits"][echo $n][endloop][endquery][loop "hits"]x[endloop]'), '78',
        'a loop made in a pair ends with it';
};

subtest 'named pairs' => sub {
    my $calls = 0;
    $c->register_pair(1, 'each', 'endeach', sub { $calls++; $_[0]->set_value(first => '*') });
    is $c->parse_string('[each "l"][echo $first $n][endeach][each "nope"]x[endeach]'), '*12',
        'a named pair gets the first row';
    is $calls, 1, '... once, and not for a missing loop';

    $c->parse_string('[if "0"][each "l"][endeach][endif][each "l"]');
    is $calls, 1, 'no call in a skipped body or without a closing tag';
};

done_testing;
