package BenchMeasure;

# Measures code in this process: its time, and the memory that it takes.
use strict;
use warnings;

use Exporter    qw(import);
use Time::HiRes qw(time);

our @EXPORT_OK = qw(best_microseconds extra_kib can_measure_memory);

my $STATUS_FILE = '/proc/self/status';
my $RESET_FILE  = '/proc/self/clear_refs';

# The time of one call, from the best batch of calls in a quarter of a second.
sub best_microseconds {
    my ($request) = @_;
    my ($batch, $best) = (1, undef);
    my $stop = time + 0.25;
    while (time < $stop || !defined $best) {
        my $start = time;
        $request->() for 1 .. $batch;
        my $took = time - $start;
        if ($took < 0.01) {
            $batch *= 2;
        }
        elsif (!defined $best || $took / $batch < $best) {
            $best = $took / $batch;
        }
    }
    return $best * 1e6;
}

sub can_measure_memory {
    return -r $STATUS_FILE && -e $RESET_FILE;
}

sub _status_kib {
    my ($field) = @_;
    open my $status, '<', $STATUS_FILE or die "$STATUS_FILE: $!\n";
    my ($kib) = map { /^$field:\s*(\d+)/ } <$status>;
    close $status;
    return $kib // die "$STATUS_FILE has no $field\n";
}

sub _reset_peak {
    open my $reset, '>', $RESET_FILE or die "$RESET_FILE: $!\n";
    print {$reset} '5';
    close $reset or die "$RESET_FILE: $!\n";
    return;
}

# How far resident memory rises, at its peak, while the code runs. Then the code's result.
sub extra_kib {
    my ($code) = @_;

    # Uses up memory that is free but resident, in which a small workload would seem to take none.
    my @ballast;
    push @ballast, 'x' x (16 + $_ % 1000) for 1 .. 20_000;

    _reset_peak();
    my $before = _status_kib('VmRSS');
    my $result = $code->();
    return (_status_kib('VmHWM') - $before, $result);
}

1;
