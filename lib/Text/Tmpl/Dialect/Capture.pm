package Text::Tmpl::Dialect::Capture;

use strict;
use warnings;
use SelectSaver;
use Symbol qw(gensym);

our $VERSION = '1.00';

# A tied handle keeps characters and taint, which an in-memory file does not.
sub printed_by {
    my ($code) = @_;
    my $handle = gensym;
    tie *{$handle}, __PACKAGE__, \my $text;
    my $selected = SelectSaver->new($handle);
    local $\ = undef;
    $code->();
    return $text;
}

sub TIEHANDLE {
    my ($class, $text) = @_;
    return bless { text => $text }, $class;
}

sub PRINT {
    my ($self, @items) = @_;
    ${ $self->{text} } .= join($, // '', map { $_ // '' } @items) . ($\ // '');
    return 1;
}

sub PRINTF {
    my ($self, $format, @items) = @_;
    ${ $self->{text} } .= sprintf $format, @items;
    return 1;
}

1;

__END__

=head1 NAME

Text::Tmpl::Dialect::Capture - collect what code prints (private)

=head1 DESCRIPTION

HTML::Chunks::Super tests a routine by what it prints. C<printed_by($code)>
returns that, or undef if the code prints nothing.

=cut
