package Starman;

# A private Starman for the application `app`, named from the server's directory. Server.pm has the methods.
use strict;
use warnings;

use parent 'Server';

use File::Spec;
use List::Util qw(first);

my $PROGRAM = first { -x } map { "$_/starman" } File::Spec->path;

sub missing { return $PROGRAM ? q{} : 'not installed: starman' }

sub command {
    my ($self) = @_;
    my ($user, $group) = $self->worker_ids;

    # By default a worker is replaced after 1,000 requests, which would hide a leak.
    return (
        $PROGRAM, '-I', $self->lib, '--listen', $self->address,
        qw(--workers 4 --max-requests 100000000 --preload-app),
        (defined $user ? ('--user', $user, '--group', $group) : ()),
        $self->dir . "/$self->{app}",
    );
}

1;
