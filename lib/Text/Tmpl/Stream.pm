package Text::Tmpl::Stream;

# Private: the writing half of `render_to`.
use strict;
use warnings;
use Carp         qw(croak);
use Scalar::Util qw(blessed openhandle);

our @CARP_NOT = qw(Text::Tmpl Text::Tmpl::View);

my $EFOPEN = 9;

sub _render_to {
    my (undef, $context, $target, @rest) = @_;
    croak 'Usage: $context->render_to($handle, $file, %options)' if @rest % 2 == 0;
    my ($file, @options) = @rest;
    return _send(sub { Text::Tmpl::_stream_file($context, $file // undef, $_[0]) }, $target, @options);
}

# Calls `$render` with code that writes a piece, and then flushes. Both return whether they have succeeded.
# Returns 1; or undef, with `$!` and the last error set if a write has failed.
sub _send {
    my ($render, $target, @options) = @_;
    my ($print, $flush) = _operations($target, @options);
    my $failure;
    my $attempt = sub {
        my ($operation, @arguments) = @_;
        local $! = 0;
        return 1 if $operation->(@arguments);
        $failure = $!;
        return 0;
    };
    return 1 if $render->(sub { !length $_[0] || $attempt->($print, $_[0]) }) && $attempt->($flush);
    if (defined $failure) {
        Text::Tmpl::_fail($EFOPEN, 'the page cannot be written: ' . ($failure || 'print failed'));
        $! = $failure;    ## no critic (RequireLocalizedPunctuationVars) The caller reads it.
    }
    return undef;
}

# How to print to the target, and how to flush it. A full disk may show only in the flush.
sub _operations {
    my ($target, %options) = @_;
    my $takes_bytes = delete $options{bytes};
    croak "Text::Tmpl: render_to has no option '$_'" for sort keys %options;

    my $handle = openhandle($target);
    my $tie    = $handle && tied *{$handle};
    return (sub { Text::Tmpl::_write($handle, $_[0]) }, sub { Text::Tmpl::_write($handle) }) if $handle && !ref $tie;
    croak 'Text::Tmpl: render_to takes an open handle, or an object with a print method'
      if !$handle && !_is_printer($target);

    $takes_bytes //= _is_known_to_take_bytes($handle ? $tie : $target);
    my $print = sub {
        my ($text) = @_;
        utf8::encode($text) if $takes_bytes && utf8::is_utf8($text);
        local $\ = undef;
        return $handle ? print {$handle} $text : $target->print($text);
    };
    return ($print, sub { 1 });
}

# A closed handle has a print method too.
sub _is_printer {
    my ($target) = @_;
    return blessed $target && $target->can('print') && !$target->isa('GLOB') && !$target->isa('IO::Handle');
}

# These would choose between Latin-1 and UTF-8 anew for each piece, or die.
sub _is_known_to_take_bytes {
    my ($object) = @_;
    return !*{$object}->{Encoding} if $object->isa('IO::Compress::Base');    # Its option Encode takes characters.
    return $object->isa('FCGI::Stream');
}

1;
