package Differential::Values;

# The odd Perl values that generated scripts pass as arguments and return from handlers.
use strict;
use warnings;

use Exporter     qw(import);
use Scalar::Util qw(dualvar);
use Tie::Hash;
use Tie::Scalar;

our @EXPORT_OK = qw(dualvar overloaded tied_hash tied_scalar upgraded used_as_number used_as_string);

package Differential::Overloaded {
    use overload '""' => sub { $_[0]{text} }, fallback => 1;
}

sub overloaded {
    my ($text) = @_;
    return bless { text => $text }, 'Differential::Overloaded';
}

sub tied_hash {
    my ($contents) = @_;
    tie my %hash, 'Tie::StdHash';
    %hash = %$contents;
    return \%hash;
}

sub tied_scalar {
    my ($value) = @_;
    tie my $scalar, 'Tie::StdScalar';
    $scalar = $value;
    return \$scalar;
}

sub upgraded {
    my ($text) = @_;
    utf8::upgrade($text);
    return $text;
}

sub used_as_number {
    my ($text) = @_;
    my $number = $text + 1;
    return $text;
}

sub used_as_string {
    my ($number) = @_;
    my $text = "$number";
    return $number;
}

1;
