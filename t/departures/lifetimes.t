# Handles and handlers that outlive what they belong to. 0.33 crashes or leaks on most of these.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Config;
use Test::More;
use TestScript qw(prints);

prints 'a row keeps its tree alive', 'AB', <<'PERL';
    $c->set_value(a => 'A');
    my $row = $c->loop_iteration('l');
    undef $c;
    $row->set_value(b => 'B');
    print $row->parse_string('[echo $a $b]');
PERL

prints 'a call after destroy fails with errno 2', '0 2', <<'PERL';
    my $row = $c->loop_iteration('l');
    $c->destroy;
    print $row->set_value(a => 1), ' ', Text::Tmpl::errno();
PERL

prints "a pair's scope may be kept by its handler", 'A', <<'PERL';
    my $kept;
    $c->register_pair(0, 'p', 'endp', sub { $kept = $_[0]; $kept->set_value(a => 'A') });
    $c->parse_string('[p][endp]' . '[if "1"][endif]' x 9);
    print $kept->context_get_value('a');
PERL

prints 'a handler may drop the last reference to its context', 'xy', <<'PERL';
    $c->register_simple(h => sub { undef $c; 'x' });
    print $c->parse_string('[h][echo "y"]');
PERL

prints 'a handler may remove itself and change the text being rendered', 'xz', <<'PERL';
    my $template = '[h][h]z';
    my $result   = 'x';
    $c->register_simple(h => sub { $_[0]->remove_simple('h'); $template = '#' x 9999; $result });
    print $c->parse_string($template);
PERL

prints 'handlers are freed with their context', 'freed after', <<'PERL';
    sub Guard::DESTROY { print 'freed ' }
    {
        my $guard = bless [], 'Guard';
        $c->register_simple(h => sub { $guard });
    }
    undef $c;
    print 'after';
PERL

prints 'exit in a handler', 'before end', <<'PERL';
    END { print 'end' }
    $c->register_simple(h => sub { print 'before '; exit 0 });
    $c->parse_string('[if "1"][h][endif]');
    print 'after ';
PERL

SKIP: {
    skip 'this Perl has no threads', 1 if !$Config{useithreads};
    prints 'threads: each has its own copy of a live context', 'main!thread!main!', <<'PERL';
    use threads;
    $c->set_value(v => 'main');
    $c->register_simple(h => sub { '!' });
    my $template = '[echo $v][h]';
    print $c->parse_string($template);
    print threads->create(sub { $c->set_value(v => 'thread'); $c->parse_string($template) })->join;
    print $c->parse_string($template);
PERL
}

done_testing;
