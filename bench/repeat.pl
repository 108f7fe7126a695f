#!/usr/bin/env perl
# Serves one workload a fixed number of times, for a profiler or an instruction counter:
#   PERL_HASH_SEED=0 valgrind --tool=callgrind perl -Mblib bench/repeat.pl table 100
# One more request comes first, to warm the caches. So the count for COUNT, less the count for 0,
# is the cost of COUNT requests. ENGINE is ours (the default), set_data, xslate or htpro.
use strict;
use warnings;

use Digest::MD5 qw(md5_hex);
use FindBin     qw($Bin);

my ($name, $count, $engine) = @ARGV;
die "usage: repeat.pl WORKLOAD COUNT [ENGINE]\n" if @ARGV < 2 || @ARGV > 3 || $count !~ /\A\d+\z/a;
$engine //= 'ours';

my $workloads = require "$Bin/workloads.pl";
my $workload  = $workloads->{$name} or die "$name: no such workload; there are: @{[ sort keys %$workloads ]}\n";

my %module_kind = (ours => 'tmpl', set_data => 'one_call');
my $builder     = $workload->{ $module_kind{$engine} // $engine } or die "$name: has no engine $engine\n";
require Text::Tmpl if $module_kind{$engine};

my $request = $builder->() or die "$name: this build lacks what it needs\n";
my $output  = $request->() // die "$name: $engine rendered nothing\n";
$request->() for 1 .. $count;
printf "%s %s: %d requests of %d bytes, digest %s\n", $name, $engine, $count, length $output, md5_hex($output);
