#!/usr/bin/env perl
# Sends 200,000 requests to each long-lived server, checks every reply, and prints the workers'
# memory as it goes. Fails if a reply is wrong, a worker is replaced or memory grows. Linux only.
#   perl -Mblib xt/servers/soak.pl [mod_perl-prefork] [mod_perl-worker] [starman]
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use CatalogueSite qw(server_kinds new_site visit);
use List::Util    qw(sum0);

my $ROUNDS             = 10;
my $REQUESTS_PER_ROUND = 20_000;

# From the first round to the last. A leak of 12 bytes a request would exceed it.
my $MAX_GROWTH_KIB = 2048;

# By default the threaded mod_perl replaces an interpreter after 2,000 requests, which would hide a leak.
my $FIXED_POOL = <<'CONFIG';
PerlInterpStart 4
PerlInterpMax 4
PerlInterpMinSpare 0
PerlInterpMaxSpare 4
PerlInterpMaxRequests 100000000
CONFIG

# The resident KiB of each of the server's children, by process id.
sub worker_memory {
    my ($server) = @_;
    my %memory;
    for my $path (glob '/proc/[0-9]*/status') {
        open my $file, '<', $path or next;
        my %status = map { /^(\w+):\s*(\d+)/ } <$file>;
        close $file;
        $memory{ $status{Pid} } = $status{VmRSS} if ($status{PPid} // 0) == $server->pid && $status{VmRSS};
    }
    return \%memory;
}

sub soak {
    my ($kind)             = @_;
    my ($server, $missing) = new_site($kind, $kind eq 'mod_perl-worker' ? $FIXED_POOL : q{});
    die "$kind: $missing\n" if !$server;
    $server->start;
    my ($right_replies, @samples) = (0);
    for my $round (1 .. $ROUNDS) {
        $right_replies += visit($server, $REQUESTS_PER_ROUND);
        push @samples, worker_memory($server);
        printf "%-16s %7d requests %7d right %7d KiB in %d processes\n", $kind, $round * $REQUESTS_PER_ROUND,
            $right_replies, sum0(values %{ $samples[-1] }), scalar keys %{ $samples[-1] };
    }
    my ($first, $final) = @samples[ 0, -1 ];
    return "$kind: some replies were wrong\n" if $right_replies != $ROUNDS * $REQUESTS_PER_ROUND;
    return "$kind: a worker was replaced\n"   if !%{$first} || grep { !$final->{$_} } keys %{$first};
    return "$kind: memory grew\n"             if sum0(values %{$final}) - sum0(values %{$first}) > $MAX_GROWTH_KIB;
    return;
}

STDOUT->autoflush(1);
my @failures = map { soak($_) } @ARGV ? @ARGV : grep { $_ ne 'cgi' } server_kinds();
die @failures if @failures;
