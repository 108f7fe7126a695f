# if, ifn and comment, as in 0.33.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context renders);

subtest truth => sub {
    my $template = '[if $v]T[endif][ifn $v]F[endifn]';
    for my $value ('', '0', '000') {
        is context(v => $value)->parse_string($template), 'F', "'$value' is false";
    }
    for my $value ('0.0', ' ', 'no', '-0', '01') {
        is context(v => $value)->parse_string($template), 'T', "'$value' is true";
    }
    renders '[if $nope]T[endif][ifn $nope]F[endifn]', 'F', 'a missing variable is false';
};

subtest arguments => sub {
    renders '[if]1[endif][ifn]2[endifn][if "0", "0"]3[endif][ifn "1", "1"]4[endifn]', '1234',
        'without exactly one argument the body prints';
    renders '[if "0" $a]T[endif]', 'T', 'pieces are joined before the test';
};

subtest structure => sub {
    renders '[if $a]1[else]2[endif]',                         '12',  'else is an unknown tag';
    renders '[if $a]1[if "0"]2[endif]3[endif]4',              '134', 'nesting';
    renders '[comment]1[comment]2[endcomment]3[endcomment]4', '4',   'comments nest';
    renders 'x[endif][nope "y"][]z',                          'xz',  'stray and unknown tags vanish';
};

done_testing;
