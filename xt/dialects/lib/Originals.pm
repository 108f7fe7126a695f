package Originals;

# Finds the original modules, which are not part of this project, and runs scripts on either side.
use strict;
use warnings;

use Cwd      qw(getcwd);
use Exporter qw(import);
use File::Spec;
use Test::More ();

our @EXPORT_OK = qw(original ours theirs output_of);

# The unpacked distribution that this variable names. Skips the subtest if it is not set.
sub original {
    my ($variable) = @_;
    my $dir = $ENV{$variable} or Test::More::plan(skip_all => "set $variable to the unpacked distribution");
    die "$variable: $dir has no lib/\n" if !-d "$dir/lib";
    return File::Spec->rel2abs($dir);
}

sub ours {
    return ($^X, (map { '-I' . File::Spec->rel2abs($_) } grep { !ref } @INC), '-MText::Tmpl::Compat');
}

sub theirs {
    my ($original) = @_;
    return ($^X, "-I$original/lib");
}

# What a command prints when run in a directory. It must succeed.
sub output_of {
    my ($dir, @command) = @_;
    my $start = getcwd;
    chdir $dir or die "$dir: $!\n";
    open my $child, '-|', @command or die "$command[0]: $!\n";
    chdir $start or die "$start: $!\n";
    my $output = do { local $/ = undef; <$child> };
    close $child or die "$command[-1] failed with status $?:\n$output";
    return $output;
}

1;
