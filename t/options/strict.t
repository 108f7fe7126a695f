# strict => 1.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(with_options gives fails);

enter_temp_dir();
write_file('part.tmpl', '[echo $nope]');

my $context = with_options({ strict => 1 }, title => 'T', empty => '', rows => [ { n => 1 } ], lazy => sub { undef });

subtest failures => sub {
    fails $context, 'a[ehco $title]',         6,  qr/:1:2: unknown tag "ehco"; did you mean "echo"/;
    fails $context, 'a[]',                    6,  qr/:1:2: unknown tag ""/;
    fails $context, '[if "1"]a[else][endif]', 6,  qr/:1:10: unknown tag "else"/;
    fails $context, 'a[endif]',               7,  qr/:1:2: "endif" closes nothing/;
    fails $context, 'a[include "nope.tmpl"]', 8,  qr/:1:2: "nope.tmpl" is not found/;
    fails $context, 'a[include $nope]',       8,  qr/:1:2: "include" needs exactly one file name/;
    fails $context, 'a[include "."]',         9,  qr/:1:2: .*it is a directory/;
    fails $context, 'a[loop "rows"]b',        10, qr/:1:2: "loop" is never closed/;
    fails $context, 'a[echo $title',          10, qr/:1:2: the tag has no closing "\]"/;
    fails $context, 'a[echo $titel]',         4,  qr/:1:2: the variable "titel" is not set; did you mean "title"/;
    fails $context, '[echo $title, "x" $no]', 4,  qr/"no" is not set/;
    fails $context, '[echo $lazy]',           4,  qr/"lazy" is not set/;
    fails $context, '[include "part.tmpl"]',  4,  qr/part\.tmpl:1:1: the variable "nope"/;
    fails $context, '[loop "rows"][echo $n][echo $m][endloop]', 4, qr/:1:23: the variable "m"/;
};

subtest 'no failures' => sub {
    gives $context, '([echo $empty])',                           '()';
    gives $context, '[if $nope]a[endif][ifn $nope]b[endifn]',    'b';
    gives $context, '([loop "nope"]a[endloop])',                 '()';
    gives $context, '([if "0"][nope][echo $nope][endif])',       '()';
    gives $context, '([comment][nope][echo $nope][endcomment])', '()';
    $context->register_simple(probe => sub { defined $_[2] ? 'set' : 'unset' });
    gives $context, '[probe $nope]', 'unset';
};

subtest 'in the extended syntax' => sub {
    $context->set_options(syntax => 'extended');
    gives $context, '[echo $nope | default("d")]', 'd';
    fails $context, '[echo $nope | upper]',     4, qr/"nope" is not set/;
    fails $context, '[value $nope]x[endvalue]', 4, qr/"nope" is not set/;
    fails $context, '[echo $loop.index]',       4, qr/"loop.index" is not set/;
    fails $context, '[nope]',                   6, qr/unknown tag "nope"/;
};

gives with_options({}), 'a[nope][include "nope"][echo $nope][endif]b[if "1"]c', 'ab', 'without it all of these pass';

done_testing;
