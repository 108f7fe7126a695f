# encoding and crlf.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(with_options gives);
use Encode      qw(encode);

enter_temp_dir();

my $TEXT = "caf\x{E9} \x{20AC}";

sub page {
    my ($encoding, $bytes, %data) = @_;
    write_file('page.tmpl', $bytes);
    return with_options({ encoding => $encoding }, %data)->parse_file('page.tmpl');
}

sub upgraded { my ($text) = @_; utf8::upgrade($text); return $text }

subtest 'files are decoded' => sub {
    is page($_, encode($_, "$TEXT [echo \$v]"), v => $TEXT), "$TEXT $TEXT", $_
      for qw(UTF-8 utf8 windows-1252 cp1252 ISO-8859-15 UTF-16LE UTF-16BE);
    is page($_, "caf\xE9"), "caf\x{E9}", $_ for qw(latin1 Latin-1 ISO-8859-1);
    is page('Shift_JIS', "\x83\x5B[echo \"\x83\x5D\"]"), "\x{30BC}\x{30BE}",
      'before they are scanned: these two characters end in the bytes of [ and ]';
    write_file('part.tmpl', "\x80");
    is page('windows-1252', '[include "part.tmpl"]'), "\x{20AC}", 'included ones too';

    write_file('page.tmpl', "\xC3\xA9");
    my @pages = map { with_options({ encoding => $_ })->parse_file('page.tmpl') } qw(UTF-8 windows-1252 none UTF-8);
    is_deeply [ map { length } @pages ], [ 1, 2, 2, 1 ], 'the cache keeps encodings apart';
};

subtest 'a byte-order mark wins and is dropped' => sub {
    is page('windows-1252', encode($_,      "\x{FEFF}$TEXT")), $TEXT, $_ for qw(UTF-8 UTF-16LE UTF-16BE);
    is page('UTF-8',        encode('UTF-8', "\x{FEFF}$TEXT")), $TEXT, 'also where it agrees';
};

subtest 'a bad byte' => sub {
    is page('UTF-8', "one\ntwo\ncaf\xE9!\n"), undef, 'is an error';
    is Text::Tmpl::errno(),                   10,    '... with errno 10';
    like Text::Tmpl::last_error(), qr/\Apage\.tmpl:3:4: line 3 is not valid UTF-8/, '... and its line';
    is page('UTF-8', "caf\xC3"), undef, 'so is half a character at the end';
    write_file('part.tmpl', "\n\xFF");
    is page('UTF-8', '[include "part.tmpl"]'), undef, 'so is one in an included file';
    like Text::Tmpl::last_error(), qr/\Apart\.tmpl:2:1: .*included from page\.tmpl:1:1/s, '... which is named';
};

subtest 'strings are characters, whatever their internal form' => sub {
    for my $text ("\xE9", upgraded("\xE9")) {
        my $context = with_options({ encoding => 'UTF-8', syntax => 'extended' }, data => $text, code => sub { $text });
        $context->set_value(value => $text);
        $context->set_values({ values => $text, raw => Text::Tmpl::raw($text) });
        $context->register_simple(result => sub { $text });
        $context->register_simple(length => sub { length $_[2] });
        $context->register_filter(more => sub { $_[0] . $text });
        gives $context, "$text\[echo \$data \$code \$value \$values \$raw][result]", "\xE9" x 7, 'values and results';
        gives $context, '[length $value][echo $value | more]', "1\xE9\xE9", 'arguments and filters';
        is $context->context_get_value('value'), "\xE9", 'context_get_value';

        $context->loop_iteration("a$text");
        $context->set_data({ "b$text" => [1], c => { $text => [1] } });
        $context->register_simple("d$text" => sub { 'd' });
        gives $context, qq{[loop "a\xE9"]a[endloop][loop "b\xE9"]b[endloop][loop "c.\xE9"]c[endloop][d\xE9]}, 'abcd',
          'names';
        $context->set_delimiters($text, "\x{20AC}");
        gives $context, "\xE9echo 1\x{20AC}", '1', 'delimiters';
    }
    my $context = with_options({}, narrow => "\xE9", wide => "\x{20AC}");
    gives $context, '[echo $narrow $wide]', "\xE9\xE2\x82\xAC", 'without the option they are their bytes';
    gives $context->set_options(encoding => 'UTF-8'), '[echo $narrow $wide]', "\xE9\x{20AC}",
      'the option may come after them';
};

subtest crlf => sub {
    my $template = qq{[if "1"]\r\na\r\n[endif]\r\n\r\n[echo "b"]\n[echo "c"]\rd};
    gives with_options({ crlf => 1 }), $template, "a\r\n\r\nbc\rd", 'strip drops one CR LF or LF, and no lone CR';
    gives with_options({}),            $template, "\r\na\r\n\r\n\r\nbc\rd", 'by default only the LF';
    my $context = with_options({ crlf => 1 });
    $context->set_strip(0);
    gives $context, qq{[echo "a"]\r\n}, "a\r\n", 'without strip nothing';
};

done_testing;
