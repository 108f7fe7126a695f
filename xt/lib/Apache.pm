package Apache;

# A private Apache 2.4. Server.pm has the other methods.
#
#   my $missing = Apache->missing(qw(perl alias));
#   plan skip_all => $missing if $missing;
#   my $apache = Apache->new(mpm => 'prefork', modules => [qw(perl alias)], config => <<'CONFIG');
#   Alias /page ${DIR}/site/page.pl
#   CONFIG
#   $apache->add_file('site/page.pl', $script);
#   is $apache->start->get('/page')->{content}, $expected;
#
# ${DIR} is the server's directory, and ${DIR}/htdocs its document root. CGI scripts and mod_perl
# find the built modules. APACHE and APACHE_MODULES name an Apache that is not where Debian puts it.
use strict;
use warnings;

use parent 'Server';

my $PROGRAM    = $ENV{APACHE}         || '/usr/sbin/apache2';
my $MODULE_DIR = $ENV{APACHE_MODULES} || '/usr/lib/apache2/modules';

# Few processes, so that each serves many requests.
my $THREADED = "StartServers 1\nServerLimit 1\nThreadsPerChild 8\nMaxRequestWorkers 8\nMinSpareThreads 1";
my %WORKERS  = (
    prefork => "StartServers 4\nMinSpareServers 4\nMaxSpareServers 5\nMaxRequestWorkers 4",
    worker  => $THREADED,
    event   => $THREADED,
);

# Says what is not installed, of Apache and these modules; false if all are.
sub missing {
    my (undef, @modules) = @_;
    my @absent = grep { !-e } $PROGRAM, map { "$MODULE_DIR/mod_$_.so" } @modules;
    return @absent ? "not installed: @absent" : q{};
}

sub command {
    my ($self) = @_;
    $self->add_file('htdocs/.exists', q{});
    return ($PROGRAM, '-DFOREGROUND', '-f', $self->add_file('httpd.conf', $self->_configuration));
}

sub _configuration {
    my ($self) = @_;
    my $mpm    = $self->{mpm} // 'prefork';
    my @wanted = ("mpm_$mpm", qw(authz_core env), @{ $self->{modules} // [] });
    my %loaded;
    my @modules = grep { !$loaded{$_}++ } @wanted;
    my ($user, $group) = $self->worker_ids;
    my ($dir, $lib, $log, $address) = ($self->dir, $self->lib, $self->log_path, $self->address);

    return join "\n",
        (map { qq{LoadModule ${_}_module "$MODULE_DIR/mod_$_.so"} } @modules),
        (defined $user ? ("User #$user", "Group #$group") : ()),
        ($loaded{perl} ? qq{PerlSwitches "-I$lib"}        : ()),
        ($loaded{mime} ? 'TypesConfig /dev/null'          : ()),
        ($loaded{cgid} ? qq{ScriptSock "$dir/cgid"}       : ()),
        $WORKERS{$mpm} // die("unknown MPM $mpm\n"), <<"CONFIG", $self->{config} // q{};
Define DIR "$dir"
ServerRoot "$dir"
DefaultRuntimeDir "$dir"
DocumentRoot "$dir/htdocs"
PidFile "$dir/httpd.pid"
ErrorLog "$log"
ServerName localhost
Listen $address
KeepAlive Off
SetEnv PERL5LIB "$lib"
CONFIG
}

1;
