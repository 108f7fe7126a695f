# Each Perl example of the README prints what the comment on its last line says.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestOptions qw(run_perl);

open my $file, '<', "$Bin/../../README.md" or die "README.md: $!\n";
my $readme = do { local $/ = undef; <$file> };
close $file or die "README.md: $!\n";

my @examples = $readme =~ /^```perl\n(.*?)^```/msg;
ok scalar @examples, 'there are examples';
for my $example (@examples) {
    my ($expected) = $example =~ /^# (.*)\n\z/m;
    is run_perl('-w', '-Mstrict', '-e', $example), $expected, "prints $expected";
}

done_testing;
