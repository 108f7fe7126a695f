# HTML::Myasp: files, characters, and routines that misbehave.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;

use TestDialect qw(scratch_dir file printed warnings_of depth_limit);
use Text::Tmpl::Compat;
use HTML::Myasp;
use Tie::Hash;

sub sent {
    my (@args) = @_;
    return printed(sub { send_page(@args) }, ':utf8');
}

my $page    = file('a<myasp:z></myasp:z>b word');
my $padding = ' ' x 130;

subtest routines => sub {
    no warnings 'recursion';
    is sent($page, { -z => sub { die "no\n" } }), "a died: no\n", 'an exception is unchanged';
    is sent($page, { -z => sub { send_page($page, {}, { b => 2 }) } }, { word => 1 }), 'aa2 wordb 1',
        'a page inside itself';
    my %zones;
    %zones = (-z => sub { send_page($page, \%zones) });
    like sent($page, \%zones), depth_limit(), 'endless recursion meets the limit';
    my %keywords = (word => 'before');
    is sent($page, { -z => sub { $keywords{word} = 'after' } }, \%keywords), 'ab after', 'a routine may change a value';
    is sent($page, { -z => sub { %keywords = () } }, \%keywords), 'ab ', '... or remove it';
    like warnings_of(sub { sent($page, { -z => 'text' }) }), qr/-z.*not a routine/, 'an entry that is no routine warns';
};

subtest attributes => sub {
    my $got;
    sent(file(qq{<myasp:z flag a = "x>y" b= c=\r\n d = 4></myasp:z>}), { -z => sub { $got = shift } });
    is_deeply $got, { flag => undef, a => 'x>y', b => '', c => '', d => 4 }, 'bare, empty and spaced';
};

subtest keywords => sub {
    is sent(file('a.b a.bc a'), {}, { a => 1, 'a.b' => 2, '' => 3 }), '2 1.bc 1', 'the longest that is a whole word';
    is sent("\x{C9}t\x{E9} \x{263A}$padding", {}, { "\xE9t\xE9" => 1, "\x{263A}" => "\xE9" }), "1 \xC3\xA9$padding",
        'characters';
    tie my %tied, 'Tie::StdHash';
    %tied = (word => 'tied', a => undef);
    is sent($page, {}, \%tied), 'b tied', 'a tied hash; an undefined value';
};

subtest files => sub {
    my $path = file('');
    is sent(file($_, $path)), $_, 'an edit shows at once' for 1, 2;
    is sent(file('long name', scratch_dir() . '/' . 'n' x 130)), 'long name', 'a long name of a file is that file';
    is sent(file("\xFE\xFF\0a\0 \0b"), {}, { a => 1 }), '1 b', 'UTF-16';
    is printed(sub { send_page(file("\xEF\xBB\xBFa\r\n"), {}, { a => 1 }) }), "\xEF\xBB\xBF1\r\n",
        'a UTF-8 mark and CR LF stay';
    for my $name ("$path.nope", scratch_dir(), "$path\0", "echo ran |\n") {
        my $result = 1;
        like warnings_of(sub { $result = send_page($name) }), qr/\AHTML::Myasp: cannot read ".*": \w.* at \Q$0\E/,
            'no file warns';
        ok !$result, '... and is false';
    }
};

subtest 'mod_perl 1, with a stand-in for its request' => sub {
    no warnings 'once';
    local $ENV{MOD_PERL} = 'mod_perl/1.31';
    is sent($page), 'ab word', 'a script that only inherits the variable';
    local *Apache::request       = sub { bless {}, shift };
    local *Apache::document_root = \&scratch_dir;
    local *Apache::dir_config    = sub { $_[1] eq 'TagPrefix' && 'one' };
    file('a<one:z></one:z>b', scratch_dir() . '/page.html');
    is sent('page.html'), 'ab', 'the document root and the prefix';
};

subtest tracing => sub {
    local $HTML::Myasp::DEBUG = 1;
    open my $log, '>', \my $trace or die $!;
    local *STDERR = $log;
    is sent($page), 'ab word', 'the page is the same';
    close $log;
    like $trace, qr/prefix myasp.*zone z: no routine/s, 'the trace names the prefix and each zone';
};

done_testing;
