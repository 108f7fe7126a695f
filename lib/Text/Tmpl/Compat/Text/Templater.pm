package Text::Templater;    ## no critic (RequireFilenameMatchesPackage)

use strict;
use warnings;
use Scalar::Util qw(blessed);
use Text::Tmpl::Dialect;
use Text::Tmpl::Statement;

our $VERSION = '1.4';

# Scripts compare against these numbers and messages.
my %PROBLEMS;

BEGIN {
    %PROBLEMS = (
        201 => [ ERR_NO_SOURCE           => 'Undefined value for template source' ],
        202 => [ ERR_UNMATCHED_CLOSING   => 'Unmatched closing tag' ],
        203 => [ ERR_MALFORMED_STRUCTURE => 'Malformed data structure' ],
        601 => [ WAR_UNMATCHED_OPENING   => 'Unmatched opening tag' ],
        602 => [ WAR_TAG_NO_NAME         => 'A tag with no name does not make sense' ],
        603 => [ WAR_MALFORMED_NULLOUT   => 'The nullout property should be yes or no' ],
        604 => [ WAR_MALFORMED_INDEX     => 'The index property can only have integer value' ],
        605 => [ WAR_UNDEFINED_LIST      => 'Undefined list element in list parsing' ],
        606 => [ WAR_MALFORMED_LIST      => 'List attribute malformed' ],
        607 => [ WAR_UNDEFINED_DATA      => 'Associated data not found' ],
    );
}
use constant    ## no critic (ProhibitConstantPragma)
    +{ map { $PROBLEMS{$_}[0] => { NO => 0 + $_, MSG => $PROBLEMS{$_}[1] } } keys %PROBLEMS };

sub new {
    my ($class, $tag) = @_;
    my $self = bless { TAGNAME => length $tag ? $tag : 'tpl', source => undef, data => undef }, $class;
    _forget_problems($self);
    return $self;
}

sub setSource {
    my ($self, @source) = @_;
    ($self->{source}) = @source if @source;
    return $self->{source};
}

sub setData {
    my ($self, @data) = @_;
    if (@data) {
        my ($data) = @data;
        $self->{data} = $self->getDataSTH($data) // $self->getDataCGI($data) // $data;
    }
    return $self->{data};
}

sub getDataCGI {
    my (undef, $query) = @_;
    my $columns;
    if (blessed $query && ($query->isa('CGI') || $query->isa('CGI::Simple'))) {
        my $values = $query->can('multi_param') // $query->can('param');
        $columns = { map { $_ => [ $query->$values($_) ] } $query->param };
    }
    return $columns;
}

sub getDataSTH {
    my (undef, $statement) = @_;
    my $columns;
    if (blessed $statement && $statement->isa('DBI::st')) {
        $columns = {};
        _refuse_fault(Text::Tmpl::Statement->_fault_at_start($statement));
        while (my $row = $statement->fetchrow_hashref) {
            push @{ $columns->{$_} }, $row->{$_} for keys %{$row};
        }
        _refuse_fault(Text::Tmpl::Statement->_fault_at_end($statement));
    }
    return $columns;
}

sub _refuse_fault {
    my ($fault) = @_;
    return $fault && Text::Tmpl::Dialect::refuse("Text::Templater: $fault");
}

sub parse {
    my ($self) = @_;
    _forget_problems($self);
    my ($output, @problems) =
        defined $self->{source}
        ? Text::Tmpl::Dialect::parse_templater(@{$self}{qw(source TAGNAME data)})
        : (undef, ERR_NO_SOURCE->{NO}, 1, 1);

    # Tied data may have parsed with this object meanwhile.
    _forget_problems($self);
    while (my ($number, $line, $column) = splice @problems, 0, 3) {
        my ($name, $text) = @{ $PROBLEMS{$number} };
        $text .= " at ln $line, co $column";
        if ($name =~ /\AERR/) {
            $self->{error} = { no => $number, msg => "Error: $text" };
            next;
        }
        push @{ $self->{warnings}{no} },  $number;
        push @{ $self->{warnings}{msg} }, "Warning: $text";
    }
    return $output;
}

sub _forget_problems {
    my ($self) = @_;
    @{$self}{qw(error warnings)} = ({}, { no => [], msg => [] });
    return;
}

sub getError {
    my ($self) = @_;
    return $self->{error}{msg};
}

sub getErrorNo {
    my ($self) = @_;
    return $self->{error}{no};
}

sub getWarnings {
    my ($self) = @_;
    return @{ $self->{warnings}{msg} };
}

sub getWarningsNo {
    my ($self) = @_;
    return @{ $self->{warnings}{no} };
}

1;

__END__

=head1 NAME

Text::Tmpl::Compat::Text::Templater - Text::Templater 1.4 on Text::Tmpl's engine

=head1 SYNOPSIS

    use Text::Tmpl::Compat;
    use Text::Templater;

    my $templater = Text::Templater->new;
    $templater->setSource( '<tpl name="who" list="SIDE:left,right">'
            . '[<tpl name="who" /> is <tpl name="age" />, SIDE]</tpl>' );
    $templater->setData( { who => [qw(Ann Bob)], age => [ 31, 27 ] } );

    my $text = $templater->parse // die $templater->getError;
    print "$text\n";    # [Ann is 31, left][Bob is 27, right]

=head1 TEMPLATES

The data is a hash of arrays, the I<columns>. An item may be such a hash again.

C<< <tpl name="a" /> >> prints an item of C<a>: the one at the index of the innermost
loop, or the first outside any loop. C<< <tpl name="a">...</tpl> >> loops over C<a>.
In the name C<a.b>, C<a> is at the index of the enclosing loop over C<a> (the
outermost, if there are several), or at 0.

Attribute values are in double quotes, and a tag ends at the first C<< > >>.

=over

=item index="n", or a[n] in the name

That item, or where the loop starts. A negative index counts from the end.

=item nullout="yes"

The loop skips undefined and empty items.

=item list="X:a,b"

In the loop's own text, but not in inner loops or tags, C<X> stands for each value
in turn. A backslash quotes the next character. A loop may have several lists.

=item id="k"

Records the value, or each row's, and does not print it. It replaces C<"#k"> where
that is the whole value of an attribute in the page's own markup, before or after.

=back

=head1 METHODS

=over

=item new($tag_name)

The tag's name is C<tpl> unless you give another.

=item setSource($text), setData($data)

Each sets if it has an argument, and returns the current value. C<setData> converts
a CGI object to its parameters, and an executed DBI statement to its columns.

=item getDataCGI($query), getDataSTH($statement)

Those conversions. Each returns undef for any other kind of argument.

=item parse

Returns the text, or undef after an error. It dies only past one of the
L<limits|Text::Tmpl::Compat/WHAT THEY SHARE>, or if tied data dies.

=item getError, getErrorNo, getWarnings, getWarningsNo

The last parse's error and list of warnings, as messages or as numbers. A message
ends in C<at ln L, co C>. A tag gives each of its warnings once.

=back

=head1 ERRORS AND WARNINGS

Each constant is a hash with C<NO> and C<MSG>, as in
C<< Text::Templater::ERR_NO_SOURCE->{NO} >>.

    201  ERR_NO_SOURCE            there is no source
    202  ERR_UNMATCHED_CLOSING    a loop is never closed
    203  ERR_MALFORMED_STRUCTURE  the data has no array or hash where the name needs one
    601  WAR_UNMATCHED_OPENING    a closing tag closes nothing
    602  WAR_TAG_NO_NAME          a tag has no name
    603  WAR_MALFORMED_NULLOUT    nullout is not yes or no
    604  WAR_MALFORMED_INDEX      an index is not an integer
    605  WAR_UNDEFINED_LIST       a list is empty
    606  WAR_MALFORMED_LIST       a list lacks its constant or its colon
    607  WAR_UNDEFINED_DATA       there is no such data

=head1 SEE ALSO

L<Text::Tmpl::Compat>. The original is by Mathieu Gagnon.

=cut
