# The debug pair, as in 0.33.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(add_rows);

my $c = Text::Tmpl->new;
$c->set_delimiters('[', ']');
$c->set_value($_ => uc) for qw(x y);
add_rows($c, 'l', 1, 2);

my $variables = '[loop "variables-" $number][echo $variable_name "=" $variable_value " "][endloop]';
my $rows      = '[loop $nc_name][echo $number ">"]' . $variables . '[endloop]';
my $loops     = '[loop "named_children-" $number][echo $nc_name ":"]' . $rows . '[endloop]';

is $c->parse_string('[debug]' . $variables . $loops . '[enddebug]'), 'y=Y x=X l:1>n=1 2>n=2 ',
    'the tree as loops, newest first';

done_testing;
