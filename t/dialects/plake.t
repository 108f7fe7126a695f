# Plake: markers, targets and builders.
use strict;
use warnings;

use Test::More;

use Text::Tmpl::Compat;
use Plake qw(target my_builder);

Plake::parse($_) for split /^/, <<'PLAKE';
!plake: # targets
my $start = 'head';
target(default, "$start one foot", 'out/file.txt');
target(backward, 'foot two', '');
target(both, 'default two', '');
target(one, 'two', '');
target(forced, '@one', '');
target(ring, 'round', ''); target(round, 'ring', '');
target(broken, 'nope', '');
!plake. # end
loose 1
!plake head HEAD: a line
loose 2
!plake one:
one a
!plake two: # ends section one
two
!plake.
loose 3
!plake one:
one b
!plake foot:
foot
PLAKE
eval "no strict; no warnings; $Plake::CODE; 1" or die $@;    ## no critic (ProhibitStringyEval)

sub built {
    my (@args) = @_;
    return (Plake::build(@args))[1] =~ tr/\n/|/r;
}

is + (Plake::build('default'))[0], 'out/file.txt',                                           "the target's path";
is built('default'),               'loose 1|HEAD: a line|loose 2|one a|loose 3|one b|foot|', 'lazy: loose lines too';
is built('backward'),              'loose 1|loose 2|two|loose 3|foot|',                      '... all in file order';
is built('backward', 'on'), 'foot|two|',                          "stickler: the sections alone, in the target's order";
is built('both', 'on'),     'HEAD: a line|one a|one b|foot|two|', 'a target may name a target; a section wins a clash';
is built('forced', 'on'),   'two|',                               '... unless the name starts with @';
like eval { built('ring') }   // $@, qr/ring.*round.*ring/, 'a cycle is named';
like eval { built('broken') } // $@, qr/\bnope\b/,          'so is an unknown section';
like eval { built('absent') } // $@, qr/\babsent\b/,        '... or target';
my_builder(sub { my ($path, $text) = Plake::assemble(@_); ($path, uc $text) });
is built('backward', 'on'), 'FOOT|TWO|', 'my_builder replaces build';

done_testing;
