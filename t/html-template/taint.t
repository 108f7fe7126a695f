#!perl -T
# HTML::Template under taint checks, and force_untaint.
use strict;
use warnings;

use lib 't/lib';
use Test::More;
use Scalar::Util     qw(tainted);
use TestHtmlTemplate qw(page failure);

my $tainted = 'x' . substr $^X, 0, 0;
ok tainted($tainted), 'the test has a tainted value';

sub in_a_loop {
    my ($text, $values, @options) = @_;
    return ("<TMPL_LOOP rows>$text</TMPL_LOOP>", { rows => [$values] }, @options);
}

for my $wrap (sub { @_ }, \&in_a_loop) {
    my $page = sub { page($wrap->(@_)) };
    ok tainted($page->("<TMPL_VAR a ESCAPE=$_>", { a => $tainted })), "a value taints the page, with ESCAPE=$_"
      for qw(0 HTML JS);
    ok !tainted($page->('<TMPL_IF a>y</TMPL_IF><TMPL_VAR b>', { a => $tainted, b => 1 })), 'unless it is not printed';
    is $page->('<TMPL_VAR a>', { a => length($tainted) + 1 }), 2, 'a tainted number prints';

    like failure { $page->('<TMPL_VAR a>', { a => $tainted }, force_untaint => 1) },
      qr/tainted value with 'force_untaint' option/, 'force_untaint';
    like failure {
        $page->('<TMPL_VAR a>', { a => sub { $tainted } }, force_untaint => 1)
    }, qr/coderef returns tainted value/, 'of code';
    is $page->('<TMPL_VAR a ESCAPE=HTML>', { a => $tainted }, force_untaint => 1), 'x',
      'level 1 allows an escaped value';
    like failure { $page->('<TMPL_VAR a ESCAPE=HTML>', { a => $tainted }, force_untaint => 2) }, qr/tainted value/,
      'level 2 does not';
}
ok tainted(page("text$tainted")),                                    'a template taints the page';
ok tainted(HTML::Template->new(filename => 'rustfmt.toml')->output), 'so does a file';

done_testing;
