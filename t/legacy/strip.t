# The line feed after a tag, as in 0.33.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context add_rows renders);

renders "[echo \$a]\n\nx[nope]\ny",      "A\nxy",       'on by default, one newline, after any tag';
renders "[echo \$a] \nx[echo \$a]\r\ny", "A \nxA\r\ny", 'only a line feed right after the tag';

my $c = context(part => "[echo \$a]\n");
add_rows($c, 'l', 1);
$c->set_strip(0);
is $c->parse_string(qq{[echo \$part]\n[loop "l"]\n[echo \$part][endloop]}), "A\n\n\nA",
    'an iteration keeps the setting it was made with';

done_testing;
