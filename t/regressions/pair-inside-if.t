# A script's pair prints its body inside an `if` whose scope nothing has written to.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestOptions qw(with_options gives);

my $context = with_options({}, a => 'A');
$context->register_pair(0, with => 'endwith', sub { $_[0]->set_value(v => $_[2]) });
gives $context, '[if $a][with "x"][echo $a $v][endwith][echo $v][endif]', 'Ax';
gives $context, '[ifn $b][if $a][with "x"]text[endwith][endif][endifn]',  'text';

done_testing;
