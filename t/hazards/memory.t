# A tree that lives as long as a server's process takes no more memory with each request.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestScript qw(stays_flat);

# A name, what is done once, and what is repeated with $n counting up. Each round that leaked even
# 50 bytes would show.
my $ROUNDS = 50_000;
my @CASES  = (
    [
        "pairs' scopes",
        q{$c->register_pair(0, 'p', 'endp', sub { $_[0]->set_value(v => 'x' x 99); $_[0]->context_add_peer })},
        q{$c->parse_string('[p][if $v][echo $v][endif][endp]')},
    ],
    [ 'anonymous children', q{}, q{$c->context_get_anonymous_child->loop_iteration('rows')->set_value(v => $n)} ],
    [ 'a replaced loop',    q{}, q{$c->context_set_named_child('rows'); $c->loop_iteration('rows')->set_value(v => $n)} ],
    [ 'repeated set_data',  q{}, q{$c->set_data({ user => { id => $n }, rows => [ { v => $n }, { w => [$n] } ] })} ],
    [ 'replaced handlers',  q{}, q{my $text = "$n"; $c->register_simple(h => sub { $text }); $c->parse_string('[h]')} ],
    [ 'aliases that come and go', q{}, q{$c->alias_pair(qw(if endif p endp)); $c->remove_pair('p')} ],
    [ 'new delimiters',           q{}, q{$c->set_delimiters("<$n", '>'); $c->set_dir("/$n/")} ],
    [ 'debug copies', q{$c->loop_iteration('rows')->set_value(v => 1)}, q{$c->parse_string('[debug][enddebug]')} ],
    [
        'replaced lazy code',
        q{}, q{my $v = $n; $c->set_data({ rows => sub { [$v] } }); $c->parse_string('[loop "rows"][endloop]')},
    ],
    [
        'iterators that a die leaves half read',
        q{sub Rows::next { +{ v => 1 } } $c->register_simple(h => sub { die "no\n" })},
        q{$c->set_data({ rows => bless [], 'Rows' }); eval { $c->parse_string('[loop "rows"][h][endloop]') }},
    ],
    [
        'arguments that die as they are read',
        q{package Bomb { use overload '""' => sub { die "no\n" } } my $bomb = bless [], 'Bomb'},
        q{eval { $c->set_value('v', $bomb) }; eval { $c->set_data({ rows => [ ['x' x 99], $bomb ] }) }},
    ],
    [
        "arguments' names that a visitor makes up",
        q{$c->set_options(syntax => 'extended'); write_file 'part.tmpl', 'x'},
        q{$c->set_value(v => qq{[include "part.tmpl" name$n=1]}); $c->parse_string('[echo $v]')},
    ],
    [ 'ever new keys in replaced rows', q{}, q{$c->set_data({ rows => [ { "key$n" => 1 } ] })} ],
    [
        'limits, with a warning that dies',
        q{$c->set_options(max_depth => 3); $c->set_value(v => '[echo $v]'); $SIG{__WARN__} = sub { die @_ }},
        q{eval { $c->parse_string('[echo $v]') }},
    ],
    [ 'failures', q{}, q{$c->parse_string('[if "1"]'); my $text = '' . Text::Tmpl::last_error()} ],
    [
        'names that a visitor makes up',
        q{$c->set_options(syntax => 'extended')},
        q{$c->set_value(v => qq{[tag$n][echo \$v$n][loop "rows$n"][endloop]}); $c->parse_string('[echo $v]')},
    ],
);

for my $case (@CASES) {
    my ($name, $once, $repeated) = @{$case};
    stays_flat $name, "$once; my \$n; print growth($ROUNDS, sub { \$n++; $repeated });";
}

stays_flat 'one render with many handler calls', <<'PERL';
    my ($calls, $start, $end);
    $c->register_simple(h => sub { $start = resident_kib() if ++$calls == 2000; '' });
    $c->register_simple(end => sub { $end = resident_kib(); '' });
    $c->loop_iteration('rows') for 1 .. 400;
    $c->parse_string('[loop "rows"][loop "rows"][if "1"][h "argument"][endif][endloop][endloop][end]');
    print $calls == 160_000 && $end - $start < 2048 ? 'flat' : 'grew';
PERL

# Each round offers 100 kB, so the measured ones offer more than either cache may hold.
my $bounded = <<'PERL';
    my $n;
    my $offer = sub { $n++; template() for 1, 2 };
    $offer->() for 1 .. 1500;
    my $start = resident_kib();
    $offer->() for 1 .. 1500;
    print resident_kib() - $start < 40_000 ? 'flat' : 'grew';
PERL

stays_flat 'ever new strings', $bounded . q{sub template { $c->parse_string('x' x 100_000 . $n) or die }};

stays_flat 'ever new files', $bounded . <<'PERL';
    sub template {
        write_file 'big', 'x' x 100_000 if !-e 'big';
        link 'big', "file$n";
        $c->parse_file("file$n") or die;
    }
PERL

done_testing;
