package Text::Tmpl::Statement;

# Private: tells a DBI statement that has failed from one that has no more rows. Without RaiseError they look alike.
# Each method returns what is wrong, or nothing.
use strict;
use warnings;

# Before the first fetch, which would clear the error.
sub _fault_at_start {
    my (undef, $statement) = @_;
    return if !$statement->isa('DBI::st') || $statement->{Active};

    # `err` is the whole connection's, and any later call clears it. The count is the statement's own. It is
    # cleared, so that one failure is not held against a later run that finds no rows.
    if ($statement->{ErrCount} && $statement->rows <= 0) {
        my $reason = $statement->err ? $statement->errstr : 'it could not be executed';
        $statement->{ErrCount} = 0;
        return "a DBI statement has failed: $reason";
    }

    # Drivers answer `column_info` and its like with a sponge, which needs no executing.
    return if $statement->{Executed} || $statement->rows >= 0 || $statement->{Database}{Driver}{Name} eq 'Sponge';
    return 'a DBI statement was never executed';
}

# After a fetch that gave no row.
sub _fault_at_end {
    my (undef, $statement) = @_;
    return if !$statement->can('err') || !$statement->err;
    return 'a DBI statement has failed: ' . ($statement->can('errstr') && $statement->errstr || $statement->err);
}

1;
