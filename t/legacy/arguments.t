# How a tag is split into its name and arguments, as in 0.33.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context renders);

subtest 'the name' => sub {
    renders "[ \techo\n\$a\n]",   'A', 'white space around the name';
    renders '[echo"x"]',          '',  'the name runs to the first white space';
    renders '[ECHO $a][echo $A]', '',  'names are case sensitive';
};

subtest pieces => sub {
    renders '[echo "x" $a"y", $b]',   'xAyB', 'pieces and arguments are joined';
    renders q{[echo word 12 'q' $a]}, 'A',    'all but strings and variables is ignored';
};

subtest strings => sub {
    renders '[echo "$a, b"]',    '$a, b',   'strings hide dollars and commas';
    renders '[echo "a\"b\n"]',   'a"b\n',   'a backslash escapes only a quote';
    renders '[echo "a\\\\" $b]', 'a\\" $b', 'a backslash does not escape a backslash';
    renders '[echo "open]',      'open',    'a string may stay open';
    renders '[echo "x]y"]',      'xy"]',    'a string does not hide the closing delimiter';
};

subtest variables => sub {
    renders '[echo $a-$b]',             'AB', 'a hyphen ends a variable';
    renders '[echo $a.][echo $][echo]', '',   'a dot belongs to the variable';
    is context('u.name_2' => 'U')->parse_string('[echo $u.name_2]'), 'U', 'dots, digits and underscores';
};

subtest 'what a handler is given' => sub {
    my $c = context();
    $c->register_simple(
        args => sub {
            shift;
            join '|', map { $_ // '~' } @_;
        }
    );
    is $c->parse_string('[args]'),                               'args',     'no arguments';
    is $c->parse_string('[args  ]'),                             'args',     'white space is no argument';
    is $c->parse_string('[args ,]'),                             'args|~|~', 'a lone comma makes two';
    is $c->parse_string('[args "", $nope, $empty, word, "x",]'), 'args|~|~||~|x|~', 'undef against empty';
};

done_testing;
