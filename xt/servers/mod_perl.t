# What only mod_perl does: it fills a context in the parent, forks or clones it for each worker,
# turns `exit` into an exception, and unloads and reloads every module when Apache restarts.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use CatalogueSite qw(new_site);
use Test::More;
use Time::HiRes qw(sleep);

my $CONFIG = <<'CONFIG';
PerlRequire ${DIR}/startup.pl
Alias /shared ${DIR}/shared.pl
PerlSetEnv TEXT_TMPL_OPTIONS escape=html
CONFIG

my $STARTUP = <<'PERL';
use Apache2::MPM;
use Text::Tmpl;
our $shared = Text::Tmpl->new;
$shared->set_delimiters('[', ']');
$shared->set_options(max_depth => 1e9);
$shared->register_simple(mpm   => sub { lc Apache2::MPM->show });
$shared->register_simple(die   => sub { die "on purpose\n" });
$shared->register_simple(again => sub { $_[0]->parse_string('[again]') });
$shared->set_value(started => $shared->parse_string('[echo "VERSION"]'));
1;
PERL

my $SCRIPT = <<'PERL';
print "Content-Type: text/plain\n\n";
my $scope = $main::shared->context_get_anonymous_child;
$scope->register_simple(exit => sub { print 'left'; exit });
local $SIG{__WARN__} = sub { print 'warned ' };
my %actions = (
    page    => sub { $scope->parse_string('[mpm] [echo $started]') },
    die     => sub { eval { $scope->parse_string('[if "1"][die][endif]') } // $@ },
    exit    => sub { $scope->parse_string('[if "1"][exit][endif]') . ' stayed' },
    again   => sub { $scope->parse_string('[again]') // 'refused' },
    options => sub { my $new = Text::Tmpl->new; $new->set_value(v => '<'); $new->parse_string('<!--#echo $v-->') },
);
print $actions{ $ENV{QUERY_STRING} }->();
PERL

# The distinct replies to enough requests to reach several workers.
sub replies {
    my ($server, $action) = @_;
    my %seen = map { $server->get("/shared?$action")->{content} => 1 } 1 .. 12;
    return join '|', sort keys %seen;
}

sub restart {
    my ($server, $version) = @_;
    $server->add_file('startup.pl', $STARTUP =~ s/VERSION/$version/r);
    my $count_starts = sub { scalar(() = $server->error_log =~ /resuming normal operations/g) };
    my $before       = $count_starts->();
    kill HUP => $server->pid;
    for (1 .. 600) {
        return if $count_starts->() > $before;
        sleep 0.1;
    }
    die "Apache did not restart:\n", $server->error_log;
}

for my $mpm (qw(prefork worker)) {
    subtest $mpm => sub {
        my ($server, $missing) = new_site("mod_perl-$mpm", $CONFIG);
        plan skip_all => $missing if !$server;
        $server->add_file('startup.pl', $STARTUP =~ s/VERSION/1/r);
        $server->add_file('shared.pl',  $SCRIPT);
        $server->start;

        is replies($server, 'page'),    "$mpm 1",         "workers render the parent's context, with its handlers";
        is replies($server, 'die'),     "on purpose\n",   'a handler dies';
        is replies($server, 'exit'),    'left',           'a handler exits';
        is replies($server, 'again'),   'warned refused', "endless nesting is refused on the worker's stack";
        is replies($server, 'options'), '&lt;',           'PerlSetEnv sets the default options';

        for my $version (2, 3) {
            restart($server, $version);
            is replies($server, 'page'), "$mpm $version", 'Apache restarts';
        }

        $server->stop;
        unlike $server->error_log, qr/exit signal|perl:| line \d+/, 'no crash or warning in the log';
    };
}

done_testing;
