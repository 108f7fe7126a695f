# An unchanged CGI script under Apache with audit=1: the same page, and the findings in the error log.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use Apache;

my $missing = Apache->missing(qw(alias cgi));
plan skip_all => $missing if $missing;

my $apache = Apache->new(mpm => 'prefork', modules => [qw(alias cgi)], config => <<'CONFIG');
ScriptAlias /plain ${DIR}/site/page.cgi
ScriptAlias /audited ${DIR}/site/page.cgi
<Location /audited>
    SetEnv TEXT_TMPL_OPTIONS audit=1
</Location>
CONFIG

$apache->add_file('site/banner.tmpl', '<h1>Shop</h1>');
$apache->add_file('site/templates/page.tmpl', <<'TEMPLATE');
<!--#include "../banner.tmpl"-->
<!--#loop "rows"--><li><!--#echo $name--><!--#endloop-->
<!--#echo $footer--> <!--#link-->
TEMPLATE
chmod 0755, $apache->add_file('site/page.cgi', "#!$^X\n" . <<'PERL');
use Text::Tmpl;
my $page = new Text::Tmpl;
$page->set_dir('templates/');
$page->loop_iteration('rows')->set_value(name => $_) for 'plain', '<b>s3cret</b>', 's3cret & co';
$page->set_values({ year => 1999, footer => '(c) <!--#echo $year-->' });
$page->register_simple(link => sub { '<a href="s3cret">' });
print "Content-Type: text/html\n\n", $page->parse_file('page.tmpl');
PERL

my $page = qq{<h1>Shop</h1><li>plain<li><b>s3cret</b><li>s3cret & co(c) 1999 <a href="s3cret">};
is $apache->start->get('/plain')->{content}, $page, 'the page';
unlike $apache->error_log, qr/audit/, '... comes without findings';
is $apache->get('/audited')->{content}, $page, 'the audited page is the same';
$apache->stop;

my @findings = grep { /audit:/ } split /\n/, $apache->error_log;
my @wanted   = (qr/page\.tmpl:1:1\b.*banner/, qr/page\.tmpl:2:24\b.*"name"/, qr/page\.tmpl:3:1\b.*"footer"/, qr/page\.tmpl:3:22\b.*"link"/);
is scalar @findings, scalar @wanted, 'each place is named once' or diag $apache->error_log;
like $findings[$_], $wanted[$_], '... with its file, line, column and name' for 0 .. $#wanted;
unlike $apache->error_log, qr/s3cret/, 'no value is in the log';

done_testing;
