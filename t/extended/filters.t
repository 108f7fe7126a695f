# The built-in filters.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(with_options extended gives fails);

enter_temp_dir();

sub filters {
    my ($filter, $value, $expected, %options) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    my $context = with_options({ syntax => 'extended', %options }, v => $value, lt => '<', two => 2);
    return gives $context, "[echo \$v | $filter]", $expected;
}

my @CHARACTERS = (encoding => 'UTF-8');
my @ESCAPING   = (escape   => 'html');

subtest escapes => sub {
    filters html => q{&<>"'a},                        '&amp;&lt;&gt;&quot;&#39;a';
    filters url  => 'Az09-._~',                       'Az09-._~';
    filters url  => "a b+/?&=%'\0\xE9",               'a%20b%2B%2F%3F%26%3D%25%27%00%E9';
    filters url  => "\xE9",                           '%C3%A9', @CHARACTERS;
    filters js   => qq{<>&'"\\a/},                    '\u003C\u003E\u0026\u0027\u0022\u005Ca/';
    filters js   => "\0\n\x1F\x7F",                   '\u0000\u000A\u001F\u007F';
    filters js   => "\x{2028}\x{2029}\x{85}\x{20AC}", "\\u2028\\u2029\\u0085\x{20AC}", @CHARACTERS;
    filters js   => "\xE2\x80\xA8\xE9",               "\\u2028\xE9";
    filters raw  => '<',                              '<';
};

subtest 'case and space' => sub {
    filters upper => 'aB1',              'AB1';
    filters lower => 'aB1',              'ab1';
    filters upper => "stra\xDFe \xE9",   "STRASSE \xC9", @CHARACTERS;
    filters upper => "\xC3\xA9 \xE9",    "\xC3\x89 \xE9";
    filters trim  => " \t\r\na b\x0B\n", 'a b';
    filters trim  => '   ',              '';
    filters trim  => "\xC3\xA0",         "\xC3\xA0";
};

subtest trunc => sub {
    filters 'trunc(3)',    'abcd',                  'abc';
    filters 'trunc(9)',    'abcd',                  'abcd';
    filters 'trunc(0)',    'abcd',                  '';
    filters 'trunc($two)', 'abcd',                  'ab';
    filters 'trunc(2)',    "\xE9\x{1F600}x",        "\xE9\x{1F600}", @CHARACTERS;
    filters 'trunc(2)',    "\xC3\xA9\xE2\x82\xACx", "\xC3\xA9\xE2\x82\xAC";
    filters 'trunc(2)',    "\xE9\xE8\xE7",          "\xE9\xE8";
};

subtest 'default and wrap' => sub {
    filters 'default("d")',        $_, 'd' for undef, '';
    filters 'default("d")',        $_, $_  for 0,     ' ';
    filters 'wrap("(", ")")',      $_, ''  for undef, '';
    filters 'wrap("(", $two ")")', 0,  '(02)';
    filters 'wrap("", $nope)',     0,  '0';
    gives extended(v    => 1, lazy => sub { die "touched\n" }), '[echo $v | default($lazy)]',  '1';
    gives extended(lazy => sub { die "touched\n" }),            '[echo $v | wrap($lazy, "")]', '';
};

subtest 'format agrees with sprintf' => sub {
    no warnings 'numeric';
    my @formats = qw(%s %5s %-5s| %05s %.2s %d %5d %-5d| %05d %+d %.3d %.0d %6.3d %06.3d %f %.2f %.0f %+08.2f %-8.1f|
      %x %04x %.3x <%%%d%%> %1000s %.1000f);
    for my $format (@formats, '% d', '%#.0f', '%#x', '%#06x') {
        my @values = ('', qw(0 7 -7 255 3.14159 -0.001 2.5 3.5 -2.7 1e3 12px abc -2147483648));
        is_deeply [ map { extended(v => $_)->parse_string(qq{[echo \$v | format("$format")]}) } @values ],
          [ map { sprintf $format, $_ } @values ], $format;
    }
    filters 'format("%3s")',  "\x{20AC}",             "  \x{20AC}", @CHARACTERS;
    filters 'format("%d")',   '18446744073709551615', '18446744073709551615';
    filters 'format("%d")',   '-1e40',                '-10000000000000000303786028427003666890752';
    filters "format(\"$_\")", '-1e999',               '-Inf' for qw(%d %.2f);
    filters 'format("%x")',   '18446744073709551616', 'f' x 16;
};

subtest 'under escape' => sub {
    filters 'upper',                   '<a',  '&lt;A',    @ESCAPING;
    filters 'trunc(2)',                '<<<', '&lt;&lt;', @ESCAPING;
    filters $_,                        '<',   '&lt;',     @ESCAPING for 'html', 'html | html', 'html | trim';
    filters 'raw',                     '<',                   '<',            @ESCAPING;
    filters 'raw | wrap($lt, "")',     '<',                   '&lt;<',        @ESCAPING;
    filters 'url',                     '<&',                  '%3C%26',       @ESCAPING;
    filters 'js',                      '<',                   '\u003C',       @ESCAPING;
    filters 'wrap("<b>", "</b>")',     '<',                   '<b>&lt;</b>',  @ESCAPING;
    filters 'wrap("<b>" $lt, $lt)',    'a',                   '<b>&lt;a&lt;', @ESCAPING;
    filters 'default("<br>")',         '',                    '<br>',         @ESCAPING;
    filters 'default($lt)',            '',                    '&lt;',         @ESCAPING;
    filters 'format("<i>%2s</i>")',    '<',                   '<i> &lt;</i>', @ESCAPING;
    filters 'wrap("<b>", "") | upper', '<',                   '<B>&lt;',      @ESCAPING;
    filters 'trim',                    Text::Tmpl::raw(' <'), '<',            @ESCAPING;
};

subtest 'what they apply to' => sub {
    my $context = extended(name => 'ROBERT', tag => '[echo $name]');
    $context->register_simple(hello => sub { 'hello' });
    write_file('part.tmpl', '<p>[echo $name | lower]</p>');
    gives $context, '[echo $name | lower | trunc(3)]',            'rob';
    gives $context, '[echo "a", $name|lower()|wrap("|", ",")]',   '|arobert,';
    gives $context, '[hello | upper]',                            'HELLO';
    gives $context, 'a[include "part.tmpl" | upper | html]b',     'a&lt;P&gt;ROBERT&lt;/P&gt;b';
    gives $context, '[include "nope.tmpl" | default("missing")]', 'missing';
    gives $context, '[echo $tag | lower]',                        'robert',       'a result after it is expanded';
    gives $context, '[echo "" | default($tag)]',                  '[echo $name]', 'their own result is not expanded';
    $context->set_options(@ESCAPING)->set_value(name => '<');
    gives $context, '[include "part.tmpl" | trim]', '<p>&lt;</p>', 'an include is not escaped again';
    gives $context, '[include "part.tmpl" | js]', '\u003Cp\u003E\u0026lt;\u003C/p\u003E',
      '... but its values are escaped first, so that it is still safe markup inside a script';
    gives with_options({}, v => 'a'), '[echo $v | upper]', 'a', 'the classic syntax ignores them';
};

subtest errors => sub {
    my %message = (
        'uper'                                 => 'unknown filter "uper"; did you mean "upper"?',
        'upper(1)'                             => '"upper" takes no arguments',
        'trunc'                                => '"trunc" takes one or two arguments',
        'wrap("a")'                            => '"wrap" takes two arguments',
        'format($v)'                           => '"format" takes a plain string',
        'format("%s" $v)'                      => '"format" takes a plain string',
        'format("%1001s")'                     => '"format" is at most 1000 wide',
        'format("%.99999999999999999999999f")' => '"format" is at most 1000 wide',
        map({ ("trunc($_)" => '"trunc" takes a whole number') } qw(-1 1.5 "x" $nope)),
        map { (qq{format("$_")} => '"format" takes exactly one of') } '', qw(none % %% %s%s %n %e %*d %1$s %ld %vd %s%),
    );
    fails extended(v => 1), "\n[echo \$v | $_]",     10, qr/:2:12: \Q$message{$_}/ for sort keys %message;
    fails extended(),       '[echo $v | nope]',      10, qr/unknown filter/, 'also for an empty value';
    fails extended(),       '[echo $v |]',           10, qr/:1:11: expected a filter's name/;
    fails extended(),       '[echo $v | trunc(1]',   10, qr/:1:19: expected "\)"/;
    fails extended(),       '[echo $v | trunc(1,)]', 10, qr/:1:20: expected a string/;
    fails extended(),       '[echo $v | trunc 1]',   10, qr/:1:18: expected the tag's end/;
};

done_testing;
