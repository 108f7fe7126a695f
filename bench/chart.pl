#!/usr/bin/env perl
# Draws the times that compare.pl printed as an SVG bar chart: how many times faster than 0.33 each
# engine is. A workload that was not run on 0.33 is left out.
#   compare.pl --ours . --original DIR | chart.pl > chart.svg
use strict;
use warnings;

use List::Util qw(max);

my @ENGINES = (
    { label => 'ours',     title => 'Text::Tmpl, old calls', colour => '#0072b2' },
    { label => 'set_data', title => 'Text::Tmpl, set_data',  colour => '#56b4e9' },
    { label => 'xslate',   title => 'Text::Xslate',          colour => '#e69f00' },
    { label => 'htpro',    title => 'HTML::Template::Pro',   colour => '#999999' },
);
my ($WIDTH, $LEFT, $RIGHT, $TOP) = (760, 90, 60, 66);
my ($BAR, $GAP) = (16, 10);

# Returns the workloads in their order, each with its name and its bars.
sub read_workloads {
    my (@names, %microseconds);
    while (my $line = <>) {
        last if $line =~ /^#/;    # the tables of memory and growth
        my ($name, $label, $time, $ratio) = $line =~ /^(\w+) +(\w+) +([\d.]+) +([\d.]+)\s*$/ or next;
        push @names, $name if !$microseconds{$name};
        $microseconds{$name}{$label} = $time;

        # Our shortest times are printed with fewer digits than this ratio.
        $microseconds{$name}{ours} = $time / $ratio if $label eq 'original';
    }
    1 while <>;                   # so that compare.pl does not write to a closed pipe

    my @workloads;
    for my $name (grep { $microseconds{$_}{original} } @names) {
        my $times = $microseconds{$name};
        my @bars  = map { +{ %$_, speed => $times->{original} / $times->{ $_->{label} } } }
            grep { $times->{ $_->{label} } } @ENGINES;
        push @workloads, { name => $name, bars => \@bars };
    }
    return @workloads;
}

sub text {
    my ($x, $y, $words, $attributes) = @_;
    return sprintf '<text x="%.1f" y="%d"%s>%s</text>', $x, $y, $attributes ? " $attributes" : '', $words;
}

sub bar {
    my ($x, $y, $width, $colour) = @_;
    return sprintf '<rect x="%d" y="%d" width="%.1f" height="%d" fill="%s"/>', $x, $y, $width, $BAR - 2,
        $colour;
}

my @workloads = read_workloads() or die "chart.pl: no times of 0.33 in the input; give compare.pl --original\n";
my $scale     = ($WIDTH - $LEFT - $RIGHT) / max(1, map { $_->{speed} } map { @{ $_->{bars} } } @workloads);

my $title  = 'Times faster than Text::Tmpl 0.33 (the dashed line)';
my @shapes = text($LEFT, 22, $title, 'font-size="15" font-weight="bold"');
for my $index (0 .. $#ENGINES) {
    my $x = $LEFT + 160 * $index;
    push @shapes, bar($x, 35, $BAR - 2, $ENGINES[$index]{colour}), text($x + 19, 46, $ENGINES[$index]{title});
}

my $y = $TOP;
for my $workload (@workloads) {
    push @shapes, text($LEFT - 8, $y + 11, $workload->{name}, 'text-anchor="end"');
    for my $engine (@{ $workload->{bars} }) {
        my $length = $engine->{speed} * $scale;
        push @shapes, bar($LEFT, $y, $length, $engine->{colour}),
            text($LEFT + max($length, $scale) + 5, $y + 11, sprintf '%.1f&#215;', $engine->{speed});
        $y += $BAR;
    }
    $y += $GAP;
}
push @shapes, sprintf '<path d="M%.1f %dV%d" stroke="#222" stroke-dasharray="3"/>', $LEFT + $scale, $TOP - 6,
    $y - 6;

print <<"SVG", map({ "$_\n" } @shapes), "</svg>\n";
<svg xmlns="http://www.w3.org/2000/svg" width="$WIDTH" height="$y" viewBox="0 0 $WIDTH $y" role="img"
     font-family="sans-serif" font-size="12" fill="#222">
<title>$title</title>
<rect width="100%" height="100%" fill="#fff"/>
SVG
