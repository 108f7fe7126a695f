package Text::Tmpl::DBI;

use strict;
use warnings;
use Carp         qw(croak);
use Scalar::Util qw(blessed);
use Text::Tmpl   ();

our $VERSION = '1.00';

sub attach {
    my ($context, $dbh) = @_;
    croak 'Usage: Text::Tmpl::DBI::attach($context, $dbh)' if !blessed $dbh || !$dbh->can('prepare');

    # Prepared statements that no loop is reading. `prepare_cached` will not do: with some drivers it
    # hands out a statement as soon as its last row is read, while a loop still holds it.
    my %idle;
    return Text::Tmpl::_register_query($context, 'sql', 'endsql', sub { _execute($dbh, \%idle, @_) });
}

sub _execute {
    my ($dbh, $idle, $statement, @values) = @_;
    croak 'Text::Tmpl::DBI: "sql" takes no named arguments' if grep { ref } @values;

    # The statement is the template's own, and is tainted only for standing beside the values.
    ($statement) = $statement =~ /\A(.*)\z/s;

    my $sth = delete $idle->{$statement} || $dbh->prepare($statement) or _fail($dbh);
    $sth->execute(@values)                                            or _fail($sth);
    return [] if !$sth->{NUM_OF_FIELDS};
    return bless { sth => $sth, statement => $statement, idle => $idle }, 'Text::Tmpl::DBI::_Rows';
}

sub _fail {
    my ($handle) = @_;
    croak 'Text::Tmpl::DBI: ', $handle->errstr;
}

sub Text::Tmpl::DBI::_Rows::next {
    my ($self) = @_;
    my $row = $self->{sth}->fetchrow_hashref;
    return $row if $row;

    # Without RaiseError, a fetch that fails looks like the last row.
    _fail($self->{sth}) if $self->{sth}->err;

    # Only a statement that is read to its end is kept. Any other goes with its loop, and so do its locks.
    $self->{idle}{ $self->{statement} } = delete $self->{sth};
    return;
}

1;
