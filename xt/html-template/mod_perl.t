# PerlSwitches gives mod_perl's scripts our HTML::Template, and a kept object survives a change of thread.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;

use Apache;

my $missing = Apache->missing(qw(perl alias));
plan skip_all => $missing if $missing;

my $CONFIG = <<'CONFIG';
PerlSwitches -MText::Tmpl::Compat=HTML::Template
Alias /page ${DIR}/page.pl
<Location /page>
    SetHandler perl-script
    PerlResponseHandler ModPerl::Registry
    PerlOptions +ParseHeaders
    Options +ExecCGI
</Location>
CONFIG

my $SCRIPT = <<'PERL';
use HTML::Template;
my $file = __FILE__ =~ s/pl\z/tmpl/r;
our $kept ||= HTML::Template->new(filename => $file);
my @templates = ($kept, HTML::Template->new(filename => $file));
$_->param(rows => [ { n => $ENV{QUERY_STRING} } ]) for @templates;
print "Content-Type: text/plain\n\n", (map { $_->output } @templates), $INC{'HTML/Template.pm'} =~ m{(Text/Tmpl)};
PERL

for my $mpm (qw(prefork event)) {
    my $apache = Apache->new(mpm => $mpm, modules => [qw(perl alias)], config => $CONFIG);
    $apache->add_file('page.pl',   $SCRIPT);
    $apache->add_file('page.tmpl', '<TMPL_LOOP rows><TMPL_VAR n> </TMPL_LOOP>');
    $apache->start;
    is_deeply [ map { $apache->get("/page?$_")->{content} } 1 .. 200 ], [ map { "$_ $_ Text/Tmpl" } 1 .. 200 ], $mpm
      or diag $apache->error_log;
}

done_testing;
