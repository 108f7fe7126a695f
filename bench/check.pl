#!/usr/bin/env perl
# Times `tmpl check` on 10,000 templates of 10 kB, with a warm cache, against reading the same
# files: with `cat`, and with a bare loop of system calls, which is quicker.
# Usage: bench/check.pl PATH/TO/tmpl
use strict;
use warnings;
use File::Temp  qw(tempdir);
use List::Util  qw(sum);
use POSIX       ();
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

sub run {
    my @command = @_;
    system(@command) == 0 or die "@command failed\n";
    return;
}

sub read_files {
    my ($paths) = @_;
    my $buffer;
    for my $path (@{$paths}) {
        my $descriptor = POSIX::open($path) // die "$path: $!\n";
        POSIX::read($descriptor, $buffer, 2 * $BYTES) // die "$path: $!\n";
        POSIX::close($descriptor);
    }
    return;
}

# The milliseconds that the code takes: on the clock, and on all processors together.
sub measure {
    my ($code) = @_;
    my ($clock, $processors) = (time, sum times);
    $code->();
    return [ map { 1000 * $_ } time - $clock, sum(times) - $processors ];
}

sub median {
    my ($runs, $index) = @_;
    return (sort { $a <=> $b } map { $_->[$index] } @{$runs})[ @{$runs} / 2 ];
}

for my $kind (reverse sort keys %PARAGRAPHS) {
    my $dir   = tempdir(CLEANUP => 1);
    my $tags  = write_site($dir, $PARAGRAPHS{$kind});
    my @paths = glob "$dir/*/*.tmpl";
    my (@checks, @cats, @loops);
    for (1 .. $RUNS) {
        push @checks, measure(sub { run($tmpl, 'check', $dir) });
        push @cats,   measure(sub { run('sh', '-c', 'find "$0" -type f -exec cat {} + >/dev/null', $dir) });
        push @loops,  measure(sub { read_files(\@paths) });
    }
    print "$kind, $tags tags a template:\n";
    for my $index (0, 1) {
        my ($check, $cat, $loop) = map { median($_, $index) } \@checks, \@cats, \@loops;
        printf "  %-9s  check %4.0f ms   cat %4.0f ms (%.1fx)   loop %4.0f ms (%.1fx)\n",
            (qw(clock processor))[$index], $check, $cat, $check / $cat, $loop, $check / $loop;
    }
}
