package TestDialect;

# Files, captured output and child scripts, for the tests of the other template systems.
use strict;
use warnings;

use Exporter qw(import);
use File::Spec;
use File::Temp qw(tempdir);
use SelectSaver;

our @EXPORT_OK = qw(scratch_dir file slurp printed warnings_of error_of perl_command run_in depth_limit);

my $dir    = tempdir(CLEANUP => 1);
my $serial = 0;

sub scratch_dir { return $dir }

# Writes the bytes to a file, a new one unless a path is given, and returns its path.
sub file {
    my ($bytes, $path) = @_;
    $path //= "$dir/" . ++$serial;
    open my $file, '>:raw', $path or die "$path: $!\n";
    print {$file} $bytes;
    close $file or die "$path: $!\n";
    return $path;
}

sub slurp {
    my ($path) = @_;
    open my $file, '<:raw', $path or die "$path: $!\n";
    my $bytes = do { local $/ = undef; <$file> };
    close $file;
    return $bytes;
}

# The bytes that the code prints, followed by its exception if it dies.
sub printed {
    my ($code, $layer) = @_;
    open my $sink, '>' . ($layer // ''), \(my $bytes = '') or die "$!\n";
    my $error = error_of(sub { my $selected = SelectSaver->new($sink); $code->() });
    close $sink;
    return $error ? "$bytes died: $error" : $bytes;
}

sub warnings_of {
    my ($code) = @_;
    my $warnings = '';
    local $SIG{__WARN__} = sub { $warnings .= shift };
    $code->();
    return $warnings;
}

sub error_of {
    my ($code) = @_;
    return eval { $code->(); 1 } ? '' : $@;
}

# Where the stack's bounds are unknown, the stack's limit comes first.
sub depth_limit { return $^O eq 'linux' ? qr/max_depth \(1000\)/ : qr/refused before max_depth/ }

my @perl = ($^X, map { '-I' . File::Spec->rel2abs($_) } grep { !ref && !m{/Tmpl/Compat\z} } @INC);

# Perl with the modules under test, but without Text::Tmpl::Compat loaded.
sub perl_command { return @perl }

# Runs a command in a directory. Returns its exit code, its output and its errors.
sub run_in {
    my ($where,  @command) = @_;
    my ($output, $errors)  = (file(''), file(''));
    my $child = fork // die "fork: $!\n";
    if (!$child) {
        alarm 60;
        chdir $where and open STDOUT, '>', $output and open STDERR, '>', $errors and exec @command;
        require POSIX;
        POSIX::_exit(127);
    }
    waitpid $child, 0;
    return ($? & 127 ? "signal $?" : $? >> 8, slurp($output), slurp($errors));
}

1;
