#!/usr/bin/env perl
# Measures Text::Tmpl beside its peers, interleaved, and checks that all print the same bytes.
#   compare.pl --ours DIR [--original DIR] [--rounds N] [WORKLOAD...]
# Each DIR holds a built blib/. Peers: libtext-xslate-perl, libhtml-template-pro-perl.
# A row is: workload, engine, microseconds per request (best round), time relative to ours.
# The tables of memory and growth follow, each under a heading that starts with #. They need Linux.
# The WORKLOADs are in workloads.pl, memory.pl and growth.pl; `growth` stands for all of the last.
use strict;
use warnings;

use Digest::MD5 qw(md5_hex);
use FindBin     qw($Bin);
use Getopt::Long;
use List::Util qw(max min);

use lib "$Bin/lib";
use BenchMeasure qw(best_microseconds extra_kib can_measure_memory);

GetOptions(\my %opt, 'ours=s', 'original=s', 'rounds=i', 'child=s') or exit 2;
my $timed  = require "$Bin/workloads.pl";
my $memory = require "$Bin/memory.pl";
my $growth = require "$Bin/growth.pl";

# Measures one engine on one workload, in this process. Returns the figures, then the output's digest.
sub measure {
    my ($engine, $name, $size) = @_;
    require Text::Tmpl                   if $engine eq 'tmpl' || $engine eq 'one_call';
    return                               if $engine eq 'one_call' && !Text::Tmpl->can('set_data');
    return $memory->{$name}{$engine}->() if $memory->{$name};

    if ($growth->{$name}) {
        $growth->{$name}{builder}->(100)->();    # so that the pages of the code are not counted
        my $request = $growth->{$name}{builder}->($size);
        my ($kib, $output) = extra_kib($request);
        return (best_microseconds($request), $kib, md5_hex($output // die "$name: rendered nothing\n"));
    }

    my $request = $timed->{$name}{$engine}->() or return;
    my $output  = $request->() // die "$name: $engine rendered nothing\n";
    return (best_microseconds($request), md5_hex($output));
}

# Lays a build out in a temporary prefix as `make install` does, modules and libraries in one tree.
# From blib/, XSLoader would not find the library beside the module, and would load DynaLoader.
sub installed {
    my ($build) = @_;
    require File::Temp;
    my $prefix = File::Temp::tempdir(CLEANUP => 1);
    system('cp', '-R', "$build/blib/lib/.", "$build/blib/arch/.", $prefix) == 0
        or die "$build: could not be copied to $prefix\n";
    return $prefix;
}

sub engines_for {
    my ($name) = @_;
    my @engines = (
        { label => 'ours',     kind => 'tmpl',     build => $opt{ours} },
        { label => 'set_data', kind => 'one_call', build => $opt{ours} },
        $opt{original} ? { label => 'original', kind => 'tmpl', build => $opt{original} } : (),
        map { +{ label => $_, kind => $_ } } qw(xslate htpro print),
    );
    my $kinds = $timed->{$name} || $memory->{$name} || { tmpl => 1 };
    @engines = grep { $kinds->{ $_->{kind} } } @engines;
    for my $engine (grep { $_->{build} } @engines) {
        my $build = $engine->{build};
        $engine->{inc} = [ $name eq 'cgi' ? installed($build) : ("$build/blib/lib", "$build/blib/arch") ];
    }
    return @engines;
}

# A workload, the engines that run it, and by label the lowest figures so far.
sub new_race {
    my ($name, $engines, @size) = @_;
    return { name => $name, engines => $engines, size => \@size, best => {}, digests => {} };
}

# Runs each engine once, in a process of its own.
sub run_round {
    my ($race) = @_;
    my ($name, $best, $digests) = @{$race}{qw(name best digests)};
    for my $engine (@{ $race->{engines} }) {
        my $label = $engine->{label};
        my @inc   = map { "-I$_" } @{ $engine->{inc} || [] };
        open my $child, '-|', $^X, @inc, $0, '--child', $engine->{kind}, $name, @{ $race->{size} }
            or die "$^X: $!\n";
        my @figures = split ' ', <$child> // '';
        close $child or die "$name: $label failed\n";
        my $digest = pop @figures or next;
        $digests->{$digest}{$label} = 1;
        $best->{$label}[$_] = min($figures[$_], $best->{$label}[$_] // ()) for 0 .. $#figures;
    }
    die "$name: outputs differ: ", join(' | ', map { join ',', sort keys %$_ } values %$digests), "\n"
        if keys %$digests > 1;
    return;
}

# The workloads take turns, so that a slow minute on a shared machine cannot spoil all rounds of one.
sub report {
    my ($rounds, @names) = @_;
    my @races = map { new_race($_, [ engines_for($_) ]) } @names;
    run_round($_) for (@races) x $rounds;
    print_race($_) for @races;
    return;
}

sub print_race {
    my ($race) = @_;
    my ($name, $best) = @{$race}{qw(name best)};
    my ($ours) = map { $_ ? $_->[0] : () } @{$best}{qw(ours set_data)};
    return warn "$name: skipped, as our build lacks what it needs\n" if !defined $ours;
    for my $label (grep { $best->{$_} } map { $_->{label} } @{ $race->{engines} }) {
        my $figure = $best->{$label}[0];
        printf "%-9s %-9s %10.1f %7.2f\n", $name, $label, $figure, $figure / ($ours || 1);
    }
    return;
}

# Every engine grows from the workload's size to ten times that, and ours to a hundred times too.
sub report_growth {
    my ($name, $rounds) = @_;
    my @engines = engines_for($name);
    my @sizes   = map { $growth->{$name}{size} * $_ } 1, 10, 100;
    my @races   = map { new_race($name, $_ == $sizes[-1] ? [ $engines[0] ] : \@engines, $_) } @sizes;
    run_round($_) for (@races) x $rounds;
    my @best = map { $_->{best} } @races;
    for my $step (0, 1) {
        for my $label (grep { $best[ $step + 1 ]{$_} } map { $_->{label} } @engines) {
            my ($small, $large) = map { $_->{$label} } @best[ $step, $step + 1 ];
            printf "%-10s %-9s %8d %10.1f %10.1f %7.2f %8d %8d %7.2f\n", $name, $label, $sizes[$step],
                map { ($small->[$_], $large->[$_], $large->[$_] / max($small->[$_], 1)) } 0, 1;
        }
    }
    return;
}

if ($opt{child}) {
    print join(' ', measure($opt{child}, @ARGV)), "\n";
    exit 0;
}

die "usage: compare.pl --ours DIR [--original DIR] [--rounds N] [WORKLOAD...]\n" unless $opt{ours};

# Without this check a child would find an installed Text::Tmpl, and measure that.
for my $build (grep { defined } @opt{qw(ours original)}) {
    die "$build: no blib/lib/Text/Tmpl.pm there; build it first\n" if !-e "$build/blib/lib/Text/Tmpl.pm";
}

my @known = map { sort keys %$_ } $timed, $memory, $growth;
my @names = @ARGV ? map { $_ eq 'growth' ? sort keys %$growth : $_ } @ARGV : @known;
for my $name (@names) {
    die "$name: no such workload; there are: @known growth\n" if !grep { $_ eq $name } @known;
}

my $rounds = $opt{rounds} || 3;
STDOUT->autoflush(1);
report($rounds, grep { $timed->{$_} } @names);

my @by_memory = grep { $memory->{$_} } @names;
my @by_growth = grep { $growth->{$_} } @names;
if ((@by_memory || @by_growth) && !can_measure_memory()) {
    warn "memory and growth: skipped, as they need Linux's /proc\n";
    exit 0;
}

print "# memory: workload, engine, extra KiB at the peak, relative to ours\n" if @by_memory;
report(1, @by_memory);

print "# growth: dimension, engine, size; microseconds at that size, at ten times it, ratio; KiB likewise\n"
    if @by_growth;
report_growth($_, $rounds) for @by_growth;
