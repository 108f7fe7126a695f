# Empty loops, loop variables and named arguments.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestOptions qw(with_options extended gives fails iterator);

my %SOURCES = (
    'an array'    => sub { [@_] },
    'an iterator' => \&iterator,
    'code'        => sub {
        my @rows = @_;
        sub { \@rows }
    },
);

for my $kind (sort keys %SOURCES) {
    my $rows = $SOURCES{$kind};
    subtest "rows from $kind" => sub {
        my $hits = '[loop "hits"][echo $item][else]No results[endloop].';
        gives extended(hits => $rows->(1, 2)), $hits, '12.';
        gives extended(hits => $rows->()),     $hits, 'No results.';

        my %expected = (index => '012', number => '123', first => '100', last => '001', odd => '101');
        for my $name (sort keys %expected) {
            gives extended(r => $rows->(qw(a b c))), "[loop \"r\"][echo \$loop.$name][endloop]", $expected{$name};
        }
        gives extended(r => $rows->('a')), '[loop "r"][echo $loop.first $loop.last $loop.last $item][endloop]', '111a';
        gives extended(r => $rows->(qw(a b c))),
          '[loop "r"][ifn $loop.last][echo $item],[else][echo $item][endifn][endloop]', 'a,b,c';
        gives extended(r => $rows->(map { { s => $rows->(1, 2) } } 1, 2)),
          '[loop "r"]([loop "s"][echo $loop.last][endloop]:[echo $loop.number $loop.last])[endloop]', '(01:10)(01:21)',
          'of the innermost loop';
        gives extended(r => $rows->(1, 2)),
          '[block "b"][echo $loop.last][endblock][loop "r"][loop "no"][else][include "b" x=1][endloop][endloop]', '01',
          '... through an else and an include';
    };
}

subtest else => sub {
    gives extended(),       '[loop "no"]row[else]none[endloop][loop $no]row[else]none[endloop]', 'nonenone';
    gives extended(q => 1), '[loop "no"]row[elsif $q]no hits[else]ask[endloop]',                 'no hits';

    my $context = extended(r => [ 1 .. 4 ]);
    $context->fetch_loop_iteration('r', $_)->context_output_contents(0) for 0, 3;
    gives $context, '[loop "r"][echo $item $loop.index $loop.last] [else]none[endloop]', '200 311 ',
      'hidden rows do not count';
    $context->fetch_loop_iteration('r', $_)->context_output_contents(0) for 1, 2;
    gives $context, '[loop "r"]row[else]none[endloop]', 'none', '... so a loop of them is empty';

    $context->register_pair(0, 'when', 'endwhen', sub { $_[0]->context_output_contents($_[2]) });
    gives $context, '[when 1]a[else]b[endwhen][when 0]a[else]b[endwhen]', 'ab', "in a script's pair";
};

subtest 'loop variables' => sub {
    gives extended(), '([echo $loop.index])', '()', 'are unset outside a loop';
    gives extended(r => [1]), '[loop "r"]([echo $loop.nope])[endloop]', '()', 'are only these';
    gives extended(r => [1], loop => { index => 'own' }), '[loop "r"][echo $loop.index][endloop]', 'own',
      "yield to a script's";
    gives with_options({}, r => [1]), '[loop "r"]([echo $loop.index])[endloop]', '()', 'are not in the classic syntax';
};

subtest "a lazy loop's named arguments" => sub {
    my @calls;
    my $context = extended(n => 2, r => [ 'x', 'y' ], users => sub { push @calls, [@_]; [ $_[0]{role} // 'all' ] });
    gives $context, '[loop "users" role="admin" limit=$n][echo $item][endloop]', 'admin';
    is_deeply [ splice @calls ], [ [ { role => 'admin', limit => 2 } ] ], 'come as a hash reference';
    gives $context, '[loop "users", role="a" $n, none=$nope, low=-1][echo $item][endloop]', 'a2';
    is_deeply [ splice @calls ], [ [ { role => 'a2', none => undef, low => -1 } ] ], '... with commas or without';

    my $plain = '[loop "users"][echo $item][endloop]';
    gives $context, qq{$plain\[loop "r"][loop "users" role=\$item][echo \$item][endloop][endloop]$plain}, 'allxyall';
    is scalar @calls, 3, 'the code is called at each such tag, and once for the others';
    gives $context, '[loop "r" limit=1][echo $item][endloop]', 'xy', 'a loop that is not code ignores them';
    gives extended(
        shop => sub {
            { users => sub { [ $_[0]{n} ] } }
        }
      ),
      '[loop "shop.users" n=7][echo $item][endloop]', '7',
      'code that other code has returned gets them too';
};

subtest "a handler's named arguments" => sub {
    my $context = extended(v => 'V', r => [1]);
    my @seen;
    my $note = sub { @seen = @_[ 1 .. $#_ ]; '' };
    $context->register_simple(tag => $note);
    $context->register_pair(0, 'pair', 'endpair', $note);
    $context->register_pair(1, 'each', 'endeach', $note);
    my %expected = (
        '[tag "a", $v x=1 y=$v]'  => [ 'tag',  'a', 'V', { x => 1, y => 'V' } ],
        '[tag x="|" | trim]'      => [ 'tag',  { x => '|' } ],
        '[tag "a"]'               => [ 'tag',  'a' ],
        '[pair 1 x=2][endpair]'   => [ 'pair', 1,   { x => 2 } ],
        '[each "r" x=2][endeach]' => [ 'each', 'r', { x => 2 } ],
    );
    for my $template (sort keys %expected) {
        $context->parse_string($template);
        is_deeply \@seen, $expected{$template}, $template;
    }
    fails $context, '[tag x=]',                   10, qr/:1:8: expected a string/;
    fails $context, '[tag x=1, "late"]',          10, qr/:1:11: expected the tag's end/;
    fails $context, '[echo x=1]',                 10, qr/:1:7: "echo" takes no named arguments/;
    fails $context, '[loop r][endloop]',          10, qr/:1:7: .*the bare word "r"/;
    fails $context, '[loop "r" | trim][endloop]', 10, qr/:1:13: "loop" takes no filters/;
};

done_testing;
