#!/usr/bin/env perl
# A library's shelves, from a database, as a CGI script. It needs DBD::SQLite. From a shell:
#   QUERY_STRING=q=the perl -Mblib examples/library.cgi
use strict;
use warnings;

use DBI;
use Encode         qw(decode);
use File::Basename qw(dirname);
use Text::Tmpl;
use Text::Tmpl::DBI;

my $home = dirname(__FILE__) . '/library';

# A real site would connect to its database. This one is made anew for each request.
my $dbh = DBI->connect('dbi:SQLite::memory:', '', '',
    { RaiseError => 1, sqlite_unicode => 1, sqlite_allow_multiple_statements => 1 });
open my $sql, '<:encoding(UTF-8)', "$home/books.sql" or die "$home/books.sql: $!\n";
$dbh->do(join '', <$sql>);
close $sql or die "$home/books.sql: $!\n";

my ($search) = ($ENV{QUERY_STRING} // '') =~ /(?:\A|&)q=([^&]*)/;
$search = decode('UTF-8', ($search // '') =~ tr/+/ /r =~ s/%([[:xdigit:]]{2})/chr hex $1/ger);

my $page = Text::Tmpl->new->set_options(safe => 1, strict => 1, syntax => 'extended', encoding => 'UTF-8');
$page->set_dir("$home/templates/");
Text::Tmpl::DBI::attach($page, $dbh);
$page->set_data(
    {
        search => $search,

        # Counted only if the page shows it.
        total => sub { scalar $dbh->selectrow_array('select count(*) from books') },
    }
);

print "Content-Type: text/html; charset=utf-8\n\n";
$page->render_to(\*STDOUT, 'books.tmpl') or die Text::Tmpl::last_error();
