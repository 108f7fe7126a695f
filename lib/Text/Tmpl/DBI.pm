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
    return Text::Tmpl::_register_query($context, 'sql', 'endsql', sub { _execute($dbh, @_) });
}

sub _execute {
    my ($dbh, $statement, @values) = @_;
    croak 'Text::Tmpl::DBI: "sql" takes no named arguments' if grep { ref } @values;

    # The statement is the template's own, and is tainted only for standing beside the values.
    ($statement) = $statement =~ /\A(.*)\z/s;

    # With 3, a statement that is still being read, as in a recursive include, is left alone.
    my $sth = $dbh->prepare_cached($statement, undef, 3) or _fail($dbh);
    $sth->execute(@values)                               or _fail($sth);
    return $sth->{NUM_OF_FIELDS} ? bless { sth => $sth }, 'Text::Tmpl::DBI::_Rows' : [];
}

sub _fail {
    my ($handle) = @_;
    croak 'Text::Tmpl::DBI: ', $handle->errstr;
}

# Without RaiseError, a fetch that fails looks like the last row.
sub Text::Tmpl::DBI::_Rows::next {
    my ($self) = @_;
    my $row = $self->{sth}->fetchrow_hashref;
    _fail($self->{sth}) if !$row && $self->{sth}->err;
    return $row;
}

# A render that stops early must not leave the statement holding locks.
sub Text::Tmpl::DBI::_Rows::DESTROY {
    my ($self) = @_;
    $self->{sth}->finish if $self->{sth} && $self->{sth}{Active};
    return;
}

1;
