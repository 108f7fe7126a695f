package Text::Tmpl::DBI;

use strict;
use warnings;
use Carp         qw(croak);
use Scalar::Util qw(blessed);
use Text::Tmpl   ();

our $VERSION = '1.00';

my $LARGEST_INTEGER = 9_223_372_036_854_775_807;
my $DIGITS          = 17;                           # as many as a double has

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

    my $sth    = delete $idle->{$statement} || $dbh->prepare($statement) or _fail($dbh);
    my $needed = $sth->{NUM_OF_PARAMS} // @values;

    # Given no values, a statement would run with those of its last call.
    croak "Text::Tmpl::DBI: the statement needs $needed value(s) and has " . @values if !@values && $needed;
    _bind_with_types($sth, splice @values) if @values == $needed && _needs_types($dbh);
    $sth->execute(@values) or _fail($sth);
    return [] if !$sth->{NUM_OF_FIELDS};

    # A statement learns its columns once, and those that * stands for may change.
    my $may_keep = $statement !~ /(?<![(])[*]/;
    return bless { sth => $sth, statement => $statement, idle => $may_keep ? $idle : {} }, 'Text::Tmpl::DBI::_Rows';
}

# SQLite takes any text to be greater than any number. Other databases read a value as its place in the statement
# demands, and there a type would do harm: MySQL finds every word equal to the number 0.
sub _needs_types {
    my ($dbh) = @_;
    return $dbh->isa('DBI::db') && $dbh->{Driver}{Name} =~ /\ASQL(?:ite|cipher)/;
}

# A type outlasts its value, so each call names them all.
sub _bind_with_types {
    my ($sth, @values) = @_;
    $sth->bind_param($_ + 1, _with_type($values[$_])) or _fail($sth) for keys @values;
    return;
}

# A value is a number only if Perl would write that number so: then nothing of it is lost.
sub _with_type {
    my ($value) = @_;
    my ($whole, $fraction, $exponent) = ($value // '') =~ /\A(-?[0-9]+)([.][0-9]+)?(?:e([-+][0-9]+))?\z/;
    return ($value, DBI::SQL_VARCHAR()) if !defined $whole || 0 + $value ne $value;

    # The driver reads no exponents.
    return (sprintf('%.*f', $exponent < 0 ? $DIGITS - $exponent : 1, $value), DBI::SQL_DOUBLE()) if defined $exponent;
    return ($value, DBI::SQL_DOUBLE()) if defined $fraction;
    return ($value, $value <= $LARGEST_INTEGER ? DBI::SQL_BIGINT() : DBI::SQL_VARCHAR());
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
