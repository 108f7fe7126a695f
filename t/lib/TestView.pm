package TestView;

# Views of the current folder with the delimiters [ and ], and tests of what they print and how they fail.
use strict;
use warnings;

use Exporter   qw(import);
use Test::More ();
use Text::Tmpl;
use Text::Tmpl::View;

our @EXPORT_OK = qw(view shows refuses both both_refuse);

sub view {
    my @options = @_;
    return Text::Tmpl::View->new(dir => q{.}, delimiters => [qw([ ])], @options);
}

# A context that is set up as a view is.
sub _context {
    my ($data, %options) = @_;
    my ($filters, $tags) = delete @options{qw(filters tags)};
    my $context = Text::Tmpl->new->set_options(safe => 1, syntax => 'extended', encoding => 'UTF-8', %options);
    $context->set_delimiters('[', ']');
    $context->set_dir('./');
    $context->register_filter($_ => $filters->{$_}) for keys %{ $filters // {} };
    $context->register_simple($_ => $tags->{$_})    for keys %{ $tags    // {} };
    return $context->set_data($data) && $context;
}

sub _in_view {
    my ($template, $data, @options) = @_;
    return eval { view(@options)->render_string($template, $data) } // "failed: $@";
}

sub _on_context {
    my ($template, @rest) = @_;
    return _context(@rest)->parse_string($template) // 'failed: ' . Text::Tmpl::last_error();
}

sub _label {
    my ($template) = @_;
    return substr($template, 0, 100) =~ s/[^ -"\$-~]/?/gr;
}

sub shows {
    my ($template, $data, $expected, @options) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return Test::More::is(_in_view($template, $data, @options), $expected, _label($template));
}

sub refuses {
    my ($template, $data, $pattern, @options) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return Test::More::like(_in_view($template, $data, @options), qr/\Afailed: .*?$pattern/s, _label($template) . ' fails');
}

# These two test a view, and a context with the data from `set_data`.
sub both {
    my ($template, $data, $expected, @options) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    shows($template, $data, $expected, @options);
    return Test::More::is(_on_context($template, $data, @options), $expected, '... on a context too');
}

sub both_refuse {
    my ($template, $data, $pattern, @options) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    refuses($template, $data, $pattern, @options);
    return Test::More::like(_on_context($template, $data, @options), qr/\Afailed: .*?$pattern/s, '... on a context too');
}

1;
