package Hazard::Child;

# Runs a hazard in a process of its own, so that a crash fails just that case.
use strict;
use warnings;

use Exporter qw(import);

our @EXPORT_OK = qw(observed $EXIT_STATUS);

# What a misdeed exits with.
our $EXIT_STATUS = 7;

# What the case prints, and its status. `$run` gets the point and the misdeed, and does not return.
sub observed {
    my ($run, $point, $misdeed) = @_;
    my $pid = open(my $child, '-|') // die "fork: $!\n";
    $run->($point, $misdeed) if !$pid;
    my $output = do { local $/ = undef; <$child> };
    close $child;

    # Perl says this after any `exit` from a destructor, if it is set to free everything.
    $output =~ s/Scalars leaked: \d+\n// if $point->{destructor} && $? == $EXIT_STATUS << 8;
    return "$output (status $?)";
}

1;
