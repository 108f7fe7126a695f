package Text::Tmpl::Stream;

# Private: the writing half of `render_to`.
use strict;
use warnings;
use Carp         qw(croak);
use Errno        ();
use IO::Handle   ();
use Scalar::Util qw(blessed openhandle);

our @CARP_NOT = qw(Text::Tmpl);

my $EFOPEN = 9;

sub _render_to {
    my (undef, $context, $target, @file) = @_;
    croak 'Usage: $context->render_to($handle, $file)' if @file != 1;
    my ($print, $flush) = _operations($target);
    my $failure;
    my $attempt = sub {
        my ($operation, @arguments) = @_;
        local $! = 0;
        return 1 if $operation->(@arguments);
        $failure = $!;
        return 0;
    };
    my $write = sub { !length $_[0] || $attempt->($print, $_[0]) };
    return 1 if Text::Tmpl::_stream_file($context, $file[0] // undef, $write) && $attempt->($flush);
    if (defined $failure) {
        Text::Tmpl::_fail($EFOPEN, 'the page cannot be written: ' . ($failure || 'print failed'));
        $! = $failure;    ## no critic (RequireLocalizedPunctuationVars) The caller reads it.
    }
    return undef;         ## no critic (ProhibitExplicitReturnUndef) As `parse_file` does.
}

# How to print to the target, and how to flush it. A full disk may show only in the flush.
sub _operations {
    my ($target) = @_;
    my $handle = openhandle($target);
    if (!$handle) {
        return (sub { $target->print(@_) }, sub { 1 })
          if blessed $target && $target->can('print') && !$target->isa('GLOB') && !$target->isa('IO::Handle');
        croak 'Text::Tmpl: render_to takes an open handle, or an object with a print method';
    }
    my $is_tied     = tied *{$handle};
    my @layers      = $is_tied ? () : PerlIO::get_layers($handle, output => 1);
    my $takes_bytes = !$is_tied && !grep { $_ eq 'utf8' } @layers;
    my $hides_error = grep               { /\Aencoding/ } @layers;
    my $print       = sub {
        my ($text) = @_;

        # Perl would choose between Latin-1 and UTF-8 anew for each piece.
        utf8::encode($text) if $takes_bytes && utf8::is_utf8($text);
        local $\ = undef;
        return print({$handle} $text) && !($hides_error && _has_write_error());
    };
    return ($print, sub { $is_tied || IO::Handle::flush($handle) && !IO::Handle::error($handle) });
}

# An :encoding layer drops what it cannot write and reports success. Only $! tells.
sub _has_write_error {
    return scalar grep { $!{$_} } qw(ENOSPC EDQUOT EFBIG EIO EPIPE ECONNRESET);
}

1;
