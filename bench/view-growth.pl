#!/usr/bin/env perl
# Shows how a view's time and memory grow: not at all with data that the page does not print, and
# in proportion to what it does.
#   perl -Mblib bench/view-growth.pl [DIMENSION...]
# A row is: dimension, size; microseconds at that size, at ten times it, ratio; extra KiB likewise. It needs Linux.
use strict;
use warnings;

use FindBin    qw($Bin);
use List::Util qw(max min pairkeys);
use Text::Tmpl::View;

use lib "$Bin/lib";
use BenchMeasure qw(best_microseconds extra_kib);

my $ROUNDS = 3;
my $TABLE  = '[loop "rows"]<tr><td>[$id]<td>[$name]</tr>[endloop]';

sub rows {
    my ($count, $more_columns) = @_;
    my %more = map { ("column$_" => "Value $_") } 1 .. $more_columns // 0;
    return [ map { +{ %more, id => $_, name => "Product <$_>" } } 1 .. $count ];
}

sub words {
    my ($count) = @_;
    return { map { ("key$_" => "Phrase number $_") } 1 .. $count };
}

# Each has its smaller size, its template, and code that makes the data for a size.
my @dimensions = (
    unused_keys    => [ 20_000,  '[$words.key1] [$words.key999]',    sub { +{ words => words(shift) } } ],
    unused_rows    => [ 20_000,  '[$rows.size]: [$rows.first.name]', sub { +{ rows  => rows(shift) } } ],
    unused_columns => [ 100,     $TABLE,                             sub { +{ rows  => rows(200, shift) } } ],
    unused_text    => [ 1e6,     '[if $body]Read more[endif]',       sub { +{ body  => 'x' x shift } } ],
    rows           => [ 5000,    $TABLE,                             sub { +{ rows  => rows(shift) } } ],
    keys           => [ 5000,    '[loop $words as $key, $word][$key]=[$word] [endloop]', sub { +{ words => words(shift) } } ],
    text           => [ 200_000, '[$body]',                          sub { +{ body  => 'Fish & chips. ' x (shift() / 14) } } ],
    json           => [ 5000,    '[$rows | json]',                   sub { +{ rows  => rows(shift) } } ],
);
my %dimensions = @dimensions;

sub measure {
    my ($name, $size) = @_;
    my (undef, $template, $make_data) = @{ $dimensions{$name} };
    my $view = Text::Tmpl::View->new(dir => $Bin, delimiters => [ '[', ']' ]);

    # So that neither the compiled template nor the pages of the code are counted.
    $view->render_string($template, $make_data->(1000)) for 1 .. 2;
    my $data    = $make_data->($size);
    my $request = sub { $view->render_string($template, $data) };
    my ($kib)   = extra_kib($request);
    return (best_microseconds($request), $kib);
}

# The lowest figures of a few rounds, each in a process of its own.
sub best_figures {
    my @arguments = @_;
    my @best;
    for (1 .. $ROUNDS) {
        open my $child, '-|', $^X, (map { "-I$_" } @INC), $0, '--child', @arguments or die "$^X: $!\n";
        my @figures = split q{ }, <$child> // q{};
        close $child or die "@arguments: failed\n";
        $best[$_] = min($figures[$_], $best[$_] // ()) for 0, 1;
    }
    return \@best;
}

if (@ARGV && $ARGV[0] eq '--child') {
    print join(q{ }, measure(@ARGV[ 1, 2 ])), "\n";
    exit 0;
}

for my $name (@ARGV ? @ARGV : pairkeys @dimensions) {
    my ($size) = @{ $dimensions{$name} // die "$name: no such dimension; there are: @{[ pairkeys @dimensions ]}\n" };
    my ($small, $large) = map { best_figures($name, $_) } $size, 10 * $size;
    printf "%-14s %8d %10.2f %10.2f %6.2f %8d %8d %6.2f\n", $name, $size,
      map { ($small->[$_], $large->[$_], $large->[$_] / max($small->[$_], 0.01)) } 0, 1;
}
