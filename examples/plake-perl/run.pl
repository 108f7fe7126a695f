#!/usr/bin/env perl

# Assembles a target of report.plake in memory, and runs it as Perl.
#     perl run.pl plain
#     perl run.pl traced

use strict;
use warnings;
use FindBin qw($Bin);
use Text::Tmpl::Compat;
use Plake qw(target);

open my $source, '<', "$Bin/report.plake" or die "report.plake: $!\n";
Plake::parse($_) while <$source>;
close $source;

## no critic (ProhibitStringyEval)
eval "no strict; no warnings; $Plake::CODE; 1" or die $@;

# Stickler mode, because the statements must come in the target's order.
my (undef, $program) = Plake::build(shift // 'plain', 'on');
eval "$program; 1" or die $@;
