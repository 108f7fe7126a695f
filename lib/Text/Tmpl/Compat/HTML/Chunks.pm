package HTML::Chunks;    ## no critic (RequireFilenameMatchesPackage)

use strict;
use warnings;
no warnings 'recursion';
use Text::Tmpl::Dialect;

our $VERSION = '1.55';

# While a class has these very methods, the glue does their work itself for plain values.
Text::Tmpl::Dialect::mark_stock($_) for \&outputAsChunk, \&outputData, \&getDataValue;

*output           = \&Text::Tmpl::Dialect::output_chunk;
*outputBasicChunk = \&Text::Tmpl::Dialect::output_basic_chunk;

sub DATA_REGEX { return qr/##[\w.]+##/ }

sub new {
    my ($class, @files) = @_;
    my $self = bless {}, $class;
    $self->init(@files);
    return $self;
}

sub init {
    my ($self, @files) = @_;
    @{$self}{qw(chunk dataStack default crush cascade)} = ({}, [], undef, 1, 1);
    $self->read(@files) if @files;
    return;
}

sub read {    ## no critic (ProhibitBuiltinHomonyms)
    my ($self, @files) = @_;
    return $self->readChunkFile(@files);
}

sub readChunkFile {
    my ($self, @files) = @_;
    for my $file (@files) {
        if (_is_for_loader($self, $file)) {
            _store($self, Text::Tmpl::Dialect::read_chunk_file($file, !!$self->{crush}));
        }
        elsif (defined(my $text = _read_handle($self, $file))) {
            _define($self, $text);
        }
        else {
            warn "Can't open file [", $file // '', "]\n";
        }
    }
    return;
}

sub readSimpleFile {
    my ($self, @files) = @_;
    for my $file (@files) {
        my $text =
              _is_for_loader($self, $file)
            ? Text::Tmpl::Dialect::read_file($file)
            : _read_handle($self, $file);
        my @pairs = Text::Tmpl::Dialect::define_simple_chunks($text);
        $self->addNamedChunk(splice @pairs, 0, 2) while @pairs;
    }
    return;
}

sub getFilehandle {
    my (undef, $file) = @_;
    return $file if ref $file;
    my $is_name = defined $file && index($file, "\0") < 0 && !-d $file;
    my $handle;
    return $is_name && open($handle, '<', $file) ? $handle : undef;    ## no critic (RequireBriefOpen)
}

my $stock_getFilehandle = \&getFilehandle;

sub _is_for_loader {
    my ($self, $file) = @_;
    return
           !ref $file
        && $self->can('getFilehandle') == $stock_getFilehandle
        && Text::Tmpl::Dialect::is_readable_file($file);
}

sub _read_handle {
    my ($self, $file) = @_;
    my $handle = $self->getFilehandle($file) or return;
    my $text   = '';
    while (defined(my $line = readline $handle)) {
        $text .= $line;
    }
    close $handle;
    return $text;
}

sub addChunk {
    my ($self, @texts) = @_;
    _define($self, $_) for @texts;
    return;
}

sub addNamedChunk {
    my ($self, $name, $text) = @_;
    _define($self, $text, $name) if length $name && length $text;
    return;
}

sub _define {
    my ($self, $text, $name) = @_;
    my $source = ref $text ? $text : \$text;
    return _store($self, Text::Tmpl::Dialect::define_chunks(${$source}, !!$self->{crush}, $name));
}

sub _store {
    my ($self, %chunks) = @_;
    @{ $self->{chunk} }{ keys %chunks } = values %chunks;
    return;
}

# These two pass @_ on, because a routine may assign to the caller's extra arguments.
sub outputAsChunk {    ## no critic (RequireArgUnpacking)
    my ($self, $text, $data) = splice @_, 0, 3;
    return if !length $text;
    my $stack = $self->{dataStack} //= [];
    local $stack->[ @{$stack} ] = $data ||= {};
    $self->outputBasicChunk(ref $text ? $text : \$text, @_);
    return $data;
}

sub outputData {    ## no critic (RequireArgUnpacking)
    my ($self, $name) = splice @_, 0, 2;
    my $value = $self->getDataValue($name);
    return $value->($self, $name, @_) if ref $value eq 'CODE';
    return Text::Tmpl::Dialect::print_selected($value // '');
}

sub getDataValue {
    my ($self, $name) = @_;
    my $stack = $self->{dataStack} // [];
    for my $level (1 .. @{$stack}) {
        my $data = $stack->[ -$level ];
        if (exists $data->{$name}) {
            my $value = $data->{$name};
            return length $value ? $value : $self->{default};
        }
        last if !$self->{cascade};
    }
    return $self->{default};
}

sub getChunk {
    my ($self, $name) = @_;
    return $self->{chunk}{ $name // '' };
}

sub getChunkNames {
    my ($self) = @_;
    return keys %{ $self->{chunk} };
}

sub getChunkHash {
    my ($self) = @_;
    return { %{ $self->{chunk} } };
}

sub setCrush {
    my ($self, $on) = @_;
    return _exchange($self, crush => $on);
}

sub crush {
    my ($self, @on) = @_;
    return $self->setCrush(@on);
}

sub setCascade {
    my ($self, $on) = @_;
    return _exchange($self, cascade => $on);
}

sub setDefaultDataValue {
    my ($self, $value) = @_;
    return $self->{default} = $value;
}

sub _exchange {
    my ($self, $setting, $new) = @_;
    (my $old, $self->{$setting}) = ($self->{$setting}, $new);
    return $old;
}

1;

__END__

=head1 NAME

Text::Tmpl::Compat::HTML::Chunks - HTML::Chunks 1.55 on Text::Tmpl's engine

=head1 SYNOPSIS

    use Text::Tmpl::Compat;
    use HTML::Chunks;

    my $chunks = HTML::Chunks->new;    # or new('page.html')
    $chunks->addChunk( '<!-- BEGIN list --><ul>##items##'
            . '<!-- BEGIN item --><li>##name##</li><!-- END -->'
            . "</ul>\n<!-- END -->" );

    my $items = sub { $chunks->output( item => { name => $_ } ) for qw(Ann Bob) };
    $chunks->output( list => { items => $items } );    # <ul><li>Ann</li><li>Bob</li></ul>

=head1 TEMPLATES

C<< <!-- BEGIN name --> >> ... C<< <!-- END --> >> defines a chunk. A marker is in
any case and on one line, with white space after the keyword and before the
C<< --> >>. Whatever follows C<END> is ignored. A name has word characters and dots.

A chunk inside another is lifted out of it, and text outside chunks is dropped, so
a file can be a page that a browser shows. A later definition replaces an earlier.

C<##name##> is a data element. If it is the whole of an HTML comment, its value
replaces the comment.

=head1 METHODS

=head2 Defining chunks

=over

=item new(@files), init(@files)

C<new> makes an engine and calls C<init>, which resets it and reads the files.

=item readChunkFile(@files), read(@files)

Each is a name, or a handle, which is read and closed. One that cannot be opened warns.

=item readSimpleFile(@files)

Each line is a name, white space, and that chunk's text. A line that starts with
C<#> is a comment. A missing file is passed over.

=item addChunk(@texts)

Like C<readChunkFile>, for strings or references to strings.

=item addNamedChunk($name, $text)

Defines one chunk from a string, or a reference to one, that needs no markers.

=item getChunk($name), getChunkNames, getChunkHash

A chunk's text; all names; a reference to a new hash of both.

=item setCrush($on), crush($on)

With crush on, as it is at first, each run of two or more white-space characters
becomes a newline when a chunk's C<END> is read. A CR LF is such a run. Returns
the old setting.

=back

=head2 Printing

=over

=item output($name, \%data, @extra)

Prints the chunk to the selected handle, which may be tied or in memory. An unknown
chunk prints nothing. A value that is a code reference is called with
C<($engine, $element_name, @extra)> and prints for itself. Its C<die> reaches the
caller, and what came before it has been printed.

=item outputAsChunk($text, \%data, @extra)

The same for a string, or a reference to one.

=item setCascade($on)

With cascade on, as it is at first, an C<output> inside a routine sees the outer
calls' data too. Returns the old setting.

=item setDefaultDataValue($value)

What a missing or empty value prints.

=back

=head1 SUBCLASSING

The object is a hash. Printing goes through C<output>, C<outputAsChunk>,
C<outputBasicChunk(\$text, @extra)>, then for each element C<outputData($name, @extra)>
and C<getDataValue($name)>. Files are opened by C<getFilehandle($file)>. A subclass
may override any of these. C<DATA_REGEX> gives the pattern of an element, but
overriding it changes nothing.

=head1 SEE ALSO

L<HTML::Chunks::Super|Text::Tmpl::Compat::HTML::Chunks::Super>,
L<HTML::Chunks::Local|Text::Tmpl::Compat::HTML::Chunks::Local>, L<Text::Tmpl::Compat>.

The original is by Mark W Blythe and Dave Balmer, Jr.

=cut
