package Checkout;

# A copy of the project as git has it, without anything that was built.
use strict;
use warnings;

use Command        qw(run_in);
use Exporter       qw(import);
use File::Basename qw(dirname);
use File::Copy     qw(cp);
use File::Path     qw(make_path);

our @EXPORT_OK = qw(copy_tracked_files);

sub copy_tracked_files {
    my ($checkout, $copy) = @_;
    my ($names) = run_in($checkout, qw(git ls-files -z));
    for my $name (grep { -e "$checkout/$_" } split /\0/, $names) {
        make_path(dirname("$copy/$name"));
        cp("$checkout/$name", "$copy/$name") or die "$name: $!\n";
    }
    return;
}

1;
