package Text::Tmpl::Data;

# Private: copies data that holds ties or objects into plain data, which the glue can walk
# without running Perl code.
use strict;
use warnings;
no warnings 'recursion';    ## no critic (ProhibitNoWarnings) The depth has a limit of its own.
use Carp         qw(croak);
use Scalar::Util qw(blessed refaddr);

our @CARP_NOT = qw(Text::Tmpl);

my ($EBADARG, $EPARSE) = (3, 10);

sub _plain_copy {
    my (undef, $data, $max_depth) = @_;
    return _copy($data, $max_depth + 1, {});
}

sub _copy {
    my ($data, $levels, $seen) = @_;
    return undef if !defined $data;    ## no critic (ProhibitExplicitReturnUndef) It keeps its place in a list.
    return _copy_object($data) if defined blessed $data;
    my $type = ref $data;
    return $data   if $type eq 'CODE';
    return $data   if $type eq q{} && ref \$data eq 'SCALAR';    # A float keeps its exact value.
    return "$data" if $type ne 'HASH' && $type ne 'ARRAY';

    # Holding the original keeps its address from being used again.
    my $known = $seen->{ refaddr $data };
    return $known->{copy} || _refuse($EBADARG, 'the data holds a cycle') if $known;
    _refuse($EPARSE, 'the data is deeper than the limit max_depth')      if !$levels;
    $known = $seen->{ refaddr $data } = { original => $data };

    # A snapshot, because an overloaded value may change the container.
    my @items = $type eq 'HASH' ? Text::Tmpl::_pairs($data) : @{$data};
    @items = map { _copy($_, $levels - 1, $seen) } @items;
    return $known->{copy} = $type eq 'HASH' ? {@items} : \@items;
}

sub _copy_object {
    my ($object) = @_;
    return Text::Tmpl::raw(${$object}) if ref $object eq 'Text::Tmpl::Raw';

    # The same test as the glue's, which an overridden `can` does not sway.
    my $is_iterator = grep { UNIVERSAL::can($object, $_) } qw(fetchrow_hashref next);    ## no critic (ProhibitUniversalCan)
    return "$object" if !$is_iterator;
    return $object   if !Text::Tmpl::_has_own_string($object);
    return bless [ "$object", $object ], 'Text::Tmpl::Data::_PrintableIterator';
}

sub _refuse {
    my ($errno, $message) = @_;
    Text::Tmpl::_fail($errno, $message);
    croak "Text::Tmpl: $message";
}

1;
