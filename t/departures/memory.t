# Memory stays flat where 0.33 leaks, and large trees are freed without running out of stack.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestScript qw(prints stays_flat);

stays_flat 'handler calls leak nothing', <<'PERL';
    $c->register_simple(h => sub { 'x' });
    print growth(200_000, sub { $c->parse_string('[h "a"]') });
PERL

stays_flat 'exceptions leak nothing', <<'PERL';
    $c->register_simple(h => sub { die "no\n" });
    print growth(50_000, sub { eval { $c->parse_string('[if "1"][h][endif]') } });
PERL

stays_flat 'setting one name again and again', <<'PERL';
    my $n;
    print growth(300_000, sub { $c->set_value(v => 'x' x (++$n % 200)) });
PERL

stays_flat 'ever new names and templates', <<'PERL';
    my $n;
    my $work = sub {
        my $context = Text::Tmpl->new;
        $context->register_simple(h => sub { $n });
        $context->set_value('v' . ++$n, 1);
        $context->parse_string("<!--#echo \$v$n-->");
    };
    $work->() for 1 .. 200_000;    # fills the caches
    print growth(200_000, $work);
PERL

prints 'a million rows are freed without recursion', 'done', <<'PERL';
    $c->loop_iteration('l') for 1 .. 1e6;
    undef $c;
    print 'done';
PERL

prints 'a hundred thousand levels too', 'done', <<'PERL';
    my $row = $c;
    for (1 .. 1e5) {
        $row->context_set_named_child('l');
        $row = $row->context_get_named_child('l');
    }
    $row->context_get_value('nope');
    undef $row;
    undef $c;
    print 'done';
PERL

done_testing;
