#!/usr/bin/env perl
# Runs generated cases on whichever version of a system Perl finds, and prints a line for each seed.
#   perl -Mblib -MText::Tmpl::Compat cases.pl Chunks|Myasp|Templater FIRST LAST
#   perl -I ORIGINAL/lib cases.pl ...
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/lib";

my ($system, $first, $last) = @ARGV;
die "usage: cases.pl Chunks|Myasp|Templater FIRST LAST\n" if !$last || $system !~ /\A\w+\z/;
require "Generate/$system.pm";    ## no critic (RequireBarewordIncludes)
my $run_case = "Generate::$system"->can('run_case');

# Faulty conditions and wide characters warn, in words that need not agree.
local $SIG{__WARN__} = sub { };

for my $seed ($first .. $last) {
    srand $seed;
    my @results;
    eval { @results = $run_case->(); 1 } or @results = "DIED $@";
    my @shown = map { defined ? s/([^ -~]|[|\\])/sprintf '\\x{%X}', ord $1/ger : '(undef)' } @results;
    print join('|', $seed, @shown), "\n";
}
