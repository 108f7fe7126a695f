# HTML::Myasp. The original, 0.05, passes the first subtest.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;

use TestDialect qw(file printed);
use Text::Tmpl::Compat;
use HTML::Myasp;

sub sent {
    my (@args) = @_;
    return printed(sub { send_page(@args) });
}

my $show = sub {
    my ($attr, $body) = @_;
    print '(', map({ "$_=$attr->{$_};" } sort keys %$attr), "$body)";
};

subtest pages => sub {
    is sent(file(qq{a<myasp:z id=foo n="2">dum\nmy</myasp:z>b}), { -z => $show }), "a(id=foo;n=2;dum\nmy)b",
        'a zone gets its attributes and body';
    is sent(file('a<myasp:z>1</myasp:z>b<myasp:y>2</myasp:y>c'), { -z => $show }), 'a(1)bc',
        'a zone without a routine is dropped';
    is sent(file('a<myasp:z>1<myasp:y>2</myasp:y></myasp:z>b'), { -z => $show, -y => $show }),
        'a(1<myasp:y>2</myasp:y>)b', 'zones do not nest';
    is sent(file('a<myasp:z>open'), { -z => $show }), 'a<myasp:z>open', 'an unclosed zone is text';
    is sent(file('__u__ __U__ x__u__ <b>__u__</b>'), {}, { __u__ => '$1' }), '$1 $1 x__u__ <b>$1</b>',
        'keywords: whole words, any case';
    is sent(file('u <myasp:z>u</myasp:z> u'), { -z => $show }, { u => 'V' }), 'V (u) V', '... outside zones only';
    is sent('long ' x 30 . '__u__', {}, { __u__ => 'V' }), 'long ' x 30 . 'V',
        'over 128 characters: the template itself';
    local $ENV{TagPrefix} = 'xx';
    HTML::Myasp::add_sub_entry(-global => sub { print 'G' });
    HTML::Myasp::add_replace_entry(__site__ => 'S');
    is sent(file('a<xx:global></xx:global> __site__'), {}, { __site__ => 'mine' }), 'aG S',
        'TagPrefix; global entries, which win';
};

subtest 'faults of the original, mended' => sub {
    is sent(file('<myasp:z>1</myasp:z><myasp:z>2</myasp:z>0'), { -z => $show }), '(1)(2)0',
        'zones first and side by side; a lone 0';
    is sent(file(q{a<myasp:z t="x y=z" u='v'></myasp:z>}), { -z => $show }), 'a(t=x y=z;u=v;)', 'quoted attributes';
    my $page = file('a<myasp:z>1</myasp:z>');
    sent($page);
    is sent($page, { -z => $show }), 'a(1)', 'the cache does not remember routines';
    is sent('x' x 300 . $_), 'x' x 300 . $_, '... nor confuse long templates' for 1, 2;
    is sent(file('one two %n% a.b axb'), {}, { one => 'two', two => 'one', '%n%' => 'N', 'a.b' => 'D' }),
        'two one N D axb', 'keywords are literal, and values are not scanned';
    sent($page, \my %tags, \my %words);
    is_deeply [ %tags, %words ], [], "the caller's hashes stay as they were";
    local $SIG{__WARN__} = sub { };
    unlike sent('<script>'), qr/<script>/, "a missing file's name stays text";
};

done_testing;
