# NUL bytes and byte-order marks, which 0.33 cuts at or garbles.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestScript qw(prints);

prints 'NUL bytes are text', '610062006300', <<'PERL';
    $c->set_value(v => "b\0c");
    print unpack 'H*', $c->parse_string("a\0[echo \$v]\0");
PERL

prints 'a NUL does not cut a file name short', '8', <<'PERL';
    write_file 'f', 'x';
    print $c->parse_file("f\0.tmpl") // Text::Tmpl::errno();
PERL

prints 'UTF-16 with a byte-order mark comes out as UTF-8', 'c3a941', <<'PERL';
    write_file 'f', pack 'v*', 0xFEFF, unpack 'C*', qq{\xE9[echo "A"]};
    print unpack 'H*', $c->parse_file('f');
PERL

prints "an included file's byte-order mark is dropped", 'xy', <<'PERL';
    write_file 'f', "\xEF\xBB\xBFy";
    print $c->parse_string('x[include "f"]');
PERL

done_testing;
