package CatalogueSite;

# The catalogue example and a view on each kind of server, and visitors who check every byte of its pages.
use strict;
use warnings;

use Apache;
use Exporter       qw(import);
use File::Basename qw(dirname);
use Files          qw(read_file);
use POSIX          ();
use Socket         qw(AF_INET SOCK_STREAM inet_aton pack_sockaddr_in);
use Starman;
use ViewPage;

use lib dirname(__FILE__) . '/../../examples/catalogue';
use Catalogue;

our @EXPORT_OK = qw(server_kinds new_site visit);

my $VISITORS      = 8;
my $REPLY_SECONDS = 60;

my $CGI = <<'CONFIG';
ScriptAlias /catalogue ${DIR}/examples/catalogue.cgi
ScriptAlias /view ${DIR}/view.cgi
CONFIG

my $VIEW_CGI = <<'PERL';
use ViewPage;
print "Content-Type: text/plain\n\n", ViewPage::page($ENV{QUERY_STRING});
PERL

my $PSGI = <<'PERL';
use Plack::Util;
use ViewPage;
sub {
    my ($env) = @_;
    return $env->{PATH_INFO} eq '/view' ? [ 200, [], [ ViewPage::page($env->{QUERY_STRING}) ] ] : $catalogue->($env);
};
PERL

my $MOD_PERL = <<'CONFIG';
PerlModule Text::Tmpl
Alias /catalogue ${DIR}/examples/catalogue.cgi
Alias /view ${DIR}/view.cgi
<Location />
    SetHandler perl-script
    PerlResponseHandler ModPerl::Registry
    PerlOptions +ParseHeaders
    Options +ExecCGI
</Location>
CONFIG

my %KINDS = (
    'cgi'              => [ Apache  => mpm => 'prefork', modules => [qw(alias cgi)],  config => $CGI ],
    'mod_perl-prefork' => [ Apache  => mpm => 'prefork', modules => [qw(alias perl)], config => $MOD_PERL ],
    'mod_perl-worker'  => [ Apache  => mpm => 'worker',  modules => [qw(alias perl)], config => $MOD_PERL ],
    'starman'          => [ Starman => app => 'site.psgi' ],
);

sub server_kinds {
    my @kinds = sort keys %KINDS;
    return @kinds;
}

# A server that is ready to start; or none, and what is missing. `$config` is added to an Apache's.
sub new_site {
    my ($kind,  $config)   = @_;
    my ($class, %settings) = @{ $KINDS{$kind} // die "unknown server $kind\n" };
    my $missing = $class->missing(@{ $settings{modules} // [] });
    return (undef, $missing) if $missing;
    $settings{config} .= $config // q{};
    my $server = $class->new(%settings);
    $server->add_copy('examples', 'examples');
    my $dir = $server->dir;
    $server->add_file('view/ViewPage.pm', read_file($INC{'ViewPage.pm'}));
    $server->add_file('site.psgi', "use lib '$dir/view';\nmy \$catalogue = Plack::Util::load_psgi('$dir/examples/catalogue.psgi');\n$PSGI");
    chmod 0755, $server->add_file('view.cgi', "#!$^X\nuse lib '$dir/view';\n$VIEW_CGI");
    return $server;
}

# Each fourth page is one that nobody else asks for, so a reply that reaches the wrong visitor shows.
sub _query {
    my ($visitor, $number) = @_;
    return (q{}, 'q=steel', 'q=%3C!--%23include+%22catalogue.cgi%22--%3E', "q=visitor+$visitor+page+$number")[ $number % 4 ];
}

# HTTP::Tiny would take longer than the server does.
sub _body {
    my ($server, $path) = @_;
    my ($host,   $port) = split /:/, $server->address;
    socket my $socket, AF_INET, SOCK_STREAM, 0 or die "socket: $!\n";
    connect $socket, pack_sockaddr_in($port, inet_aton($host)) or die "connect: $!\n";
    syswrite $socket, "GET $path HTTP/1.0\r\n\r\n";
    my $reply = q{};
    1 while sysread $socket, $reply, 65_536, length $reply;
    close $socket;
    return $reply =~ s{\AHTTP/1\.\d 200 .*?\r\n\r\n}{}sr;
}

sub _count_right_replies {
    my ($server, $visitor, $requests) = @_;
    my $count = 0;
    for my $number (1 .. $requests) {
        alarm $REPLY_SECONDS;
        my $query = _query($visitor, $number);
        my ($path, $page) = $number % 3 ? (catalogue => Catalogue::page($query)) : (view => ViewPage::page($query));
        $count++ if _body($server, "/$path?$query") eq $page;
    }
    return $count;
}

# Makes this many requests, a multiple of 8, from 8 processes at once. Returns how many replies were right.
sub visit {
    my ($server, $requests) = @_;
    my @visitors = map { _start_visitor($server, $_, $requests / $VISITORS) } 1 .. $VISITORS;
    my $count    = 0;
    for my $visitor (@visitors) {
        $count += readline($visitor) // 0;
        close $visitor;
    }
    return $count;
}

sub _start_visitor {
    my @task = @_;
    my $pid  = open(my $visitor, '-|') // die "fork: $!\n";
    return $visitor if $pid;
    syswrite STDOUT, eval { _count_right_replies(@task) } // do { warn $@; 0 };
    return POSIX::_exit(0);
}

1;
