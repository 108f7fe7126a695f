# Files, links and the current directory change while a server runs. No page is torn, and the cache
# lets nothing through that a fresh look would refuse.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use File::Path qw(make_path);
use Test::More;
use TestCase    qw(prints);
use TestContext qw(context enter_temp_dir write_file);

my %READERS = (
    'a page'             => q{$c->parse_file('p.tmpl')},
    'an include'         => q{$c->parse_string('[include "p.tmpl"]')},
    'a confined page'    => q{$c->set_options(confine => 1)->parse_file('p.tmpl')},
    "data's include"     => q{$c->set_value(v => '[include "p.tmpl"]'); $c->parse_string('[echo $v]')},
);
prints "$_ that is replaced by rename is read whole", 'whole', "my \$read = sub { $READERS{$_} };" . <<'PERL' for sort keys %READERS;
    my @page = ('a' x 100, 'b' x 5000);
    spew('p.tmpl', $page[0]);
    my $pid = fork // die;
    if (!$pid) {
        for (1 .. ($ENV{TEXT_TMPL_TEST_WATCHED} ? 100 : 2000)) {
            spew('new', $page[ $_ % 2 ]);
            rename 'new', 'p.tmpl';
            select undef, undef, undef, 0.0002;
        }
        exit;
    }
    my $torn;
    until (waitpid $pid, 1) { my $out = $read->() // ''; $torn++ if $out ne $page[0] && $out ne $page[1] }
    print $torn ? 'torn' : 'whole';
PERL

my $top = enter_temp_dir();
make_path(qw(one/parts two three));
write_file($_, $_) for qw(secret.tmpl one/page.tmpl one/db.conf one/parts/menu.tmpl two/page.tmpl);

sub point {
    my ($link, $target) = @_;
    symlink $target, "$link.new" and rename "$link.new", $link or die "$link: $!\n";
    return;
}

sub confined {
    my ($dir, $name) = @_;
    my $context = context()->set_options(confine => 1);
    $context->set_dir($dir) if defined $dir;
    return $context->parse_file($name) // 'errno ' . Text::Tmpl::errno();
}

sub from_data {
    my ($name) = @_;
    local $SIG{__WARN__} = sub { };
    return context(v => qq{[include "$name"]})->parse_string('[echo $v]');
}

sub in_folder {
    my ($folder, $code) = @_;
    chdir "$top/$folder" or die "$folder: $!\n";
    my $result = $code->();
    chdir $top or die "$top: $!\n";
    return $result;
}

subtest 'a link that is swapped' => sub {
    point('one/link.tmpl', 'page.tmpl');
    is confined('one/', 'link.tmpl'), 'one/page.tmpl', 'serves while it points inside';
    is from_data('one/link.tmpl'),    'one/page.tmpl', '... also to data';
    point('one/link.tmpl', '../secret.tmpl');
    is confined('one/', 'link.tmpl'), 'errno 9', 'is refused once it points outside';
    point('one/link.tmpl', 'db.conf');
    is from_data('one/link.tmpl'), q{}, '... and to data once it points to no template';
};

subtest 'a link to the release' => sub {
    point('current', 'one');
    is confined('current/', $_), 'one/page.tmpl', "serves the first as $_" for 'page.tmpl', 'one/page.tmpl';
    point('current', 'two');
    is confined('current/', 'page.tmpl'),     'two/page.tmpl', 'then the second';
    is confined('current/', 'one/page.tmpl'), 'errno 9',       '... and no longer the first';

    point('three/page.tmpl', '../two/page.tmpl');
    point('current',         'three');
    is confined('current/', 'page.tmpl'), 'errno 9', 'a link back to the file that was last served is outside';
};

subtest 'after chdir' => sub {
    for my $name ("$top/one/page.tmpl", '../one/page.tmpl') {
        is in_folder(one => sub { confined(undef, $name) }), 'one/page.tmpl', 'a file that was inside';
        is in_folder(two => sub { confined(undef, $name) }), 'errno 9',       '... is outside';
        is in_folder(one => sub { from_data($name) }),       'one/page.tmpl', 'a file that data could include';
        is in_folder(two => sub { from_data($name) }),       q{},             '... is refused';
    }
    is in_folder($_ => sub { confined('./', 'page.tmpl') }), "$_/page.tmpl", "a name means the file in $_" for qw(one two);
    is in_folder(three => sub { confined('./', 'page.tmpl') }), 'errno 9', '... and no link to the last one';
};

subtest 'who asks' => sub {
    is context()->parse_string('[include "one/db.conf"]'), 'one/db.conf', 'a template has read a file';
    is from_data('one/db.conf'),                           q{},           '... which data still may not';
};

done_testing;
