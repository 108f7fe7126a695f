package Differential::Minimise;

# Cuts a script down for as long as it still shows a difference.
use strict;
use warnings;

use Exporter qw(import);

use Differential::Source qw(cuttable_nodes);

our @EXPORT_OK = qw(minimise);

my $MAX_SECONDS = 60;

# Leaves out the items at these indexes if the script still differs without them.
sub _try_without {
    my ($node, $still_differs, @indexes) = @_;
    my $items = $node->{items};
    my %cut   = map { $_ => 1 } @indexes;
    $node->{items} = [ @{$items}[ grep { !$cut{$_} } 0 .. $#$items ] ];
    return 1 if $still_differs->();
    $node->{items} = $items;
    return 0;
}

sub _cut_runs {
    my ($node, $still_differs) = @_;
    my $cuts = 0;
    for (my $length = @{ $node->{items} }; $length >= 1; $length = int($length / 2)) {
        for (my $start = @{ $node->{items} } - $length; $start >= 0; $start -= $length) {
            $cuts += _try_without($node, $still_differs, $start .. $start + $length - 1);
        }
    }
    return $cuts;
}

# The two tags of a pair can only go together.
sub _cut_two_pieces {
    my ($node, $still_differs) = @_;
    return 0 if $node->{kind} ne 'text';
    for my $end (1 .. $#{ $node->{items} }) {
        for my $start (0 .. $end - 1) {
            return 1 if _try_without($node, $still_differs, $start, $end);
        }
    }
    return 0;
}

sub _cut_everywhere {
    my ($script, $cut, $still_differs) = @_;
    my ($cuts, %done) = (0);

    # The list is made anew each time, because a cut takes the nodes inside it along.
    while (my ($node) = grep { !$done{$_} } cuttable_nodes($script)) {
        $done{$node} = $node;
        $cuts += $cut->($node, $still_differs);
    }
    return $cuts;
}

# Changes the script in place. $differs looks at it as it stands.
sub minimise {
    my ($script, $differs) = @_;
    my $deadline      = time + $MAX_SECONDS;
    my $still_differs = sub { time < $deadline && $differs->() };
    1 while _cut_everywhere($script, \&_cut_runs, $still_differs)
        || _cut_everywhere($script, \&_cut_two_pieces, $still_differs);
    return;
}

1;
