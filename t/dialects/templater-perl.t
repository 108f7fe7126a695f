# Text::Templater: places, odd data, and the faults of 1.4 that its own suite does not meet.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;

use TestDialect qw(error_of);
use Text::Tmpl::Compat;
use Text::Templater;
use Tie::Array;
use Tie::Hash;

my $templater = Text::Templater->new;
my %data      = (n => [ 1, 2 ], color => [qw(red green)], team => [ { lang => ['fr'] }, { lang => ['en'] } ]);

sub parsed {
    my ($source, $data) = @_;
    $templater->setSource($source);
    $templater->setData($data // \%data);
    return $templater->parse // $templater->getError;
}

{

    package Calling;
    sub TIESCALAR { my ($class, $code) = @_; return bless { code => $code }, $class }
    sub FETCH     { return shift->{code}->() }
}

subtest places => sub {
    is parsed(qq{\r\n\x{263A}<tpl name="n"><tpl name="n"></tpl>}), 'Error: Unmatched closing tag at ln 2, co 16',
        'columns count characters';
    parsed(qq{<tpl name="n" list="X:long">X\n<tpl name="no" /></tpl> </tpl>});
    is_deeply [ $templater->getWarnings ],
        [ 'Warning: Associated data not found at ln 2, co 1', 'Warning: Unmatched opening tag at ln 2, co 25' ],
        'each tag warns once, at its own place';
    local $ENV{TEXT_TMPL_OPTIONS} = 'max_depth=1';
    like error_of(sub { parsed(' <tpl name="n"><tpl name="n"></tpl></tpl>') }), qr/max_depth.* at ln 1, co 2/,
        'a limit names its loop';
    parsed('');
    is scalar $templater->getWarnings, 0, 'the next parse starts clean';
};

subtest data => sub {
    like parsed('<tpl name="v" />', $_), qr/^Error: Malformed data/, 'a wrong shape is error 203' for { v => 1 }
    , { v => {} }, [], 'text';
    tie my @column, 'Tie::StdArray';
    tie my %hash,   'Tie::StdHash';
    @column = ({ w => [ 1, 2 ] }, { w => [3] });
    %hash   = (v => \@column);
    is parsed('<tpl name="v"><tpl name="v.w[-1]" /></tpl><tpl name="v[-1].w" /><tpl name="x" />', \%hash), 233,
        'tied data';
    is parsed(qq{\xE9<tpl name="\xE9" />}, { "\xE9" => ["\x{263A}"] }), "\xE9\x{263A}", 'characters';
    is parsed(qq{<tpl name="n[99999999999999999999]" /><tpl name="team[-99999999999999999999].lang" />.}), '.',
        'huge indexes';
    is parsed('<tpl name="a.b[3].c" />', my $empty = {}), '', 'missing data';
    is_deeply $empty, {}, '... is not created';

    my %active = (v => [ undef, 'b' ]);
    tie $active{v}[0], 'Calling', sub { die "no\n" };
    is error_of(sub { parsed('<tpl name="v" />', \%active) }), "no\n", "tied data's exception is unchanged";
    tie $active{v}[0], 'Calling', sub { parsed('<tpl name="color" />') };
    is parsed('<tpl name="v"><tpl name="v" />,</tpl>', \%active), 'red,b,', 'tied data may parse with the same object';
};

subtest mended => sub {
    my $teams = '<tpl name="team"><tpl name="team.lang[0]" /></tpl>';
    is parsed(qq{<tpl name="n">$teams;</tpl>}), 'fren;fren;', 'nested data follows its loop inside another';
    is parsed(qq{<tpl name="no"></tpl>$teams}), 'fren',       '... and after a loop without data';
    is parsed('<tpl name="n" list="X:a,b"><tpl name="n" />X<tpl name="n">X</tpl></tpl>'), '1aXX2bXX',
        'a list in a loop that starts with a tag';
    is parsed('<tpl name="n" list="A:B\,\,,\\\\" list="B:A" list="AB:c">A B AB;</tpl>'), 'B,, A c;\\ A c;',
        'lists: quoting; the longest constant; one pass';
    is parsed('<tpl name="n" list="X:">X</tpl>'), 'XX', 'a list without values';
    is_deeply [ $templater->getWarningsNo ], [605], '... warns';
    is parsed('<tpl id="c" name="color"><a b="#c" c="#c"><tpl name="n"></tpl></tpl>'),
        '<a b="red" c="red"><a b="green" c="green">',
        "an id twice in a tag, and beside an inner loop";
    is parsed('<tpl id="c" name="n" /><tpl name="v" />', { n => [1], v => ['<a b="#c"></tpl>'] }), '<a b="#c"></tpl>',
        'values are not searched for ids';
};

for my $end ("\n", "\r\n", "\r") {
    like parsed(qq{a${end}b$end <tpl name="n">}), qr/\b3\D+16\b/, 'a place after lines that end in ' . unpack 'H*', $end;
}

done_testing;
