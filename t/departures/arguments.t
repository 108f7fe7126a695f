# Arguments and calls that 0.33 crashes on or misreads.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestScript qw(prints);

prints 'include of an undefined name or a directory', 'xy', <<'PERL';
    mkdir 'd';
    print $c->parse_string('x[include $nope][include "d"]y');
PERL

prints 'loop without a name', 'xy', <<'PERL';
    print $c->parse_string('x[loop]z[endloop]y');
PERL

prints 'parse_file of a directory', '9', <<'PERL';
    mkdir 'd';
    print $c->parse_file('d') // Text::Tmpl::errno();
PERL

prints 'empty delimiters', '0 3', <<'PERL';
    print $c->set_delimiters('', ''), ' ', Text::Tmpl::errno();
PERL

prints 'one string as both delimiters', 'xAy', <<'PERL';
    $c->set_delimiters('%%', '%%');
    print $c->parse_string('x%%echo "A"%%y');
PERL

prints 'context_add_peer appends to the loop', '1234', <<'PERL';
    my @rows = map { $c->loop_iteration('l') } 1 .. 3;
    $rows[$_]->set_value(n => $_ + 1) for 0 .. 2;
    $rows[1]->context_add_peer->set_value(n => 4);
    print $c->parse_string('[loop "l"][echo $n][endloop]');
PERL

prints 'debug lists a name once', '2', <<'PERL';
    $c->set_value(v => $_) for 1, 2;
    print $c->parse_string('[debug][loop "variables-0"][echo $variable_value][endloop][enddebug]');
PERL

done_testing;
