package TestScript;

# Runs a script alone, in an empty directory and under caps on time and memory, so that a crash,
# a hang or a leak fails one case instead of the whole test file.
#
# A script starts with:
#   $c                  a new context whose delimiters are [ and ]
#   $warned             how many warnings there have been
#   write_file          (path, bytes)
#   refused             (template): 'refused' if the render hit a limit, else 'ran'
#   growth              (times, code): 'flat' if repeating the code takes no more memory, else 'grew'
use strict;
use warnings;

use Exporter qw(import);
use File::Spec;
use File::Temp ();
use Test::More ();

our @EXPORT_OK = qw(prints stays_flat run_script);

# Under valgrind or a sanitizer a script is slow, and its memory is not its own.
my $IS_WATCHED = $ENV{TEXT_TMPL_TEST_WATCHED};

my $MAX_SECONDS = $IS_WATCHED ? 300 : 20;
my $MAX_KIB     = 4_000_000;
my $STATUS_FILE = '/proc/self/status';

my @include_switches = map { '-I' . File::Spec->rel2abs($_) } grep { !ref } @INC;

# An alarm without a handler ends the process even inside compiled code, and needs no timeout(1).
my $prelude = "alarm $MAX_SECONDS;\nmy \$status_file = '$STATUS_FILE';\n" . <<'PERL';
chdir shift @ARGV or die $!;
use Text::Tmpl;
binmode STDOUT;
$| = 1;
my $c = Text::Tmpl->new;
$c->set_delimiters('[', ']');
my $warned = 0;
$SIG{__WARN__} = sub { $warned++ };

sub write_file {
    my ($path, $bytes) = @_;
    open my $file, '>:raw', $path or die "$path: $!";
    print {$file} $bytes;
    close $file or die "$path: $!";
}

sub refused {
    my $output = $c->parse_string(shift);
    return !defined $output && Text::Tmpl::errno() == 10 && $warned ? 'refused' : 'ran';
}

sub resident_kib {
    open my $status, '<', $status_file or die "$status_file: $!";
    my ($kib) = map { /^VmRSS:\s*(\d+)/ } <$status>;
    return $kib // die "$status_file has no VmRSS";
}

sub growth {
    my ($times, $work) = @_;
    $work->() for 1 .. 2000;
    my $start = resident_kib();
    $work->() for 1 .. $times;
    return resident_kib() - $start < 2048 ? 'flat' : 'grew';
}
#line 1 "the script"
PERL

# Where there is no shell, or it cannot cap memory, the script runs with the time limit alone.
sub _memory_cap {
    return if $IS_WATCHED || !-x '/bin/sh';
    return ('/bin/sh', '-c', qq{ulimit -c 0; ulimit -v $MAX_KIB 2>/dev/null; exec "\$@"}, 'sh');
}

# Returns what the script printed, and its wait status.
sub run_script {
    my ($script) = @_;
    my $dir      = File::Temp->newdir;
    my $path     = File::Spec->catfile($dir, 'case.pl');
    open my $file, '>:raw', $path or die "$path: $!\n";
    print {$file} $prelude, $script;
    close $file or die "$path: $!\n";

    open my $child, '-|', _memory_cap(), $^X, @include_switches, $path, "$dir" or die "$^X: $!\n";
    binmode $child;
    my $output = do { local $/ = undef; <$child> };
    close $child;
    return ($output, $?);
}

# Tests that the script prints exactly this and exits with success.
sub prints {
    my ($name, $expected, $script) = @_;
    my ($output, $status) = run_script($script);
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return Test::More::is("$output (status $status)", "$expected (status 0)", $name);
}

sub _can_read_memory {
    open my $status, '<', $STATUS_FILE or return 0;
    my $found = grep { /^VmRSS:/ } <$status>;
    close $status;
    return $found;
}

# Tests a script that prints the result of growth(). Skips where the system does not tell.
sub stays_flat {
    my ($name, $script) = @_;
    return Test::More->builder->skip("$name: memory is being watched") if $IS_WATCHED;
    return Test::More->builder->skip("$name: needs $STATUS_FILE") if !_can_read_memory();
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return prints($name, 'flat', $script);
}

1;
