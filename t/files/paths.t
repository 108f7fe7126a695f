# Spaces, accents and punctuation in the names of templates and their folders.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context enter_temp_dir write_file);

my $top = enter_temp_dir();

my %NAMES = (
    'spaces'                   => ' my site  2',
    'UTF-8 accents'            => "mod\xC3\xA8les d'\xC3\xA9t\xC3\xA9",
    'decomposed accents'       => "cafe\xCC\x81",
    'a Latin-1 accent'         => "\xE9t\xE9",
    'another script'           => "\xE6\xA8\xA1\xE6\x9D\xBF",
    "a shell's own characters" => '-a, b & $c (*) %s |',
);

for my $what (sort keys %NAMES) {
    my $name = $NAMES{$what};
SKIP: {
        mkdir $name or skip "this file system takes no name with $what", 4;
        write_file("$name/$name.tmpl",      qq{<[include "$name part.tmpl"]>});
        write_file("$name/$name part.tmpl", '[echo $a]');
        my $context = context(v => qq{[include "$name part.tmpl"]});
        $context->set_dir("$top/$name/");
        is $context->parse_file("$name.tmpl"),  '<A>', "$what in a folder, a page and an include";
        is $context->parse_string('[echo $v]'), 'A',   '... and in an include from data';
        $context->parse_file("$name.tmp");
        is Text::Tmpl::errno(), 8, '... a near miss is not found';
        is $context->set_options(confine => 1)->parse_file("$name.tmpl"), '<A>', '... and confine agrees';
    }
}

# As from a script under `use utf8`. Perl's own `open` takes the same bytes.
my $bytes = $NAMES{'UTF-8 accents'};
utf8::decode(my $characters = $bytes);
for my $options ([], [ encoding => 'UTF-8' ]) {
    my $context = context()->set_options(@{$options});
    $context->set_dir("$characters/");
    is $context->parse_file("$characters.tmpl"), '<A>', "names given as characters (@{$options})";
}

my $decoding = context()->set_options(encoding => 'UTF-8');
$decoding->set_dir("$bytes/");
is $decoding->parse_file("$bytes.tmpl"), '<A>', 'names given as bytes, as by readdir or FindBin, under an encoding';

done_testing;
