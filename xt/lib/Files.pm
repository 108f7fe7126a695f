package Files;

# Whole files, as bytes.
use strict;
use warnings;

use Exporter qw(import);

our @EXPORT_OK = qw(read_file write_file);

sub read_file {
    my ($path) = @_;
    open my $file, '<:raw', $path or die "$path: $!\n";
    my $bytes = do { local $/ = undef; <$file> };
    close $file;
    return $bytes;
}

# Anyone may read and run the file.
sub write_file {
    my ($path, $bytes) = @_;
    open my $file, '>:raw', $path or die "$path: $!\n";
    print {$file} $bytes;
    close $file and chmod 0755, $path or die "$path: $!\n";
    return $path;
}

1;
