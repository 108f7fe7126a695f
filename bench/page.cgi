#!/usr/bin/env perl
# The `page` workload as a whole CGI process:  page.cgi TEMPLATE_DIR/
## no critic (RequireUseWarnings) - the time to load warnings.pm belongs to whichever module asks for it
use strict;
use Text::Tmpl;

my $page = Text::Tmpl->new;
$page->set_dir($ARGV[0]);
$page->set_strip(0);
$page->set_values({ title => 'Spring catalogue', user => 'jsmith', signed_in => 1, year => 2026 });
$page->set_value("note$_" => "Remark $_ about delivery and returns.") for 1 .. 8;
for my $id (1 .. 25) {
    my %row = (
        id    => $id,
        name  => "Product number $id",
        price => sprintf('%.2f', $id * 1.37),
        owner => "user$id\@example.org",
        sale  => $id % 3 ? 0 : 1,
    );
    $page->loop_iteration('rows')->set_values(\%row);
}
print "Content-Type: text/html\n\n", $page->parse_file('page.tmpl') // die Text::Tmpl::strerror(), "\n";
