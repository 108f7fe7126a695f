# Loops and their rows, as in 0.33. The cases build on one tree, in order.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context add_rows);

my $c    = context(n => 'root');
my @rows = add_rows($c, 'l', 1 .. 3);
add_rows($c, 'm', 'x');

subtest 'finding a loop' => sub {
    is $c->parse_string('[loop "l"][echo $n $a][endloop][echo $n]'), '1A2A3Aroot', 'rows shadow and inherit';
    is $c->parse_string('[loop "nope"]x[endloop][loop $nope]y[endloop]'), '', 'a missing loop prints nothing';
    is $c->parse_string('[if $l]x[endif]'), '', 'loops and variables are separate';

    $c->set_value(which => 'l');
    is $c->parse_string('[loop $which, "extra"][echo $n][endloop]'), '123', 'the name is computed';
};

subtest nesting => sub {
    $rows[0]->set_value(own => 'O');
    is $c->parse_string('[loop "l"][loop "m"][echo $own $n][endloop][endloop]'), 'xxx',
        'a row sees its owner, not the enclosing tag';
    is $c->parse_string('[loop "l"][loop "l"][echo $n][endloop];[endloop]'), '123;123;123;',
        'a loop inside itself';
    is $rows[1]->parse_string('[echo $n]'), '23', 'parsing on a row repeats for the rows after it';

    add_rows($rows[0], 'm', 'y');
    is $c->parse_string('[loop "m"][echo $n][endloop]'), 'xy',
        "loop_iteration extends an ancestor's loop of that name";

    add_rows($rows[1], 'inner', 'i', 'j');
    is $c->parse_string('[loop "l"]([loop "inner"][echo $n][endloop])[endloop]'), '()(ij)()', 'nested loops';
};

subtest 'hiding and fetching rows' => sub {
    $rows[1]->context_output_contents(0);
    is $c->parse_string('[loop "l"][echo $n][endloop]'), '13', 'a row can be hidden';

    is $c->fetch_loop_iteration('l', 2)->context_get_value('n'), 3, 'fetch counts from 0';
    for my $index (3, -1) {
        is $c->fetch_loop_iteration('l', $index), undef, "no row $index";
        is Text::Tmpl::errno(),                   5,     '... errno';
    }
};

subtest 'later changes' => sub {
    $c->set_values({ late => 'L', INTERNAL_dir => 'set/later/' });
    is $c->parse_string('[loop "l"][echo $late][endloop]'), 'LL', 'rows see what their owner is given later';
    is $rows[0]->context_get_value('INTERNAL_dir'),         'set/later/', '... settings too';

    @rows = ();
    is $c->parse_string('[loop "l"][echo $n][endloop]'), '13', 'a row outlives its handles';

    $c->context_set_named_child('l');
    is $c->parse_string('[loop "l"][echo $n][endloop]'), 'root',
        'context_set_named_child starts the loop again with one row';
};

done_testing;
