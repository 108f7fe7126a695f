# `extends`, `section` and `parent`.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(extended gives);
use TestView    qw(view shows both both_refuse);

enter_temp_dir();
my %FILES = (
    'base.tmpl'   => '<[section "title"]Site[endsection]|[section "content"]empty[endsection]|[section "foot"]Foot[endsection]>',
    'middle.tmpl' => '[extends "base.tmpl"][section "title"]Blog/[parent][endsection]',
    'framed.tmpl' => '[extends "base.tmpl"][section "content"]([section "main"]M[endsection])[endsection]',
    'around.tmpl' => '[extends "base.tmpl"]{[section "content"][endsection]}',
    'vars.tmpl'   => '[$title]:[include "b"]:[section "content"][endsection]',
    'rows.tmpl'   => '[loop $xs][section "row"][$item][endsection][endloop]',
    'nested.tmpl' => '[section "outer"]([section "inner"]i[endsection])[endsection]',
    'parts.tmpl'  => '[include "head.tmpl"]',
    'head.tmpl'   => '[section "title"]Head[endsection]',
    'card.tmpl'   => '[extends "base.tmpl"]card',
    'self.tmpl'   => '[extends "self.tmpl"]',
    'twice.tmpl'  => '[section "t"]a[endsection][section "t"]b[endsection]',
);
write_file($_, $FILES{$_}) for keys %FILES;
my $data = { v => '<', xs => [ 1, 2 ], layout => 'base.tmpl' };

my @CASES = (
    'a[section "s"]b[$v][endsection]c'                                              => 'ab&lt;c',
    '[extends "base.tmpl"]'                                                         => '<Site|empty|Foot>',
    '[extends $layout] '                                                            => '<Site|empty|Foot>',
    '[extends "base.tmpl"][section "title"]Mine/[parent][parent][endsection]Body'   => '<Mine/SiteSite|Body|Foot>',
    'a[section "foot"][endsection]b[extends "base.tmpl"][$v]'                       => '<Site|ab&lt;|>',
    '[extends "base.tmpl"]lost[section "content"]own [parent][endsection]'          => '<Site|own empty|Foot>',
    '[extends "base.tmpl"][section "unused"][nope][endsection]'                     => '<Site|empty|Foot>',
    '[extends "base.tmpl"][comment]note[endcomment] '                               => '<Site|empty|Foot>',
    '[extends "base.tmpl"][loop $xs][set n=$item][$n][endloop]'                     => '<Site|12|Foot>',
    '[extends "middle.tmpl"][section "title"]Post/[parent][endsection]Body'         => '<Post/Blog/Site|Body|Foot>',
    '[extends "middle.tmpl"][section "foot"][if 1][parent][endif]![endsection]'     => '<Blog/Site|empty|Foot!>',
    '[extends "framed.tmpl"][section "main"]m[parent][endsection]'                  => '<Site|(mM)|Foot>',
    '[extends "vars.tmpl"][$title][set title="T"][block "b"]B[endblock]'            => 'T:B:T',
    '[extends "rows.tmpl"][section "row"]<[parent][$loop.index]>[endsection]'       => '<10><21>',
    '[extends "nested.tmpl"][section "inner"]I[endsection]'                         => '(I)',
    '[extends "nested.tmpl"][section "outer"]O[parent][endsection][section "inner"]I[endsection]' => 'O(I)',
    '[extends "parts.tmpl"][section "title"]T[parent][endsection]'                  => 'THead',
    '[extends "twice.tmpl"][section "t"]([parent])[endsection]'                     => '(a)(b)',
    '[extends "base.tmpl"][section "title"]T[endsection][include "card.tmpl"]'      => '<T|<Site|card|Foot>|Foot>',
    '[include "card.tmpl"][include "base.tmpl"]'                                    => '<Site|card|Foot><Site|empty|Foot>',
    '[section "s"]([parent])[endsection]'                                           => '()',
    '[section "s"][set v=1][endsection][$v]'                                        => '&lt;',
    '[set layout="middle.tmpl"][extends $layout]'                                   => '<Blog/Site|empty|Foot>',
);
while (my ($template, $page) = splice @CASES, 0, 2) {
    both $template, $data, $page;
}

local $SIG{__WARN__} = sub { };
both_refuse '[extends "nope.tmpl"]',                                     {}, qr/nope\.tmpl/;
both_refuse '[extends "self.tmpl"]',                                     {}, qr/max_depth/;
both_refuse '[extends "base.tmpl"][extends "base.tmpl"]',                {}, qr/once/;
both_refuse '[if 1][extends "base.tmpl"][endif]',                        {}, qr/outside any pair/;
both_refuse '[extends "base.tmpl"][if 1][section "a"][endsection][endif]', {}, qr/inside a pair/;
both_refuse '[extends "base.tmpl"][section "a"]',                        {}, qr/never closed/;
both_refuse '[section $v][endsection]',                                  {}, qr/plain string/;
both_refuse '[parent]',                                                  {}, qr/outside/;
both_refuse '[extends "/etc/passwd"]',                                   {}, qr/passwd/;

mkdir 'blog' or die "blog: $!\n";
write_file('blog/post.tmpl', '[extends "./base.tmpl"][include "./part.tmpl"]');
write_file('blog/base.tmpl', '[extends "base.tmpl"][section "foot"]blog[endsection]');
write_file('blog/part.tmpl', 'part');
is view()->render('blog/post.tmpl'), '<Site|part|blog>', "./ is beside the file that has the tag, not beside its layout";

subtest 'data has no say' => sub {
    my %values = (
        '[extends "base.tmpl"]'               => q{},
        '[section "title"]x[endsection]'      => q{},
        '[parent]'                            => q{},
        '[set n=2][$n]'                       => 1,
        '[block "base.tmpl"]x[endblock]'      => q{},
    );
    for my $value (sort keys %values) {
        gives extended(v => $value, n => 1), '[extends "base.tmpl"][section "foot"][$v][endsection]', "<Site|empty|$values{$value}>", $value;
    }
};

done_testing;
