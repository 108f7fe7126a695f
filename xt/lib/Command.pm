package Command;

# Runs commands as a user would who has never built this module.
use strict;
use warnings;

use Exporter qw(import);
use POSIX    ();
use Test::More ();

our @EXPORT_OK = qw(run_in succeeds_in);

# Returns a command's output, with its errors, and its wait status.
sub run_in {
    my ($dir, @command) = @_;
    my $pid = open(my $child, '-|') // die "fork: $!\n";
    if (!$pid) {
        delete @ENV{qw(PERL5LIB PERL5OPT PERL_MM_OPT PERL_CPANM_OPT MAKEFLAGS TEXT_TMPL_OPTIONS GIT_DIR)};
        chdir $dir and open(STDERR, '>&', \*STDOUT) and exec { $command[0] } @command;
        syswrite STDOUT, "$command[0]: $!\n";
        POSIX::_exit(127);
    }
    my $output = do { local $/ = undef; <$child> };
    close $child;
    return ($output, $?);
}

# Tests that the command succeeds, and shows its output if not.
sub succeeds_in {
    my ($name, $dir, @command) = @_;
    my ($output, $status) = run_in($dir, @command);
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return Test::More::is($status, 0, $name) || Test::More::diag($output);
}

1;
