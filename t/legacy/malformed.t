# What a malformed template gives, as in 0.33.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context renders);

renders 'x[echo $a', undef, 'an unterminated tag gives undef';
is Text::Tmpl::errno(), 10, '... errno';

renders 'x[echo $a][if $a]y', 'xA', 'an unclosed pair gives the output so far';
is Text::Tmpl::errno(), 10, '... errno';
renders 'x[if $a]y[ifn "0"]z[endif]w[endifn]', 'x', '... less that of the pairs still open';

renders 'x[if "0"][loop "l"][endif]y',   'xy', 'a body that is skipped is not checked';
renders '[comment][if $a][endcomment]y', 'y',  '... nor is a comment';

renders '', '', 'an empty template is an empty string';

my $c = context();
$c->set_delimiters('[%', '%]');
is $c->parse_string('in [%]: [% echo $a %]'), 'in : A', 'overlapping delimiters make an empty tag';

done_testing;
