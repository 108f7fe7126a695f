package TestOptions;

# Contexts with options and data, and tests of what they print and how they fail.
use strict;
use warnings;

use Exporter qw(import);
use File::Spec;
use Test::More ();
use Text::Tmpl;

our @EXPORT_OK = qw(with_options extended gives fails death warnings_of iterator run_perl);

# A context with the delimiters [ and ].
sub with_options {
    my ($options, %data) = @_;
    my $context = Text::Tmpl->new->set_options(%{$options});
    $context->set_delimiters('[', ']');
    $context->set_data(\%data);
    return $context;
}

sub extended {
    my %data = @_;
    return with_options({ syntax => 'extended' }, %data);
}

sub gives {
    my ($context, $template, $expected, $name) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    my $output = $context->parse_string($template);
    return Test::More::is($output // 'failed: ' . Text::Tmpl::last_error(), $expected, $name // _label($template));
}

# Tests that a template gives undef, this errno, and an error whose text matches.
sub fails {
    my ($context, $template, $errno, $pattern, $name) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    my $output = $context->parse_string($template);
    my $got    = defined $output ? "printed '$output'" : Text::Tmpl::errno() . ' ' . Text::Tmpl::last_error();
    return Test::More::like($got, qr/\A$errno .*?$pattern/s, $name // _label($template) . ' fails');
}

sub _label {
    my ($template) = @_;
    return substr($template, 0, 100) =~ s/[^ -~]/?/gr;
}

# What the code dies with, or undef.
sub death {
    my ($code) = @_;
    return eval { $code->(); 1 } ? undef : $@;
}

sub warnings_of {
    my ($code) = @_;
    my @warnings;
    local $SIG{__WARN__} = sub { push @warnings, @_ };
    $code->();
    return \@warnings;
}

# An object whose `next` gives these rows, or what a code reference among them returns. It counts its {calls}.
sub iterator {
    my @rows = @_;
    return bless { rows => \@rows, calls => 0 }, 'TestOptions::Iterator';
}

sub TestOptions::Iterator::next {
    my ($self) = @_;
    $self->{calls}++;
    my $row = shift @{ $self->{rows} };
    return ref $row eq 'CODE' ? $row->() : $row;
}

# What another perl prints, with the module loaded.
sub run_perl {
    my @arguments = @_;
    my @includes  = map { '-I' . File::Spec->rel2abs($_) } grep { !ref } @INC;
    open my $child, '-|', $^X, @includes, '-MText::Tmpl', @arguments or die "$^X: $!\n";
    my $output = do { local $/ = undef; <$child> };
    close $child or return "$output (status $?)";
    return $output;
}

1;
