# Simple tags written in Perl, as in 0.33. The cases build on one context, in order.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context);

package Money {
    use overload '""' => sub { '5 EUR' };
}

my $c = context();

subtest 'setting values' => sub {
    $c->register_simple(set => sub { $_[0]->set_value($_[2], $_[3]) });
    is $c->parse_string('[set "a", "1"][echo $a]'), '1', "set_value's result is a number, so it does not print";
    is $c->parse_string('[if "1"][set "a", "2"][echo $a][endif][echo $a]'), '21',
        'a pair has a scope of its own';
    is $c->context_get_value('a'), 1, 'a value set at the top stays';
  SKIP: {
        skip 'before Perl 5.20, @_ passes on no literal undef, under 0.33 either', 1 if $] < 5.020;
        is $c->parse_string('[set "a", $nope][echo $a]'), '1',
            'an undefined argument is the literal undef, which set_value refuses';
    }
};

subtest results => sub {
    for my $handler (sub { 42 }, sub { undef }, sub { return }, sub { [] }, sub { bless {}, 'Money' }) {
        $c->register_simple(h => $handler);
        is $c->parse_string('<[h]>'), '<>', 'only a string prints';
    }
    $c->register_simple(h => sub { wantarray ? 'list' : '[echo $b]' });
    is $c->parse_string('[h]'), 'B', 'scalar context; the result is a template';
};

subtest 'calling back' => sub {
    $c->register_simple(h => sub { $_[0]->parse_string('[echo $b $b]') });
    is $c->parse_string('<[h]>'), '<BB>', 'a handler may render';

    $c->register_simple(
        h => sub {
            my ($context) = @_;
            $context->register_simple(late => sub { 'L' });
            $context->loop_iteration('made');
            return '';
        }
    );
    is $c->parse_string('[h][if "1"][late][endif][loop "made"]M[endloop]'), 'LM',
        'a handler may add tags and loops';

    $c->register_simple(h => sub { $_[0]->set_delimiters('{', '}'); '{echo $b}[x]' });
    is $c->parse_string('[if "1"][h][endif][echo $b]'), 'B[x]B', 'new delimiters apply to text scanned later';
};

subtest exceptions => sub {
    $c->register_simple(h => sub { die { code => 7 } });
    my $error = eval { $c->parse_string('[if "1"][h][endif]'); 1 } ? undef : $@;
    is_deeply $error, { code => 7 }, 'an exception reaches the caller unchanged';
    is $c->parse_string('[echo $b]'), 'B', '... and the context still works';

    $c->register_simple(h => sub { 'ok' });
    local $@ = 'earlier';
    $c->parse_string('[h]');
    is $@, 'earlier', 'a handler call leaves $@ alone';
};

done_testing;
