# How filters and escaping meet.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestView qw(both both_refuse);

my %filters = (own => sub { "$_[0]<" }, br => sub { Text::Tmpl::raw($_[0] =~ s/\n/<br>/r) }, size => sub { length $_[0] });
my @CASES   = (
    [ 'html | trunc(3)',                 'R&D dept',  'R&amp;D' ],
    [ 'html | upper',                    'a&b',       'A&amp;B' ],
    [ 'html | trim | lower | trunc(2)',  ' <B> ',     '&lt;b' ],
    [ 'html | trunc(1, "...")',     '<b',        '&lt;...' ],
    [ 'html | html',                     '<',         '&lt;' ],
    [ 'html | raw',                      '<',         '&lt;' ],
    [ 'html | own',                      '&',         '&amp;&lt;' ],
    [ 'html | own | own',                '&',         '&amp;&lt;&lt;' ],
    [ 'html | br',                       "<\n",       '&lt;<br>' ],
    [ 'html | size',                     '<',         4 ],
    [ 'html | url',                      '<',         '%26lt%3B' ],
    [ 'html | wrap("<i>", "</i>")',      '<',         '<i>&lt;</i>' ],
    [ 'html | nl2br',                    "<\n",       "&lt;<br>\n" ],
    [ 'own',                             '&amp;',     '&amp;amp;&lt;' ],
    [ 'nl2br',                           "a&\nb\r\n", "a&amp;<br>\nb<br>\r\n" ],
    [ 'nl2br | html',                    "<\n",       "&lt;<br>\n" ],
    [ 'raw | nl2br',                     "<b>\n",     "<b><br>\n" ],
    [ 'trunc(2) | nl2br',                "<\nb",      "&lt;<br>\n" ],
    [ 'trunc(3, "...")',                 'abcdef',    'abc...' ],
    [ 'trunc(3, "...")',                 'abc',       'abc' ],
    [ 'trunc(2, "...")',                 "\xe9\xe9",  "\xe9\xe9" ],
    [ 'trunc(1, $v)',                    '<>',        '&lt;&lt;&gt;' ],
    [ 'trunc(0, "-")',                   'a',         q{-} ],
    [ 'trunc(0, "-")',                   q{},         q{} ],
    [ 'upper',                           "\xe9\xdf",  "\xc9SS" ],
    [ 'url',                             "\xe9",      '%C3%A9' ],
    [ 'format("%3s")',                   "\xe9",      "  \xe9" ],
);
both "[\$v | $_->[0]]", { v => $_->[1] }, $_->[2], filters => \%filters for @CASES;
both '[$v | nl2br]', { v => "<\n" }, "&lt;<br>\n", escape => 'none';

# A lone filter on a variable, which compiles to no filter at all.
my $values = { rows => [ map { { v => $_ } } '<', '<' x 40, "\xe9", 0, 1.5, q{}, Text::Tmpl::raw('<b>') ], other => '&' };
my $long   = '&lt;' x 40;
both '[loop "rows"][$v | raw],[endloop]',             $values, '<,' . '<' x 40 . ",\xe9,0,1.5,,<b>,";
both '[loop "rows"][$v | html],[endloop]',            $values, "&lt;,$long,\xe9,0,1.5,,<b>,";
both '[loop "rows"][$v | default("<i>")],[endloop]',  $values, "&lt;,$long,\xe9,0,1.5,<i>,<b>,";
both '[loop "rows"][$v | default($other)],[endloop]', $values, "&lt;,$long,\xe9,0,1.5,&amp;,<b>,";
both '[$v | default(1.50)] [$v | default($v)] [$v | default(2 * 3)]', {}, '1.50  6', strict => 1;
both '[$other | raw][$other | html][$other | default("-")][$v | default($other)]', $values, '&&amp;&&', escape => 'none';
both '[$other | raw][$other | default("-")]', $values, 'ownown', filters => { map { $_ => sub { 'own' } } qw(raw default) };
both_refuse "[\$v | $_]", {}, qr/"v"/, strict => 1 for qw(raw html);

done_testing;
