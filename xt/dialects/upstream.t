# The originals' own tests and examples, unchanged, on our modules. differential.t names the
# variables; TEXT_TEMPLATER_1_3_ORIGINAL is one more.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/lib";
use Test::More;

use Originals qw(original ours theirs output_of);

my %SUITES = (
    TEXT_TEMPLATER_1_3_ORIGINAL => 36,
    TEXT_TEMPLATER_ORIGINAL     => 46,
    HTML_MYASP_ORIGINAL         => 1,
    HTML_CHUNKS_ORIGINAL        => 3,
);

for my $variable (sort keys %SUITES) {
    subtest "the suite in $variable" => sub {
        my $original = original($variable);
        my @tests    = glob "'$original/t/*.t'";
        my $results  = join '', map { output_of($original, ours(), '-I.', $_) } @tests;
        is scalar(() = $results =~ /^ok\b/mg), $SUITES{$variable}, 'every test passes';
        unlike $results, qr/^not ok/m, 'none fails';
    };
}

subtest "HTML::Chunks' examples" => sub {
    my $original = original('HTML_CHUNKS_ORIGINAL');
    my @runs     = (
        ['meals.pl'], ['local.pl'],
        (map { [ 'local.pl', $_ ] } qw(fr-ca sp-mx en-gb de)),
        (map { [ 'super.pl', $_ ] } qw(Al HOMER Homer)),
    );
    for my $run (@runs) {
        my $expected = output_of("$original/examples", theirs($original), @{$run});
        is output_of("$original/examples", ours(), @{$run}), $expected || 'some output', "@{$run}";
    }
};

done_testing;
