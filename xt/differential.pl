#!/usr/bin/env perl
# Compares our build with Text::Tmpl 0.33 on generated scripts, and prints each difference, minimised.
use strict;
use warnings;

use FindBin qw($Bin);
use Getopt::Long;

use lib "$Bin/lib";
use Differential;
use Differential::Generator qw(script_for);
use Differential::Source    qw(as_perl);

my $USAGE = <<'TEXT';
usage: differential.pl [--original DIR] [--ours DIR] [--first SEED] [--count N] [--explain N]
       differential.pl --show SEED
  --original  a built Text::Tmpl 0.33 (default: $TEXT_TMPL_ORIGINAL)
  --ours      our build (default: this checkout)
  --first     the first seed (default: 1)
  --count     how many scripts to run (default: 100000)
  --explain   how many differences to minimise; the others are only listed (default: 5)
  --show      print the script of one seed
TEXT

my %opt = (original => $ENV{TEXT_TMPL_ORIGINAL}, ours => "$Bin/..", first => 1, count => 100_000, explain => 5);
GetOptions(\%opt, qw(original=s ours=s first=i count=i explain=i show=i)) or die $USAGE;
if (defined $opt{show}) {
    print as_perl(script_for($opt{show}));
    exit 0;
}
die $USAGE                                         if @ARGV || !$opt{original};
die "$opt{ours}: no blib/ there; build it first\n" if !-d "$opt{ours}/blib";

STDOUT->autoflush(1);
my $differential =
    Differential->new(original => $opt{original}, ours => [ map { "$opt{ours}/blib/$_" } qw(lib arch) ]);
for my $seed ($opt{first} .. $opt{first} + $opt{count} - 1) {
    next if $differential->check($seed);
    print $opt{explain}-- > 0 ? $differential->explain($seed) . "\n" : "seed $seed differs\n";
}
print $differential->summary;
exit($differential->count('different') ? 1 : 0);
