# Each framework serves a page through a real server, from a copy that is installed outside the checkout.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Command           qw(run_in);
use ExtUtils::Install qw(install);
use File::Path        qw(remove_tree);
use Starman;
use Test::More;

# Mojolicious's own server, for the application `app`.
package Daemon {
    use parent -norequire, 'Server';

    sub command {
        my ($self) = @_;
        return ($^X, '-I', $self->lib, $self->{app}, 'daemon', '--listen', 'http://' . $self->address);
    }
}

sub with_installed_copy {
    my ($server) = @_;
    remove_tree($server->lib);
    local $ENV{PERL_INSTALL_QUIET} = 1;
    chdir "$Bin/../.." or die "chdir: $!\n";
    install([ from_to => { map { ("blib/$_" => $server->lib) } qw(lib arch) } ]);
    return $server;
}

sub needs {
    my @modules = @_;
    my (undef, $status) = run_in('/', $^X, (map { "-M$_" } @modules), '-e1');
    plan skip_all => "needs @modules" if $status;
    return;
}

sub serves {
    my ($server, $module) = @_;
    my $response = $server->start->get('/hello?name=%E2%82%AC%3C');
    is $response->{status}, 200, 'a response' or diag $server->error_log;
    is $response->{content}, "<main>\xC3\xA9 \xE2\x82\xAC&lt; " . $server->lib . "/$module</main>", '... from the installed copy';
    return;
}

my $PAGE   = "\xC3\xA9 <!--#\$name--> <!--#\$from-->";
my $LAYOUT = '<main><!--#$content--></main>';

subtest 'Mojolicious' => sub {
    needs('Mojolicious');
    my $server = with_installed_copy(Daemon->new(app => 'app.pl'));
    $server->add_file('templates/hello.html.tmpl',        $PAGE);
    $server->add_file('templates/layouts/site.html.tmpl', $LAYOUT);
    $server->add_file('app.pl',                           <<'PERL');
use Mojolicious::Lite;
plugin 'Tmpl';
get '/hello' => sub { $_[0]->render(layout => 'site', name => $_[0]->param('name'), from => $INC{'Mojolicious/Plugin/Tmpl.pm'}) };
app->start;
PERL
    serves($server, 'Mojolicious/Plugin/Tmpl.pm');
};

subtest 'Dancer2' => sub {
    needs('Dancer2');
    plan skip_all => Starman->missing if Starman->missing;
    my $server = with_installed_copy(Starman->new(app => 'app.psgi'));
    $server->add_file('views/hello.tmpl',        $PAGE);
    $server->add_file('views/layouts/site.tmpl', $LAYOUT);
    $server->add_file('config.yml', "template: tmpl\nlayout: site\ncharset: UTF-8\nengines:\n  template:\n    tmpl:\n      strict: 1\n");
    $server->add_file('.dancer',  q{});
    $server->add_file('app.psgi', <<'PERL');
use Dancer2;
get '/hello' => sub { template hello => { name => query_parameters->get('name'), from => $INC{'Dancer2/Template/Tmpl.pm'} } };
to_app;
PERL
    serves($server, 'Dancer2/Template/Tmpl.pm');
};

subtest 'the bookshop' => sub {
    needs(qw(Mojolicious DBD::SQLite));
    my $server = with_installed_copy(Daemon->new(app => 'shop/app.pl'));
    $server->add_copy('examples/bookshop', 'shop');
    like $server->start->get('/?q=zola')->{content}, qr{<td>\xC3\x89mile Zola</td>.*\xC2\xA313\.75}s, 'a search';
    is $server->get('/shop.css')->{status}, 200, 'its style sheet';
};

done_testing;
