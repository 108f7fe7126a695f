package Comparison;

# Finds where two headers differ in shape. Each may have its own names for things.
use strict;
use warnings;

use List::Util qw(first reduce);

sub new {
    my ($class, $rust, $c) = @_;
    return bless { rust => $rust, c => $c, compared => {}, partners => {} }, $class;
}

# A message for each difference between a type of Rust's and one of C's.
sub differences {
    my ($self, $where, @types) = @_;
    my ($rust, $c) = ($self->{rust}->resolve($types[0]), $self->{c}->resolve($types[1]));
    my $kinds = "$rust->{kind} $c->{kind}";
    return $self->_pointers($where, $rust, $c)   if $kinds eq 'pointer pointer';
    return $self->_small_enum($where, $rust, $c) if $kinds eq 'enum name' && $rust->{stored_as};

    # Rust takes the bits of such a union as its first member.
    return $self->differences($where, $rust, $c->{members}[0][1]) if $kinds eq 'name union';
    my $mismatch = "$where is " . _describe($rust) . ' in Rust, and ' . _describe($c) . ' in C';
    return $mismatch if _describe($rust) ne _describe($c);
    return $self->differences($where, $rust->{to}, $c->{to}) if $rust->{kind} eq 'array';
    return if !$rust->{members} || $self->{compared}{"$rust->{members} $c->{members}"}++;
    return _enumerators($where, $rust, $c) if $rust->{kind} eq 'enum';
    return $self->_members($where, $rust, $c),
      $rust->{result} ? $self->differences("$where, its result", $rust->{result}, $c->{result}) : ();
}

sub _describe {
    my ($type) = @_;
    return $type->{name} =~ s/\Achar\z/uint8_t/r       if $type->{kind} eq 'name';
    return "an array of $type->{length}"               if $type->{kind} eq 'array';
    return 'a pointer'                                 if $type->{kind} eq 'pointer';
    return "an enum in a $type->{stored_as}"           if $type->{kind} eq 'enum' && $type->{stored_as};
    return "$type->{kind}(" . @{ $type->{members} } . " members)";
}

sub _pointers {
    my ($self, $where, @pointers) = @_;
    my ($rust, $c) = ($self->{rust}->resolve($pointers[0]{to}), $self->{c}->resolve($pointers[1]{to}));
    my $is_untyped = grep { ($_->{name} // q{}) eq 'void' } $rust, $c;
    return "$where points to const on one side only" if !$is_untyped && !$rust->{is_const} != !$c->{is_const};

    # C may count a list of pairs by its items.
    $rust = $self->{rust}->resolve($rust->{to}) if $rust->{kind} eq 'array' && $c->{kind} ne 'array';
    my $is_opaque = $rust->{kind} eq 'name' && $rust->{name} =~ /\A[A-Z]/ && $c->{kind} eq 'name';
    return $self->differences($where, $rust, $c) if !$is_opaque;

    # Only its use tells which C name an opaque type has.
    my $in_c    = $self->{partners}{"rust $rust->{name}"} //= $c->{name};
    my $in_rust = $self->{partners}{"c $c->{name}"}       //= $rust->{name};
    return if $in_c eq $c->{name} && $in_rust eq $rust->{name};
    return "$where points to $rust->{name} in Rust and to $c->{name} in C, which are not one type elsewhere";
}

sub _members {
    my ($self, $where, $rust, $c) = @_;
    my %is_in_c = map { $_->[0] => 1 } @{ $c->{members} };
    my @differences;
    for my $index (0 .. $#{ $rust->{members} }) {
        my ($name, $type, $c_name, $c_type) = map { @{ $_->{members}[$index] } } $rust, $c;
        push @differences, length $name && $name ne $c_name && $is_in_c{$name}
          ? "$where has $name in Rust where it has $c_name in C"
          : $self->differences("$where, $c_name", $type, $c_type);
    }
    return @differences;
}

# The Rust name of an enumerator is the longest one that its C name ends in.
sub _counterpart {
    my ($c_name, $rust) = @_;
    my @endings = grep { $c_name =~ s/_//gr =~ /\Q$_->[0]\E\z/i } @{ $rust->{members} };
    return reduce { length $a->[0] > length $b->[0] ? $a : $b } @endings;
}

sub _enumerators {
    my ($where, $rust, $c) = @_;
    my @differences;
    for my $enumerator (@{ $c->{members} }) {
        my ($name, $value) = @{$enumerator};
        my $found = _counterpart($name, $rust);
        next if $found && $found->[1] == $value;
        push @differences, "$where: $name is $value, but " . ($found ? "$found->[0] is $found->[1]" : 'ends in no Rust name');
    }
    return @differences;
}

# C has an integer for it, and an enum without a name.
sub _small_enum {
    my ($self, $where, $rust, $c) = @_;
    return "$where is $rust->{stored_as} in Rust, and $c->{name} in C" if $rust->{stored_as} ne $c->{name};
    return if first { @{ $_->{members} } == @{ $rust->{members} } && !_enumerators($where, $rust, $_) } $self->{c}->enums;
    return "$where: no enum in C has these, in this order: " . join ', ', map { $_->[0] } @{ $rust->{members} };
}

1;
