# Setting and printing values, as in 0.33.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Tie::Hash;
use Test::More;
use TestContext qw(context);

package Money {
    use overload '""' => sub { '5 EUR' };
}

subtest printing => sub {
    is context(v => '[if $a]<[echo $b]>[endif]')->parse_string('[echo $v]'), '<B>',
        'an echoed value is a template';
    is context(v => '<&>"')->parse_string('[echo $v]'), '<&>"', 'nothing is escaped';
    is context(v => 1.50, w => 1e21, x => -7)->parse_string('[echo $v " " $w " " $x]'), '1.5 1e+21 -7',
        'numbers as Perl prints them';
    like context(v => [1])->parse_string('[echo $v]'), qr/^ARRAY\(0x/, 'set_values makes no loop of an array';

    my $output = context(v => "\x{263A}", w => "\xE9")->parse_string('[echo $v $w]');
    is $output, "\xE2\x98\xBA\xE9", "the output is each string's internal bytes";
    ok !utf8::is_utf8($output), '... never flagged';
};

subtest 'undef' => sub {
    my $c = context();
    is $c->set_value(a => undef),      0,   'a literal undef is refused';
    is $c->set_values({ a => undef }), 1,   'set_values skips undef';
    is $c->context_get_value('a'),     'A', '... and both leave the value';

    no warnings 'uninitialized';
    my $nothing;
    is $c->set_value(a => $nothing), 1,  'a variable that holds undef is accepted';
    is $c->context_get_value('a'),   '', '... as an empty string';
};

subtest 'kinds of argument' => sub {
    my $c = context();
    for my $argument ([], 'x', bless {}, 'Thing') {
        is $c->set_values($argument), 0, 'set_values wants a plain hash reference';
    }

    my $text = 'before';
    $c->set_value(v => $text);
    $text = 'after';
    is $c->context_get_value('v'), 'before', 'values are copied';

    $c->set_value($1, $2) if 'one two' =~ /(\w+) (\w+)/;
    is $c->context_get_value('one'), 'two', 'magical arguments';

    $c->set_values({ v => bless {}, 'Money' });
    is $c->context_get_value('v'), '5 EUR', 'overloaded objects';

    tie my %tied, 'Tie::StdHash';
    $tied{v} = 'tied';
    $c->set_values(\%tied);
    is $c->context_get_value('v'), 'tied', 'tied hashes';
};

subtest settings => sub {
    my $c = context();
    is $c->context_get_value('INTERNAL_otag'), '[', 'settings can be read as variables';
    $c->set_value(INTERNAL_otag => '{');
    is $c->parse_string('{echo $b]'), 'B', '... and written';
};

done_testing;
