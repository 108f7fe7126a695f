#!/usr/bin/env perl
# A shop's catalogue, as a CGI script. Try catalogue.cgi?q=steel, or from a shell:
#   QUERY_STRING=q=steel perl -Mblib examples/catalogue.cgi
use strict;
use warnings;

use File::Basename qw(dirname);
use File::Spec;

# Unlike FindBin, __FILE__ is also right under mod_perl.
use lib File::Spec->rel2abs(dirname(__FILE__)) . '/catalogue';
use Catalogue;

my $page = Catalogue::page($ENV{QUERY_STRING});
print "Content-Type: text/html; charset=utf-8\n\n", $page;
