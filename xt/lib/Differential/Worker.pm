package Differential::Worker;

# A process that runs scripts on one build of Text::Tmpl. It runs one after the other, as a server
# would, so that caches carry over from script to script. After a crash a new process takes over.
use strict;
use warnings;

use File::Basename qw(dirname);
use File::Spec;
use IPC::Open2 qw(open2);
use POSIX      ();
use Storable   qw(fd_retrieve store_fd);

my $LIB         = dirname(dirname(File::Spec->rel2abs(__FILE__)));
my $MAX_KIB     = 4_000_000;
my %MAX_SECONDS = (original => 3, ours => 30);

# Takes the directory to work in, and the directories that hold the build.
sub new {
    my ($class, $dir, @inc) = @_;
    return bless { dir => $dir, inc => [ map { File::Spec->rel2abs($_) } @inc ] }, $class;
}

sub _start {
    my ($self) = @_;

    # Both sides must walk a hash in the same order.
    local @ENV{qw(PERL_HASH_SEED PERL_PERTURB_KEYS)} = (0, 0);
    delete local $ENV{TEXT_TMPL_OPTIONS};
    my @capped = ('/bin/sh', '-c', qq{ulimit -c 0; ulimit -v $MAX_KIB 2>/dev/null; exec "\$@"}, 'sh');
    my @perl   = ($^X, map { "-I$_" } @{ $self->{inc} }, $LIB);
    my @serve  = ('-M' . __PACKAGE__, '-e', __PACKAGE__ . '::serve(@ARGV)', $self->{dir});
    $self->{pid}     = open2($self->{replies}, $self->{requests}, @capped, @perl, @serve);
    $self->{version} = (eval { fd_retrieve($self->{replies}) } or die "Text::Tmpl does not load\n")->{version};
    return;
}

sub version {
    my ($self) = @_;
    $self->_start if !$self->{pid};
    return $self->{version};
}

# Returns what Differential::Runner::run_script does, or { crash => how }.
sub run {
    my ($self, %request) = @_;
    $self->_start if !$self->{pid};
    _send(\%request, $self->{requests});
    return eval { fd_retrieve($self->{replies}) } || _crash($self->stop);
}

# Returns the wait status. The next script starts a new process.
sub stop {
    my ($self) = @_;
    my $pid = delete $self->{pid} or return;
    delete @{$self}{qw(requests replies)};    # closes them
    waitpid $pid, 0;
    return $?;
}

sub DESTROY {
    my ($self) = @_;
    local $? = 0;                             # or the worker's status would become the program's
    $self->stop;
    return;
}

sub _crash {
    my ($status) = @_;
    return { crash => ($status & 127) == POSIX::SIGALRM() ? 'hangs' : 'crashes' };
}

sub _send {
    my ($message, $handle) = @_;
    store_fd($message, $handle) or die "cannot send: $!\n";
    return $handle->flush;
}

sub serve {
    my ($dir) = @_;
    require Differential::Runner;
    chdir $dir or die "$dir: $!\n";
    my $is_original = Differential::Departures::is_original();
    my $max_seconds = $MAX_SECONDS{ $is_original ? 'original' : 'ours' };
    if ($is_original) {
        open STDERR, '>', File::Spec->devnull or die "$!\n";    # it makes the C library complain
    }

    _send({ version => Text::Tmpl->VERSION }, \*STDOUT);
    while (!eof STDIN) {
        my $request = fd_retrieve(\*STDIN);
        alarm $max_seconds;
        my $result = Differential::Runner::run_script(%$request);
        alarm 0;
        _send($result, \*STDOUT);
    }
    return;
}

1;
