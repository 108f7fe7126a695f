# A call that fails on a literal undef, and whether it has read its other arguments by then.
# Every result here is 0.33's.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context);

my $warnings = 0;
local $SIG{__WARN__} = sub { $warnings++ };
my $unset;

is context()->fetch_loop_iteration($unset, undef), undef, 'fetch_loop_iteration fails without a row number';
is $warnings,                                      0,     "... before it reads the loop's name";

is context()->set_value($unset, undef), 0, 'set_value fails without a value';
is $warnings,                           1, '... after it has read the name';

done_testing;
