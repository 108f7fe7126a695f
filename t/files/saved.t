# Template files as editors really save them, at the top level and included.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Encode qw(encode);
use Test::More;
use TestContext qw(context enter_temp_dir write_file);

enter_temp_dir();

my $MARK = "\x{FEFF}";

# With an accent, and then a character that takes two units of UTF-16.
my $LATIN_TEXT = qq{caf\x{E9}\n[if \$a]\n[echo\n\$a]\n[endif]\nend\n};
my $LATIN_PAGE = "caf\x{E9}\nAend\n";
my $TEXT       = "\x{1F331} $LATIN_TEXT";
my $PAGE       = "\x{1F331} $LATIN_PAGE";

# By default strip drops a line feed only, so each tag's CR LF stays.
my $WINDOWS_TEXT      = $TEXT =~ s/\n/\r\n/gr;
my $WINDOWS_PAGE      = "\x{1F331} caf\x{E9}\r\n\r\nA\r\n\r\nend\r\n";
my $WINDOWS_PAGE_CRLF = $PAGE =~ s/\n/\r\n/gr;

sub utf8_of { my ($text) = @_; return encode('UTF-8', $text) }

# `page` is the output, also when the file is included unless `included` differs.
my @CASES = (
    { name => 'UTF-8',            file => utf8_of($TEXT),              page => utf8_of($PAGE) },
    { name => 'no final newline', file => utf8_of($TEXT =~ s/\n\z//r), page => utf8_of($PAGE =~ s/\n\z//r) },
    { name => 'a tag at the very end', file => 'x[echo $a]',           page => 'xA' },
    { name => 'an empty file',         file => q{},                    page => q{} },
    { name => 'CR LF',                 file => utf8_of($WINDOWS_TEXT), page => utf8_of($WINDOWS_PAGE) },
    { name => 'CR LF under crlf', file => utf8_of($WINDOWS_TEXT), page => utf8_of($WINDOWS_PAGE_CRLF), crlf => 1 },
    { name => 'mixed line ends under crlf', file => "[echo \$a]\r\n[echo \$b]\n[echo \$a]\r.", page => "ABA\r.", crlf => 1 },
    { name => 'CR alone',                   file => "x\r[echo\r\$a]\ry",                       page => "x\rA\ry" },
    { name => 'Latin-1',                    file => $LATIN_TEXT,                               page => $LATIN_PAGE },
    { name => 'a UTF-8 mark', file => utf8_of($MARK . $TEXT), page => utf8_of($MARK . $PAGE), included => utf8_of($PAGE) },
    { name => 'a UTF-8 mark alone', file => utf8_of($MARK),            page => utf8_of($MARK), included => q{} },
    { name => 'a UTF-16 mark alone', file => encode('UTF-16LE', $MARK), page => q{} },
    (map { { name => $_, file => encode($_, $MARK . $TEXT), page => utf8_of($PAGE) } } qw(UTF-16LE UTF-16BE)),
    {
        name => "Notepad's Unicode: UTF-16LE with CR LF, under crlf",
        file => encode('UTF-16LE', $MARK . $WINDOWS_TEXT),
        page => utf8_of($WINDOWS_PAGE_CRLF),
        crlf => 1,
    },

    # With an encoding the output is characters.
    { name => 'UTF-8, decoded', file => utf8_of($TEXT), page => $PAGE, encoding => 'UTF-8' },
    { name => 'windows-1252, decoded', file => "\x80 $LATIN_TEXT", page => "\x{20AC} $LATIN_PAGE", encoding => 'windows-1252' },
    (
        map {
            {
                name     => "a $_ mark against another encoding",
                file     => encode($_, $MARK . $TEXT),
                page     => $PAGE,
                encoding => 'windows-1252',
            }
        } qw(UTF-8 UTF-16LE UTF-16BE)
    ),
);

for my $case (@CASES) {
    my $context = context()->set_options(map { $_ => $case->{$_} } grep { $case->{$_} } qw(crlf encoding));
    write_file('page.tmpl', $case->{file});
    is $context->parse_file('page.tmpl'), $case->{page}, $case->{name};
    is $context->parse_string('<[include "page.tmpl"]>'), '<' . ($case->{included} // $case->{page}) . '>', '... included';
}

# A name, the file, the line at fault, and options.
my @BAD = (
    [ 'Latin-1 read as UTF-8', "one\r\ntwo\r\ncaf\xE9\r\n", 3, encoding => 'UTF-8' ],
    [ 'UTF-16 cut inside a character', encode('UTF-16LE', "${MARK}one\ntwo") . 'x',            2 ],
    [ 'UTF-16 with half a pair',       encode('UTF-16BE', "${MARK}one\n") . "\xD8\x3C\x00\x78", 2 ],
);

for my $case (@BAD) {
    my ($name, $bytes, $line, @options) = @{$case};
    write_file('bad.tmpl', $bytes);
    is context()->set_options(@options)->parse_file('bad.tmpl'), undef, "$name fails";
    like Text::Tmpl::last_error(), qr/\Abad\.tmpl:$line:\d+: line $line is not valid UTF-/, '... and names its line';
}

done_testing;
