# Generated scripts give the same results here as on Text::Tmpl 0.33. differential.pl runs many more.
#   TEXT_TMPL_ORIGINAL=DIR prove -b xt/differential.t     (DIR holds a built 0.33; or: prove ... :: DIR)
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/lib";
use Test::More;

use Differential;

my $SCRIPTS = 3000;

my $original = $ARGV[0] // $ENV{TEXT_TMPL_ORIGINAL}
    or plan skip_all => 'set TEXT_TMPL_ORIGINAL to the directory of a built Text::Tmpl 0.33';

my $differential = Differential->new(original => $original, ours => [ grep { !ref } @INC ]);
isnt $differential->our_version, '0.33', 'the other side is our module';

my @different = grep { !$differential->check($_) } 1 .. $SCRIPTS;
is "@different", '', 'no seed shows a difference' or diag $differential->explain($different[0]);
cmp_ok $differential->count('same'), '>=', 0.85 * $SCRIPTS, 'most scripts were compared to their end';
note $differential->summary;

done_testing;
