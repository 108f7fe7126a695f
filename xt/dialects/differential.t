# Generated templates give the same results here as on the originals.
#   HTML_CHUNKS_ORIGINAL=DIR HTML_MYASP_ORIGINAL=DIR TEXT_TEMPLATER_ORIGINAL=DIR prove -b xt/dialects
# Each DIR is an unpacked distribution (1.55, 0.05, 1.4). HTML::Chunks::Super needs IO::Scalar there.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/lib";
use Test::More;

use Originals qw(original ours theirs output_of);

my $CASES = 10_000;

my %VARIABLES =
    (Chunks => 'HTML_CHUNKS_ORIGINAL', Myasp => 'HTML_MYASP_ORIGINAL', Templater => 'TEXT_TEMPLATER_ORIGINAL');

for my $system (sort keys %VARIABLES) {
    subtest $system => sub {
        my $original = original($VARIABLES{$system});
        my @run      = ("$Bin/cases.pl", $system, 1, $CASES);
        my @expected = split /\n/, output_of($Bin, theirs($original), @run);
        my @got      = split /\n/, output_of($Bin, ours(),            @run);
        is scalar(grep { !/\A\d+\|DIED/ } @expected), $CASES, 'the original ran every case';

        my @different = grep { $expected[$_] ne ($got[$_] // '') } 0 .. $#expected;
        is scalar @different, 0, "no difference in $CASES cases" and return;
        my ($shortest) = sort { length $expected[$a] <=> length $expected[$b] } @different;
        diag "original: $expected[$shortest]\n    ours: $got[$shortest]";
    };
}

done_testing;
