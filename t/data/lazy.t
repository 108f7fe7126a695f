# Code references and iterators in set_data.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestOptions qw(with_options extended gives fails death iterator warnings_of);

sub filled { my %data = @_; return with_options({}, %data) }

my $LIST = '[loop "rows"]([echo $n $item])[endloop]';

subtest 'code is called when it is needed, once a render' => sub {
    my $calls   = 0;
    my $context = filled(v => sub { ++$calls }, rows => [ 1, 2 ]);
    gives $context, '[if "0"][echo $v][endif][comment][echo $v][endcomment][nope $v][echo $w]', '';
    is $calls, 0, 'not before';
    gives $context, '[echo $v][if $v][loop "rows"][echo $v][endloop][endif][loop "v"][endloop][echo $v.x]', '111';
    gives $context, '[echo $v]', '2', 'the next render calls it again';
    $context->register_simple(inner => sub { $_[0]->context_get_value('v') . $_[0]->parse_string('[echo $v]') });
    gives $context, '[inner][echo $v]', '333', "a handler's lookups and renders share the result";
    is $context->context_get_value('v'), 4, 'a lookup outside a render calls it';

    $calls = 0;
    gives filled(
        rows => [
            map {
                { n => sub { ++$calls } }
            } 1,
            2
        ]
      ),
      $LIST x 2, '(1)(2)' x 2, "each row's code once";
    gives filled(v => sub { die "touched\n" }, rows => [ { v => 1 } ]), '[loop "rows"][echo $v][endloop]', '1',
      'hidden code never';
    gives filled(v => sub { scalar @_ . (wantarray ? 'list' : 'scalar') }), '[echo $v]', '0scalar',
      'with no arguments, for a scalar';
};

subtest 'what code may return' => sub {
    gives filled(rows => sub { [ { n => 1 }, 2 ] }),    $LIST, '(1)(2)', 'an array';
    gives filled(rows => sub { iterator({ n => 1 }) }), $LIST, '(1)',    'an iterator';
    gives filled(
        rows => sub {
            sub { [1] }
        }
      ),
      $LIST, '(1)', 'code';
    gives filled(rows => sub { return }), $LIST, '', 'nothing';
    gives filled(
        u => sub {
            { a => 1, b => sub { { c => 2 } }, r => [3] }
        }
      ),
      '[echo $u.a $u.b.c][loop "u.r"][echo $item][endloop]', '123', 'a hash';
    gives filled(rows => [1], outer => [ { rows => sub { [] } } ]), qq{[loop "outer"]$LIST\[endloop]}, '',
      "an empty array, which hides an ancestor's loop";
    gives filled(n => 'top', rows => sub { [ {} ] }), $LIST, '(top)', "rows that see their owner's variables";
    is filled(rows => sub { [ 'a', 'b' ] })->fetch_loop_iteration('rows', 1)->context_get_value('item'), 'b',
      'rows that a script can fetch';
};

subtest 'code without end' => sub {
    my $context = filled();
    my $again;
    $again = sub { $again };
    $context->set_data({ again => $again, own => sub { $context->context_get_value('own') // 'unset' } });
    warnings_of(sub { fails $context, '[echo $again]', 10, qr/max_depth/ });
    gives $context, '[echo $own]', 'unset', 'code that asks for itself';
    undef $again;
    $context->destroy;
};

subtest 'replacing code' => sub {
    my $context = filled(v => sub { die "touched\n" });
    $context->set_data({ v => 'plain' });
    gives $context, '[echo $v]', 'plain';
    $context->set_data({ v => sub { 'lazy' } });
    gives $context, '[echo $v]', 'lazy';
};

subtest iterators => sub {
    my $rows    = iterator({ n => 1 }, 'a', 0, '', { n => sub { 2 } });
    my $context = filled(rows => $rows);
    gives $context, qq{[if "0"]$LIST\[endif][echo \$rows]}, '';
    is $rows->{calls}, 0, 'are not touched unless the loop runs';
    $context->register_simple(calls => sub { "$rows->{calls}" });
    gives $context, '[loop "rows"][calls]:[echo $n $item] [endloop]', '1:1 2:a 3:0 4: 5:2 ',
      'are pulled a row at a time';
    gives $context, $LIST, '', 'are read once';
    is $rows->{calls}, 6, '... and not asked again after the end';

    gives filled(rows => iterator({ n => 1, item => 'x' }, { n => 2 })), $LIST, '(1x)(2)',
      'a row leaves nothing to the next';
    gives filled(outer => iterator(map { { rows => iterator($_, $_) } } 1, 2)), qq{[loop "outer"]$LIST\[endloop]},
      '(1)(1)(2)(2)', 'nest';
    my $fresh = filled(rows => sub { iterator(1) });
    gives $fresh, $LIST, '(1)', 'code gives each render a new one' for 1, 2;
};

sub Statement::fetchrow_hashref { my ($rows) = @_; return shift @{$rows} }
sub Statement::next             { die "fetchrow_hashref comes first\n" }
gives filled(rows => bless [ { n => 1 }, { n => 2 } ], 'Statement'), $LIST, '(1)(2)', 'an object with fetchrow_hashref';

subtest "a named pair's handler" => sub {
    my $context = filled(rows => iterator(1, 2, 3));
    my @seen;
    $context->register_pair(1, 'each', 'endeach', sub { push @seen, $_[0]->context_get_value('item'), @_[ 1 .. $#_ ] });
    gives $context, '[each "rows", "x"][echo $item][endeach]', '123';
    is_deeply \@seen, [ 1, 'each', 'rows', 'x' ], 'is called once, with the first row';
};

subtest 'a die reaches the caller' => sub {
    my $exception = { code => 42 };
    my $throw     = sub { die $exception };
    for my $rows ($throw, iterator(1, $throw), sub { [ { n => $throw } ] }, iterator({ n => $throw })) {
        my $context = filled(rows => $rows);
        is death(sub { $context->parse_string($LIST) }), $exception, 'unchanged';
        gives $context, '[echo "alive"]', 'alive', '... and the context goes on working';
    }
    my $calls   = 0;
    my $context = filled(v => sub { $calls++ or die "once\n" });
    is death(sub { $context->parse_string('[echo $v]') }), "once\n", 'code that has died';
    gives $context, '[echo $v]', '1', '... is tried again in the next render';
};

subtest 'results are let go' => sub {
    my $freed = 0;
    no warnings 'once';
    local *TestOptions::Iterator::DESTROY = sub { $freed++ };
    my $context = extended(rows => sub { iterator(1, 2) });
    gives $context, $LIST, '(1)(2)';
    is $freed, 1, 'when the render ends';
    fails $context, '[loop "rows"][echo 1 | nope][endloop]', 10, qr/unknown filter/;
    is $freed, 2, '... or fails in the middle';
    $context->set_data({ rows => iterator(1, 2) });
    fails $context, '[loop "rows"][echo 1 | nope][endloop]', 10, qr/unknown filter/;
    is $freed, 3, 'so is an iterator that a failure leaves half read';
    gives $context, $LIST, '', '... and the next render gets no stray rows';
};

done_testing;
