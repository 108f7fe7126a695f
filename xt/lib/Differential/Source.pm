package Differential::Source;

# A script as a tree, which prints as Perl and which the minimiser can cut. A node is one of:
#   a string         Perl source
#   an array         nodes, one after the other
#   block(...)       statements, any of which may be cut
#   text(...)        a string literal in pieces, any of which may be cut
use strict;
use warnings;

use Exporter qw(import);

our @EXPORT_OK = qw(block text quote as_perl cuttable_nodes);

sub block {
    my @statements = @_;
    return { kind => 'block', items => \@statements };
}

sub text {
    my @pieces = @_;
    return { kind => 'text', items => \@pieces };
}

sub quote {
    my ($string) = @_;
    return "'$string'" if $string !~ /[^ -~]|['\\]/;
    $string                       =~ s/([\\"\$\@])/\\$1/g;
    $string                       =~ s/\n/\\n/g;
    $string                       =~ s/([^ -~])/sprintf '\\x{%02X}', ord $1/ge;
    return qq{"$string"};
}

sub as_perl {
    my ($node) = @_;
    return $node if !ref $node;
    return join '', map { as_perl($_) } @$node if ref $node eq 'ARRAY';
    return quote(join '', @{ $node->{items} }) if $node->{kind} eq 'text';
    return join '', map { as_perl($_) =~ s/^/    /gmr . ";\n" } @{ $node->{items} };
}

# The blocks and texts in a tree, outermost first.
sub cuttable_nodes {
    my ($node) = @_;
    return if !ref $node;
    return map { cuttable_nodes($_) } @$node if ref $node eq 'ARRAY';
    return $node, map { cuttable_nodes($_) } @{ $node->{items} };
}

1;
