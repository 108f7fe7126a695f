#!/usr/bin/env perl
# Compares this build with an earlier release on generated scripts in the extended syntax, and prints the differences.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/lib";
use Cwd qw(abs_path);
use Getopt::Long;

my $USAGE = "usage: release.pl --release DIR [--ours DIR] [--first SEED] [--count N] [--explain N]\n";

my %opt = (ours => "$Bin/..", first => 1, count => 100_000, explain => 5);
GetOptions(\%opt, qw(release=s ours=s first=i count=i explain=i)) or die $USAGE;
die $USAGE if @ARGV || !$opt{release};

# Each line has a script and its outcome, with a tab between them.
sub start {
    my ($build) = @_;
    die "$build: no blib/ there; build it first\n" if !-d "$build/blib";
    my @includes = map { '-I' . abs_path($_) } "$build/blib/lib", "$build/blib/arch", "$Bin/lib";
    open my $worker, '-|', $^X, @includes, '-MRelease::Scripts', '-e', 'Release::Scripts::run(@ARGV)', @opt{qw(first count)}
        or die "$^X: $!\n";
    return $worker;
}

my @workers = map { start($_) } @opt{qw(release ours)};
my ($pages, @differences) = (0);
for my $seed ($opt{first} .. $opt{first} + $opt{count} - 1) {
    my ($script, $old, undef, $new) = map { split /\t/, readline($_) // die "seed $seed ends a build's process\n" } @workers;
    $pages++ if $old =~ /\Apage/;
    next if $script =~ / soup / && $old =~ /\Aerrno/;
    push @differences, "seed $seed: $script\n  release: $old  ours:    $new" if $old ne $new;
}
printf "%d scripts, %d of them with a page, %d different\n", $opt{count}, $pages, scalar @differences;
my $status = @differences ? 1 : 0;
@differences = sort { length $a <=> length $b } @differences;
print splice @differences, 0, $opt{explain};
exit $status;
