package Text::Tmpl::Raw;

# What `Text::Tmpl::raw` returns. The glue knows this class by its name.
use strict;
use warnings;
use overload q{""} => sub { ${ $_[0] } }, fallback => 1;

our @CARP_NOT = qw(Text::Tmpl);

sub new {
    my ($class, @arguments) = @_;
    if (@arguments != 1) {
        Text::Tmpl::_load('Carp.pm');
        Carp::croak('Usage: Text::Tmpl::raw($html)');
    }
    my ($html) = @arguments;
    return defined $html ? bless \(my $text = "$html"), $class : undef;
}

1;
