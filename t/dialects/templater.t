# Text::Templater. Version 1.4 passes the first three subtests; the fourth is what 1.3 did.
use strict;
use warnings;

use Test::More;

use Text::Tmpl::Compat;
use Text::Templater;

my %data = (
    name  => [ 'ann', undef, 'cy' ],
    color => [qw(red green blue)],
    team  => [ { lang => ['fr'], word => [qw(un deux)] }, { lang => ['en'], word => [qw(one two)] } ],
);
my $t;

sub parsed {
    my ($source, $data, $tag) = @_;
    $t = Text::Templater->new($tag);
    $t->setData($data // \%data);
    $t->setSource($source);
    return $t->parse;
}

sub renders {
    my ($source, $want, $why) = @_;
    return is parsed($source), $want, $why;
}

subtest tags => sub {
    renders '<tpl name="color" />', 'red', 'a value: the first outside a loop';
    renders '<tpl name="color" index="1"/><tpl name="color[-1]" /><tpl name="color[-9]" /><tpl name="color[9]" />',
        'greenbluered', 'indexes';
    renders '<tpl name="name"><tpl name="name" />=<tpl name="color" />;</tpl>', 'ann=red;=green;cy=blue;',
        'a loop sets the index of every column';
    renders '<tpl name="name" nullout="yes" list="N:a, b,c">N<tpl name="color" /></tpl>', 'aredbblue',
        'nullout skips rows; a list counts those printed';
    renders '<tpl name="color" index="1" list="X:1" list="Y:p\,q,r">XY </tpl>', '1p,q 1r ',
        'a loop from an index; lists cycle';
    renders '<tpl name="team"><tpl name="team.lang" index="0" />:<tpl name="team.word"> <tpl name="team.word" /></tpl>'
        . '.</tpl>',
        'fr: un deux.en: one two.', 'nested data follows the enclosing loops';
    renders '<tpl name="team[1].word[1]" />', 'two', 'indexes in a path';
    renders '<a b="#c"><tpl id="c" name="color" />#c<a b="#c">', '<a b="red">#c<a b="red">',
        'an id prints nothing and fills attributes';
    renders '<tpl id="c" name="color"><a b="#c"></tpl>', '<a b="red"><a b="green"><a b="blue">', "a loop's id";
    is parsed('<x:v name="color" /><tpl />', undef, 'x:v'), 'red<tpl />', 'another tag name';
    is $t->getError,                                        undef,        'no error';
};

subtest errors => sub {
    for ([ 201, undef ], [ 202, '<tpl name="color">x' ], [ 203, '<tpl name="color.x" />' ]) {
        is parsed($_->[1]), undef,   "error $_->[0]";
        is $t->getErrorNo,  $_->[0], '... its number';
    }
    like $t->getError, qr/^Error: .* at ln 1, co 1$/, '... its place';
    is Text::Templater::ERR_NO_SOURCE->{NO}, 201, 'constants';
};

subtest warnings => sub {
    for (
        [ 601, 'a</tpl>' ],
        [ 602, 'a<tpl />' ],
        [ 603, 'a<tpl name="name[1]" nullout="x" />' ],
        [ 604, '<tpl name="x[y]" />a' ],
        [ 605, 'a<tpl name="name[1]" list="" />' ],
        [ 606, 'a<tpl name="name[1]" list="x" />' ],
        [ 607, 'a<tpl name="x">b</tpl>' ]
        )
    {
        is parsed($_->[1]),          'a',     "warning $_->[0]";
        is + ($t->getWarningsNo)[0], $_->[0], '... its number';
    }
};

subtest 'objects as data' => sub {
    plan skip_all => 'needs CGI and DBD::SQLite' unless eval { require CGI; require DBI; require DBD::SQLite };
    my $loop = '<tpl name="v"><tpl name="v" />;</tpl>';
    is parsed($loop, CGI->new('v=1&v=2')), '1;2;', 'CGI parameters';
    my $rows = DBI->connect('dbi:SQLite::memory:')->prepare('select 3 as v union select 4');
    $rows->execute;
    is parsed($loop, $rows), '3;4;', 'a statement handle';
};

subtest 'faults of the original, mended' => sub {
    is parsed('<tpl name="v" />', { v => ['<tpl name="s" />'], s => ['SECRET'] }), '<tpl name="s" />',
        'values are text';
    renders '<tpl name="team"><a href="x.tpl"></tpl><tplx>', '<a href="x.tpl"><a href="x.tpl"><tplx>',
        'only the exact tag name counts';
    is parsed('<tpl name="r[10].v" />', { r => [ map { { v => [$_] } } 0 .. 10 ] }), 10, 'indexes of two digits';
    parsed('<tpl id="c" name="color" />');
    $t->setSource('<a b="#c">');
    is $t->parse, '<a b="#c">', 'ids end with their parse';
};

done_testing;
