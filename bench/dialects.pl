#!/usr/bin/env perl
# Times a page of 1,000 rows in each of the other systems, beside its original where that is given,
# and checks that both print the same bytes. Then shows how time grows with the input.
#   dialects.pl --ours DIR [--chunks DIR] [--myasp DIR] [--templater DIR] [--rounds N] [WORKLOAD...]
# Ours holds a built blib/. The others are unpacked: HTML-Chunks 1.55 (with IO::Scalar installed),
# HTML-Myasp 0.05 and Text-Templater 1.4. Times are microseconds a page, from the best round.
use strict;
use warnings;

use Digest::MD5 qw(md5_hex);
use FindBin     qw($Bin);
use Getopt::Long;

use lib "$Bin/lib";
use BenchMeasure qw(best_microseconds);

my $ROWS = 1000;

GetOptions(\my %opt, qw(ours=s chunks=s myasp=s templater=s rounds=i child=i)) or exit 2;
my $workloads = require "$Bin/dialects-workloads.pl";    ## no critic (RequireBarewordIncludes)

if (my $rows = $opt{child}) {
    my $request = $workloads->{ $ARGV[0] }{builder}->($rows);
    my $output  = $request->();
    die "$ARGV[0]: the last row is missing\n" if $output !~ /item $rows\b/;
    print best_microseconds($request), ' ', md5_hex($output), "\n";
    exit 0;
}

die "usage: dialects.pl --ours DIR [--chunks DIR] [--myasp DIR] [--templater DIR] [WORKLOAD...]\n"
    if !$opt{ours} || grep { !$workloads->{$_} } @ARGV;
my @ours = ("-I$opt{ours}/blib/lib", "-I$opt{ours}/blib/arch", '-MText::Tmpl::Compat');

# The best time of each run, given as [rows, Perl's switches], and how many outputs there were.
sub race {
    my ($name, @runs) = @_;
    my (@best, %digests);
    for my $index (map { 0 .. $#runs } 1 .. $opt{rounds} || 3) {
        my ($rows, @switches) = @{ $runs[$index] };
        open my $child, '-|', $^X, @switches, $0, '--child', $rows, $name or die "$^X: $!\n";
        my ($time, $digest) = split ' ', <$child> // '';
        close $child or die "$name failed with @switches\n";
        $best[$index] = $time if !$best[$index] || $time < $best[$index];
        $digests{$digest} = 1;
    }
    return (\@best, scalar keys %digests);
}

my @names = @ARGV ? @ARGV : sort keys %{$workloads};
printf "%-12s %10s %10s %8s\n", '# workload', qw(ours original ratio);
for my $name (@names) {
    my $original = $opt{ $workloads->{$name}{original} // '' };
    my ($best, $outputs) = race($name, [ $ROWS, @ours ], $original ? [ $ROWS, "-I$original/lib" ] : ());
    die "$name: the outputs differ\n" if $outputs > 1;
    printf '%-12s %10.1f',  $name,      $best->[0];
    printf ' %10.1f %8.1f', $best->[1], $best->[1] / $best->[0] if $original;
    print "\n";
}

my @sizes = map { $_ * $ROWS } 1, 10, 100;
printf "\n%-12s %10d %10d %8d   (microseconds a row)\n", '# growth', @sizes;
for my $name (@names) {
    my ($best) = race($name, map { [ $_, @ours ] } @sizes);
    printf "%-12s %10.3f %10.3f %8.3f\n", $name, map { $best->[$_] / $sizes[$_] } 0 .. $#sizes;
}
