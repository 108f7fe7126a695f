# Endless or explosive templates are refused. 0.33 crashes or hangs on them.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestScript qw(prints);

prints 'a file that includes itself', 'refused', <<'PERL';
    write_file 'self', '[include "self"]';
    print refused('[include "self"]');
PERL

prints 'a value that echoes itself', 'refused', <<'PERL';
    $c->set_value(v => '[echo $v]');
    print refused('[echo $v]');
PERL

prints 'values that multiply', 'refused', <<'PERL';
    for my $level (0 .. 15) {
        my $next = '[echo $v' . ($level + 1) . ']';
        $c->set_value("v$level", $next x 10);
    }
    print refused('[echo $v0]');
PERL

prints 'a handler that renders itself for ever', 'stopped', <<'PERL';
    $c->register_simple(h => sub { $_[0]->parse_string('[h]') });
    $c->parse_string('[h]');
    print $warned ? 'stopped' : 'silent';
PERL

prints 'nesting past the limit', 'refused', <<'PERL';
    print refused('[if "1"]' x 100_000 . '[endif]' x 100_000);
PERL

prints 'nesting below it', 'x', <<'PERL';
    print $c->parse_string('[if "1"]' x 900 . 'x' . '[endif]' x 900);
PERL

prints 'unclosed pairs take linear time', 'x', <<'PERL';
    print $c->parse_string('x' . '[if "1"]' x 500_000);
PERL

done_testing;
