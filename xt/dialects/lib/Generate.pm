package Generate;

# What the generators of random cases share.
use strict;
use warnings;

use Exporter qw(import);

our @EXPORT_OK = qw(pick chance several printed);

sub pick {
    my (@choices) = @_;
    return $choices[ rand @choices ];
}

sub chance {
    my ($probability) = @_;
    return rand() < $probability;
}

# The results of calling the code between $least and $most times.
sub several {
    my ($least, $most, $code) = @_;
    return map { $code->() } 1 .. $least + int rand($most - $least + 1);
}

# The bytes that the code prints to a handle with this layer.
sub printed {
    my ($layer, $code) = @_;
    open my $sink, ">$layer", \(my $bytes = '') or die "$!\n";
    require SelectSaver;
    my $selected = SelectSaver->new($sink);
    $code->();
    close $sink;
    return $bytes;
}

1;
