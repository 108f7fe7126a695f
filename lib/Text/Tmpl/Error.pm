package Text::Tmpl::Error;

# What `Text::Tmpl::last_error` returns; Text::Tmpl::Options describes it.
use strict;
use warnings;
use overload q{""} => sub { $_[0]->as_string }, bool => sub { 1 }, fallback => 1;

sub _new {
    my ($class, $text, $message, $errno, @rest) = @_;
    my @places;
    while (my ($file, $line, $column) = splice @rest, 0, 3) {
        push @places, { file => $file, line => 0 + $line, column => 0 + $column };
    }
    my %place = %{ shift @places || {} };
    return defined $text
        ? bless { %place, _text => "$text\n", message => $message, errno => 0 + $errno, includes => \@places }, $class
        : undef;
}

sub message   { return shift->{message} }
sub errno     { return shift->{errno} }
sub file      { return shift->{file} }
sub line      { return shift->{line} }
sub column    { return shift->{column} }
sub includes  { return shift->{includes} }
sub as_string { return shift->{_text} }

1;
