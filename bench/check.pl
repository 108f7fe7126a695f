#!/usr/bin/env perl
# Times `tmpl check` on 10,000 templates of 10 kB, against `cat` of the same files, with a warm cache.
# Usage: bench/check.pl PATH/TO/tmpl
use strict;
use warnings;
use File::Temp  qw(tempdir);
use Time::HiRes qw(time);

my ($FILES, $BYTES, $RUNS) = (10_000, 10_000, 11);
my $tmpl = shift // die "usage: $0 PATH/TO/tmpl\n";

# The time depends on how many tags there are, so each kind of site pads its sections differently.
my %PARAGRAPHS = (ordinary => 7, dense => 1);
my $PARAGRAPH  = qq{<p class="note">Orders placed before noon leave the same day. <a href="/help">Read more</a>.</p>\n};

sub section {
    my ($n, $paragraphs) = @_;
    return <<"TEMPLATE" . $PARAGRAPH x $paragraphs;
<h2><!--#echo \$title$n--></h2>
<ul><!--#loop "rows$n"-->
<li><a href="/item/<!--#echo \$id-->"><!--#echo \$name--></a><!--#if \$sale--> <b>sale</b><!--#endif--></li>
<!--#endloop--></ul>
TEMPLATE
}

sub write_file {
    my ($path, $text) = @_;
    open my $file, '>', $path or die "$path: $!\n";
    print {$file} $text;
    close $file or die "$path: $!\n";
    return;
}

# Returns how many tags a template has.
sub write_site {
    my ($dir, $paragraphs) = @_;
    my $text;
    write_file("$dir/$_.tmpl", "<p><!--#echo \$$_--></p>\n") for qw(header footer);
    for my $number (1 .. $FILES) {
        my $folder = "$dir/" . $number % 100;
        mkdir $folder;
        $text = '<!--#include "header.tmpl"-->';
        $text .= section($number + length $text, $paragraphs) while length $text < $BYTES;
        write_file("$folder/$number.tmpl", $text .= '<!--#include "footer.tmpl"-->');
    }
    return scalar(() = $text =~ /<!--#/g);
}

# The milliseconds that a command takes: on the clock, and on all processors together.
sub measure {
    my @command = @_;
    my ($start, @before) = (time, times);
    system(@command) == 0 or die "@command failed\n";
    my ($end, @after) = (time, times);
    return [ map { 1000 * $_ } $end - $start, $after[2] + $after[3] - $before[2] - $before[3] ];
}

sub median {
    my ($runs, $index) = @_;
    return (sort { $a <=> $b } map { $_->[$index] } @{$runs})[ @{$runs} / 2 ];
}

for my $kind (reverse sort keys %PARAGRAPHS) {
    my $dir  = tempdir(CLEANUP => 1);
    my $tags = write_site($dir, $PARAGRAPHS{$kind});
    my (@reads, @checks);
    for (1 .. $RUNS) {
        push @reads,  measure('sh',  '-c',    'find "$0" -type f -exec cat {} + >/dev/null', $dir);
        push @checks, measure($tmpl, 'check', $dir);
    }
    print "$kind, $tags tags a template:\n";
    for my $index (0, 1) {
        my ($read, $check) = map { median($_, $index) } \@reads, \@checks;
        printf "  %-9s  cat %4.0f ms  check %4.0f ms  %.1fx\n", (qw(clock processor))[$index], $read, $check,
            $check / $read;
    }
}
