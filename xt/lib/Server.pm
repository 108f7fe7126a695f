package Server;

# A web server of the test's own, on a free loopback port, with a temporary directory. It stops when
# the object goes. A subclass supplies command(), which must keep the server in the foreground.
#
# Under root a server's workers run as "nobody", who may not be allowed into the checkout. So the
# directory holds a copy of the build, and add_file and add_copy put anything else there.
use strict;
use warnings;

use Cwd            qw(abs_path);
use File::Basename qw(dirname);
use File::Find     qw(find);
use File::Path     qw(make_path);
use File::Spec;
use File::Temp ();
use Files      qw(read_file write_file);
use HTTP::Tiny;
use IO::Socket::INET;
use POSIX       qw(WNOHANG);
use Time::HiRes qw(sleep time);

my $CHECKOUT     = dirname(dirname(dirname(abs_path(__FILE__))));
my $HOST         = '127.0.0.1';
my $WAIT_SECONDS = 60;

sub new {
    my ($class, %settings) = @_;
    my $self = bless { %settings, dir => File::Temp->newdir, owner => $$ }, $class;
    chmod 0755, $self->dir or die "chmod: $!\n";
    $self->add_copy("blib/$_", 'lib') for qw(lib arch);
    return $self;
}

sub dir     { my ($self) = @_; return "$self->{dir}" }
sub lib     { my ($self) = @_; return $self->dir . '/lib' }
sub pid     { my ($self) = @_; return $self->{pid} }
sub address { my ($self) = @_; return "$HOST:$self->{port}" }

# The user and group numbers for workers, or nothing if they stay the caller's.
sub worker_ids {
    return if $> != 0;
    return (getpwnam 'nobody')[ 2, 3 ];
}

# Writes a file, named from the server's directory, that anyone may read and run. Returns its path.
sub add_file {
    my ($self, $name, $bytes) = @_;
    my $path      = $self->dir . "/$name";
    my $old_umask = umask 022;
    make_path(dirname($path));
    umask $old_umask;
    return write_file($path, $bytes);
}

# Copies a file or a folder, named from the top of the checkout, to a name in the server's directory.
sub add_copy {
    my ($self, $source, $name) = @_;
    $source = File::Spec->rel2abs($source, $CHECKOUT);
    die "$source is missing\n" if !-e $source;
    my $copy = sub { $self->add_file($name . substr($_, length $source), read_file($_)) if -f };
    find({ wanted => $copy, no_chdir => 1 }, $source);
    return $self->dir . "/$name";
}

sub log_path  { my ($self) = @_; return $self->dir . '/error.log' }
sub error_log { my ($self) = @_; return read_file($self->log_path) }

# Returns the server once it accepts connections.
sub start {
    my ($self) = @_;
    $self->{port} = _free_port();
    $self->add_file('error.log', q{});
    my @command = $self->command;

    # An interrupted test must still reach DESTROY.
    $SIG{$_} ||= sub { exit 1 } for qw(HUP INT TERM);    ## no critic (RequireLocalizedPunctuationVars)
    $self->{pid} = fork // die "fork: $!\n";
    $self->_become(@command) if !$self->{pid};

    my $deadline = time + $WAIT_SECONDS;
    while (time < $deadline && !$self->_has_ended) {
        return $self if IO::Socket::INET->new(PeerAddr => $self->address);
        sleep 0.05;
    }
    die "$command[0] did not start:\n", $self->error_log;
}

sub _free_port {
    my $socket = IO::Socket::INET->new(LocalAddr => $HOST, Listen => 1) or die "listen: $!\n";
    return $socket->sockport;
}

sub _become {
    my ($self, @command) = @_;
    setpgrp 0, 0;    # Apache stops by signalling its whole process group
    delete @ENV{qw(PERL5LIB PERL5OPT)};
    chdir $self->dir
        and open(STDIN,  '<',  File::Spec->devnull)
        and open(STDOUT, '>>', $self->log_path)
        and open(STDERR, '>&', \*STDOUT)
        and exec { $command[0] } @command;
    print {*STDERR} "$command[0]: $!\n";
    return POSIX::_exit(127);
}

sub _has_ended {
    my ($self) = @_;
    delete $self->{pid} if $self->{pid} && waitpid $self->{pid}, WNOHANG;
    return !$self->{pid};
}

# Requests a path such as "/page?q=1". Returns HTTP::Tiny's hash: status, content, headers.
sub get {
    my ($self, $path) = @_;
    my @no_proxies = map { $_ => undef } qw(proxy http_proxy https_proxy);
    my $client     = HTTP::Tiny->new(@no_proxies, max_redirect => 0, timeout => $WAIT_SECONDS);
    return $client->get('http://' . $self->address . $path);
}

sub stop {
    my ($self) = @_;
    return if $self->{owner} != $$ || !$self->{pid};
    kill TERM => $self->{pid};
    my $deadline = time + $WAIT_SECONDS;
    sleep 0.05 while !$self->_has_ended && time < $deadline;
    return if !$self->{pid};
    kill KILL => -$self->{pid};
    waitpid delete $self->{pid}, 0;
    return;
}

sub DESTROY {
    my ($self) = @_;
    local ($?, $!) = (0, 0);    # the test's exit status must survive waitpid
    return $self->stop;
}

1;
