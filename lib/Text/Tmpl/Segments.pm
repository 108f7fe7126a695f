package Text::Tmpl::Segments;

use strict;
use warnings;
use Exporter qw(import);
use Text::Tmpl::Dialect;

our $VERSION = '1.00';

## no critic (ProhibitAutomaticExportation)
our @EXPORT = qw(ExtractAllSegments ReplaceVariable InsertAtPlaceholder FlushPlaceholders ReadFile);
## use critic

sub ExtractAllSegments {
    my ($text, $segments) = @_;
    if (!UNIVERSAL::isa($segments, 'HASH')) {    ## no critic (ProhibitUniversalIsa)
        Text::Tmpl::Dialect::refuse('ExtractAllSegments needs a reference to a hash for the segments');
    }
    my ($page, %found) = Text::Tmpl::Dialect::extract_segments($text);
    @{$segments}{ keys %found } = values %found;
    return $page;
}

sub ReplaceVariable {
    my ($text, $name, $value) = @_;
    return _edit($text, \&Text::Tmpl::Dialect::replace_variable, $name, $value);
}

sub InsertAtPlaceholder {
    my ($text, $name, $value) = @_;
    return _edit($text, \&Text::Tmpl::Dialect::insert_at_placeholder, $name, $value);
}

sub FlushPlaceholders {
    my ($text) = @_;
    return _edit($text, \&Text::Tmpl::Dialect::flush_placeholders);
}

sub ReadFile {
    my ($path) = @_;
    return 0 if !Text::Tmpl::Dialect::is_readable_file($path);
    return Text::Tmpl::Dialect::read_file($path) =~ tr/\r//dr;
}

sub _edit {
    my ($text, $edit, @arguments) = @_;
    Text::Tmpl::Dialect::refuse('The text is changed in place, so pass a reference to it, as in \$text') if !ref $text;
    (${$text}, my $count) = $edit->(${$text}, @arguments);
    return $count ? 0 + $count : !1;
}

1;

__END__

=head1 NAME

Text::Tmpl::Segments - cut a page into named segments, fill them, and put them back

=head1 SYNOPSIS

    use Text::Tmpl::Segments;

    my $source = "<ul><segment item><li>{name}</li></segment></ul>\n";
    my $page   = ExtractAllSegments( $source, \my %segments );

    my $items = '';
    for my $name (qw(Ann Bob)) {
        my $item = $segments{item};
        ReplaceVariable( \$item, name => $name );
        $items .= $item;
    }
    InsertAtPlaceholder( \$page, item => $items );
    FlushPlaceholders( \$page );
    print $page;    # <ul><li>Ann</li><li>Bob</li></ul>

=head1 DESCRIPTION

A segment template has no loops and no conditions. It marks the parts of a page,
and the script decides which to use, and how often.

All five functions are exported. Tags and names are case-sensitive, and a name is
never a pattern. Each call makes one pass, and does not scan what it inserts; but
a later call sees the whole text, earlier values included. So replace a visitor's
values last, and escape them yourself.

The three functions that change a text return how many variables or placeholders
they have replaced, or false for none, as C<s///g> does.

=head1 FUNCTIONS

=over

=item ExtractAllSegments($text, \%segments)

Moves each C<< <segment name>...</segment> >> into the hash, innermost first and
without one leading newline. Returns the rest, with C<< <!-- placeholder name --> >>
in the place of each. A name has no white space or angle brackets; of two segments
with one name, the one that ends last wins. A tag without its partner is text.

=item ReplaceVariable(\$text, $name, $value)

Replaces every C<{name}>. An undefined value is empty.

=item InsertAtPlaceholder(\$text, $name, $value)

Replaces every placeholder of that name.

=item FlushPlaceholders(\$text)

Removes the placeholders that are left, and squeezes three or more newlines to two.

=item ReadFile($path)

Returns the file's bytes without carriage returns or a byte-order mark. Returns 0
if it cannot be read, with the reason in C<$!>.

=back

=head1 SEE ALSO

L<Text::Tmpl::Compat/WHAT THEY SHARE>, for the limits.

=cut
