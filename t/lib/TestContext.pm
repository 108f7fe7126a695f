package TestContext;

# Small contexts and template files for tests that run in the test's own process.
use strict;
use warnings;

use Exporter qw(import);
use File::Spec;
use File::Temp qw(tempdir);
use Test::More ();
use Text::Tmpl;

our @EXPORT_OK = qw(context add_rows renders enter_temp_dir write_file);

# A context with the delimiters [ and ], which keep cases readable, and the values a, b and empty.
sub context {
    my %values  = @_;
    my $context = Text::Tmpl->new;
    $context->set_delimiters('[', ']');
    $context->set_values({ a => 'A', b => 'B', empty => '', %values });
    return $context;
}

# Adds one row for each value, as its variable n, and returns the rows.
sub add_rows {
    my ($context, $loop, @values) = @_;
    my @rows;
    for my $value (@values) {
        push @rows, $context->loop_iteration($loop);
        $rows[-1]->set_value(n => $value);
    }
    return @rows;
}

# Tests what a template gives in a new context().
sub renders {
    my ($template, $expected, $name) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return Test::More::is(context()->parse_string($template), $expected, $name);
}

my $left_start_dir;

# Moves to an empty directory that is removed at exit, and returns its path.
sub enter_temp_dir {
    for my $path (grep { !ref } @INC) {
        $path = File::Spec->rel2abs($path);    # modules that load later must still be found
    }
    my $dir = tempdir(CLEANUP => 1);
    chdir $dir or die "$dir: $!\n";
    $left_start_dir = 1;
    return $dir;
}

# File::Temp cannot remove the current directory.
END { chdir File::Spec->rootdir if $left_start_dir }

sub write_file {
    my ($path, $bytes) = @_;
    open my $file, '>:raw', $path or die "$path: $!\n";
    print {$file} $bytes;
    close $file or die "$path: $!\n";
    return;
}

1;
