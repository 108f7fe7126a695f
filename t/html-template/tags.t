# HTML::Template's tags, their spellings, and the characters that they print.
use strict;
use warnings;

use lib 't/lib';
use Test::More;
use TestHtmlTemplate qw(template page wide);

is page($_, { a => 'x' }), 'x', $_
  for '<TMPL_VAR a>', '<tmpl_var NAME="A">', "<Tmpl_Var\nname = 'a' />", '<!-- TMPL_VAR a -->', '<!--TMPL_VAR "a"-->',
  '<TMPL_VARa>';
is page('<TMPL_VAR a/>', { 'a/' => 1 }),     1,              'a slash without a space is part of the name';
is page('<TMPL_VAR "a b">', { 'A B' => 1 }), 1,              'a quoted name may have spaces';
is page('<<TMPL_VAR a>> < <b>', { a => 1 }), '<1> < <b>',    'other angle brackets are text';
is page('<TMPL_HUH a>', {}, strict => 0),    '<TMPL_HUH a>', 'without strict, so is a bad tag';
is page('%a%, 50% %b c%', { a => 1, other => 2 }, vanguard_compatibility_mode => 1), '1, 50% %b c%', 'vanguard names';
is page('<TMPL_VAR a>', { a => '<TMPL_VAR a>' }), '<TMPL_VAR a>', 'tags in a value do not run';

my $odd     = qq{<a&'"\\\r\n~ /\xE9>};
my %escaped = (
    (map { $_ => qq{&lt;a&amp;&#39;&quot;\\\r\n~ /\xE9&gt;} } qw(HTML 1 "html")),
    (map { $_ => $odd } qw(0 NONE '0')),
    URL => '%3Ca%26%27%22%5C%0D%0A%7E%20%2F%E9%3E',
    JS  => qq{<a&\\'\\"\\\\\\r\\n~ /\xE9>},
);
for my $escape (sort keys %escaped) {
    is page("<TMPL_VAR a ESCAPE=$escape>", { a => $odd }),       $escaped{$escape},      "ESCAPE=$escape";
    is page("<TMPL_VAR ESCAPE=$escape a>", { a => wide($odd) }), $escaped{$escape},      'and for a character string';
    is page("<TMPL_VAR a ESCAPE=$escape>", { a => $odd x 50 }),  $escaped{$escape} x 50, 'and for a long text';
}
is page('<TMPL_VAR a ESCAPE=JS>',  { a => "\x{2028}|\x{2029}" }), '\n|\n\n',      'JS escapes the separators';
is page('<TMPL_VAR a ESCAPE=JS>',  { a => "\xE2\x80\xA8" }),      "\xE2\x80\xA8", 'but not their bytes';
is page('<TMPL_VAR a ESCAPE=URL>', { a => "a\x{263A}b" }),        'ab', 'URL drops a wide character, as 2.97 does';
is page('<TMPL_VAR a> <TMPL_VAR a ESCAPE=0>', { a => '<' }, default_escape => 'Html'), '&lt; <', 'default_escape';

is page('<TMPL_VAR a DEFAULT="x & y" ESCAPE=HTML>', { a => $_->[0] }), $_->[1], "DEFAULT gives '$_->[1]'"
  for [ undef, 'x & y' ], [ q{}, q{} ], [ 0, 0 ], [ '&', '&amp;' ];

my $branches = '<TMPL_IF a>y<TMPL_ELSE>n</TMPL_IF><TMPL_UNLESS a>N<TMPL_ELSE>Y</TMPL_UNLESS>';
is page($branches,      { a => $_ }), 'yY', "'$_' is true"  for 1,     -1,  '00',      '0.0', q{ }, 0.5, {};
is page($branches,      { a => $_ }), 'nN', 'a false value' for undef, q{}, 0,         '0',   0.0,  !1;
is page('<TMPL_VAR a>', { a => $_ }), "$_", "the number $_" for -3,    ~0,  0.1 + 0.2, 1e21,  9**9**9;

subtest 'the character flag' => sub {
    my $flag = sub { utf8::is_utf8(page(@_)) ? 'characters' : 'bytes' };
    is $flag->("\xC3\xA9<TMPL_VAR a>",   { a => "\xE9" }),    'bytes',      'bytes stay bytes';
    is $flag->('<TMPL_VAR a>',           { a => wide(q{}) }), 'characters', 'a value sets it, even an empty one';
    is $flag->('<TMPL_IF a>x</TMPL_IF>', { a => wide('a') }), 'bytes',      'unless it is not printed';
    is $flag->(wide('<TMPL_VAR a>'),     { a => 'a' }),       'characters', 'the template sets it';
    is page("\xE9<TMPL_VAR a><TMPL_VAR b>\xE9<TMPL_VAR a>", { a => "\xFF", b => "\x{263A}" }),
      "\xE9\xFF\x{263A}\xE9\xFF",
      'bytes before and after are Latin-1';
    is page(wide("<TMPL_VAR \xC9>"), { wide("\xC9") => 1 }), 1, 'names beyond ASCII';
};

subtest print_to => sub {
    my $template = template("\xC3\xA9<TMPL_VAR a>|<TMPL_VAR b>");
    open my $handle, '>', \my $printed or die "memory: $!\n";
    local $SIG{__WARN__} = sub { };
    $template->param(a => "\x{263A}", b => sub { length $printed });
    is $template->output(print_to => $handle), undef, 'returns undef';
    close $handle;
    is $printed, "\xC3\xA9\xE2\x98\xBA|6", 'each piece is printed by itself, as it is made';
};

done_testing;
