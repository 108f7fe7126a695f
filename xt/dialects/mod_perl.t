# HTML::Myasp serves pages under real mod_perl 2, with HTML::Chunks::Super inside a zone.
use strict;
use warnings;

use Cwd     qw(abs_path);
use FindBin qw($Bin);
use lib abs_path("$Bin/../lib");
use Test::More;

use Apache;

my $missing = Apache->missing('perl');
plan skip_all => $missing if $missing;

my $CONFIG = <<'CONFIG';
PerlSwitches -MText::Tmpl::Compat
PerlRequire ${DIR}/site/Shop.pm
<Location />
    SetHandler perl-script
    PerlResponseHandler Shop
</Location>
<Location /shop>
    PerlSetVar TagPrefix shop
</Location>
<Location /shop/other>
    PerlSetEnv TagPrefix other
</Location>
CONFIG

my $HANDLER = <<'PERL';
package Shop;
use strict;
use Apache2::RequestRec;
use HTML::Chunks::Super;
use HTML::Myasp;

my $chunks = HTML::Chunks::Super->new;
$chunks->addNamedChunk(stock => '<!-- IF ##n## > 1 -->##n## left<!-- ELSE -->last<!-- ENDIF -->');

sub handler {
    my ($request) = @_;
    my $action = $request->args // '';
    my $zone   = sub {
        exit            if $action eq 'exit';
        die "planned\n" if $action eq 'die';
        $chunks->output(stock => shift);
    };
    $request->content_type('text/html');
    my $file = $action eq 'missing' ? 'no.html' : 'page.html';
    return send_page($file, { -stock => $zone }, { __user__ => 'Ann' }) ? 0 : 404;
}
1;
PERL

my %ZONES = map { $_ => qq{<$_:stock n="3">dummy</$_:stock>} } qw(myasp other shop);

# The page, with the zone of this prefix filled.
sub page {
    my ($prefix) = @_;
    return join ' ', 'Ann', map { $_ eq $prefix ? '3 left' : $ZONES{$_} } sort keys %ZONES;
}

for my $mpm (qw(prefork worker)) {
    subtest $mpm => sub {
        my $apache = Apache->new(mpm => $mpm, modules => ['perl'], config => $CONFIG);
        $apache->add_file('site/Shop.pm',     $HANDLER);
        $apache->add_file('htdocs/page.html', page('') =~ s/Ann/__user__/r);
        $apache->start;

        is $apache->get('/shop')->{content}, page('shop'),  'PerlSetVar TagPrefix; the file is in the document root';
        is $apache->get('/')->{content},     page('myasp'), 'the default prefix';
        is $apache->get('/shop?missing')->{status}, 404,    'a missing file is false';
        is $apache->get('/?exit')->{content},       'Ann ', 'exit in a zone';
        $apache->get('/?die');
        is scalar(grep { $apache->get('/shop')->{content} eq page('shop') } 1 .. 50), 50, 'later requests are right';
        is $apache->get('/shop/other')->{content}, page('other'),                         'the environment wins';

        $apache->add_file('htdocs/page.html', 'edited __user__');
        is $apache->get('/shop')->{content}, 'edited Ann', 'an edit shows';
        like $apache->error_log,   qr/cannot read ".*no\.html".*planned/s, 'the log has the warning and the exception';
        unlike $apache->error_log, qr/Segmentation|panic/,                 '... and no crash';
    };
}

done_testing;
