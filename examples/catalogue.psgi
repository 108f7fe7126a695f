# A shop's catalogue, as a PSGI application:
#   starman -Iblib/lib -Iblib/arch --listen 127.0.0.1:5000 examples/catalogue.psgi
use strict;
use warnings;

use File::Basename qw(dirname);
use File::Spec;

use lib File::Spec->rel2abs(dirname(__FILE__)) . '/catalogue';
use Catalogue;

sub {
    my ($env) = @_;
    my $page = Catalogue::page($env->{QUERY_STRING});
    return [ 200, [ 'Content-Type' => 'text/html; charset=utf-8', 'Content-Length' => length $page ], [$page] ];
};
