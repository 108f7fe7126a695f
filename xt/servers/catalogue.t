# The catalogue example on real servers: the right bytes under load, and edits that show at once.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use CatalogueSite qw(server_kinds new_site visit);
use Files         qw(read_file);
use Test::More;

my $page   = read_file("$Bin/../../t/examples/catalogue.html");
my $footer = read_file("$Bin/../../examples/catalogue/footer.tmpl");

# The edits keep the file's size, and follow each other within a second.
sub count_stale_replies {
    my ($server) = @_;
    my $stale = 0;
    for my $edit (1 .. 5) {
        $server->add_file('examples/catalogue/footer.tmpl', $footer =~ s{</html>}{</htm$edit>}r);
        my $edited = $page =~ s{</html>}{</htm$edit>}r;
        $stale += grep { $server->get('/catalogue')->{content} ne $edited } 1 .. 8;
    }
    return $stale;
}

for my $kind (server_kinds()) {
    subtest $kind => sub {
        my ($server, $missing) = new_site($kind);
        plan skip_all => $missing if !$server;
        my $reply = $server->start->get('/catalogue');
        is $reply->{content},                 $page,                      'the page that 0.33 prints';
        is $reply->{headers}{'content-type'}, 'text/html; charset=utf-8', '... with its type';

        my $requests = $kind eq 'cgi' ? 200 : 4000;
        is visit($server, $requests), $requests, "$requests right replies to 8 visitors at once";
        is count_stale_replies($server), 0, 'an edited template shows in every next reply';

        $server->stop;
        unlike $server->error_log, qr/exit signal|perl:|cgi:|Text::Tmpl| line \d+/, 'no crash or warning in the log';
    };
}

done_testing;
