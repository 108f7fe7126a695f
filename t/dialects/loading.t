# What loads when, and that each synopsis prints what it says.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;

use TestDialect qw(scratch_dir file slurp perl_command run_in);

my $dir = scratch_dir();

sub run_perl {
    my (@args) = @_;
    return join '', run_in($dir, perl_command(), @args);
}

is run_perl('-MText::Tmpl', '-e', 'print grep { /Dialect|Compat|Segments/ } keys %INC'), 0,
    'Text::Tmpl loads none of it';

mkdir "$dir/$_" or die $! for qw(site site/HTML);
file('package HTML::Chunks; sub original { 1 } 1', "$dir/site/HTML/Chunks.pm");
my @which = ('-e', 'print HTML::Chunks->can("original") ? "original" : "ours"');
is run_perl('-e', 'BEGIN { push @INC, "site" } use HTML::Chunks;', @which), '0original', 'an original is not hidden';
is run_perl('-Isite', '-MText::Tmpl::Compat', '-MHTML::Chunks', @which), '0ours', '... until Compat is loaded';
like run_perl('-Isite', '-MHTML::Chunks', '-MText::Tmpl::Compat', @which), qr/\A0original.*too late/,
    'which warns if it is late';

my $relative = 'use Text::Tmpl::Compat; chdir "/"; print grep({ -f "$_/Plake.pm" } $INC[0]) ? "found" : "lost"';
is join('', run_in("$Bin/../..", $^X, '-T', '-Ilib', '-e', $relative)), '0found', 'its folder is found after a chdir';

my @modules = qw(Compat Segments Compat/Plake Compat/Text/Templater);
for my $module (@modules, map { "Compat/HTML/$_" } qw(Chunks Chunks/Local Chunks/Super Myasp)) {
    my ($synopsis) = slurp("$Bin/../../lib/Text/Tmpl/$module.pm") =~ /^=head1 SYNOPSIS\n(.*?)^=/ms;
    my ($promise)  = $synopsis                                    =~ /# (.*)\s*\z/;
    is run_perl('-w', '-Mstrict', file($synopsis)), "0$promise\n", "the synopsis of $module";
}

done_testing;
