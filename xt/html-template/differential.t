# Generated templates, options and data give the same bytes, flags and failures as on HTML::Template 2.97.
# `perl xt/html-template/cases.pl SEED SEED show` shows a case. HTML_TEMPLATE_CASES sets their number.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/lib", "$Bin/../lib";
use Test::More;

use BothWays qw(needs same_lines);

needs();

my $CASES = $ENV{HTML_TEMPLATE_CASES} // 3000;
my @lines = same_lines("no difference in $CASES cases", "$Bin/cases.pl", 1, $CASES);
is scalar @lines, $CASES, 'the original ran every case';
cmp_ok scalar(grep { /\| \d+ calls/ } @lines), '>', $CASES / 2, 'most of them make a page';
for my $kind ('new died', 'param died', 'output died', 'wide:', 'printed') {
    ok scalar(grep { /\Q$kind/ } @lines), "some have '$kind'";
}

done_testing;
