package Differential::Departures;

# Keeps a running script clear of the places where we differ from 0.33 on purpose, or notices that it
# has reached one. The generator avoids the departures that it can foresee; these depend on the run.
use strict;
use warnings;

use B ();
use Config;
use Text::Tmpl;

sub is_original { return Text::Tmpl->VERSION eq '0.33' }

sub new {
    my ($class) = @_;
    return bless { simple => {}, pair => {}, open_data => [] }, $class;
}

# --- Half definitions. Both sides count the script's definitions, and leave out the same calls.

sub note_success {
    my ($self, $method, @arguments) = @_;
    my ($verb, $kind) = $method =~ /^(register|alias|remove)_(simple|pair)$/ or return;
    if ($verb eq 'remove') {
        delete $self->{$kind}{ $arguments[0] // '' };
        return;
    }
    pop @arguments if $verb eq 'register';
    my ($name, $closing) = map { $_ // '' } $kind eq 'pair' ? @arguments[ -2, -1 ] : ($arguments[-1], '');
    push @{ $self->{$kind}{$name} }, $closing;
    return;
}

sub would_leave_half_a_definition {
    my ($self, $method, @arguments) = @_;
    my @names = map { $_ // '' } @arguments;
    if (my ($kind) = $method =~ /^remove_(simple|pair)$/) {
        return @{ $self->{$kind}{ $names[0] } || [] } > 1;
    }
    return 0 if $method ne 'alias_pair' || @names != 4;

    # Before it fails, 0.33 has put the old name's code under the new name.
    my ($old, $new) = @{ $self->{pair} }{ @names[ 0, 2 ] };
    return $old && $new && !grep { $_ eq $names[1] } @$old;
}

sub is_redefined {
    my ($self, $name) = @_;
    return $self->{simple}{$name};
}

# A render in 0.33 holds the newest entry of each list of tags, and reads freed memory if a handler
# removes that one. So the newest entries are always these, which no script removes.
sub protect_tag_lists {
    my ($context) = @_;
    Text::Tmpl::register_simple($context, 'never used', sub { });
    Text::Tmpl::register_pair($context, 0, 'never used', 'never used', sub { });
    return;
}

# --- Peers. Nothing in 0.33's interface tells whether a new peer will cut rows off, so read its C structure.

my %POINTER_INDEX = (parent => 4, next_row => 5, last_row => 6);

sub _follow {
    my ($address, $field) = @_;
    my $size   = $Config{ptrsize};
    my $format = $size == 8 ? 'Q' : 'L';
    return unpack $format, unpack "P$size", pack $format, $address + $size * $POINTER_INDEX{$field};
}

sub _address {
    my ($context) = @_;
    my ($magic)   = ref $context ? B::svref_2object($context)->MAGIC : ();
    return $magic ? $magic->OBJ->int_value : undef;
}

# In 0.33 only: the departure that this call is about to reach, if any.
sub departure_in_call {
    my ($context, $in_handler, $method, @arguments) = @_;
    my $address = _address($context) or return;
    if ($method eq 'loop_iteration' && @arguments == 1) {
        $address = _address(Text::Tmpl::context_get_named_child($context, $arguments[0] // '')) or return;
    }
    elsif ($method ne 'context_add_peer' || @arguments) {
        return;
    }
    return 'a peer that loses rows' if _follow(_follow($address, 'last_row'), 'next_row');
    return 'a peer of the root, in a render' if $in_handler && !_follow($address, 'parent');
    return;
}

# --- Malformed data, which cuts 0.33's page short and is text to us. When the two differ, the script runs on
# 0.33 once more with data between two marker tags. A render that fails between them has failed in data.

sub _scans {
    my ($text, $opening, $closing) = @_;
    my $position = 0;
    while ((my $start = index $text, $opening, $position) >= 0) {
        my $end = index $text, $closing, $start;
        return 0 if $end < 0;
        $position = $end + length $closing;
    }
    return 1;
}

# $event is how many events the script has had: its results count up to there.
sub mark_data {
    my ($self, $context, $data, $event) = @_;
    return $data        if !defined $data || ref $data;
    utf8::encode($data) if utf8::is_utf8($data);
    my ($opening, $closing) = map { Text::Tmpl::context_get_value($context, "INTERNAL_$_") } qw(otag ctag);
    return $data if index($data, $opening) < 0;
    if (!_scans($data, $opening, $closing)) {
        $self->{first_malformed_data} //= $event;
        return $data;
    }
    return qq{${opening}data-begins "$event"$closing$data ${opening}data-ends$closing};
}

sub watch_echo {
    my ($self, $context, $count_events) = @_;
    my $echo = sub {
        my ($scope, undef, @arguments) = @_;
        my $text = join '', grep { defined } @arguments;
        return $text =~ /^literal/ ? $text : $self->mark_data($scope, $text, $count_events->());
    };
    Text::Tmpl::register_simple($context, 'echo', $echo);
    return;
}

sub register_markers {
    my ($self, $context) = @_;
    Text::Tmpl::register_simple($context, 'data-begins', sub { push @{ $self->{open_data} }, $_[2]; return });
    Text::Tmpl::register_simple($context, 'data-ends',   sub { pop @{ $self->{open_data} };         return });
    return;
}

sub data_depth {
    my ($self) = @_;
    return scalar @{ $self->{open_data} };
}

sub note_end_of_render {
    my ($self, $depth_before, $failed) = @_;
    my ($unfinished) = splice @{ $self->{open_data} }, $depth_before;
    return if !$failed || !defined $unfinished;
    $self->{first_malformed_data} = $unfinished
        if $unfinished < ($self->{first_malformed_data} // $unfinished + 1);
    return;
}

sub first_malformed_data {
    my ($self) = @_;
    return $self->{first_malformed_data};
}

1;
