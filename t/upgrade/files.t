# Finding and reading files on a live server.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestCase qw(prints is_root);

prints 'a deploy by rename never tears a page', 'whole', <<'PERL';
    my @page = ('a' x 100, 'b' x 5000);
    spew('p.tmpl', $page[0]);
    my $pid = fork // die;
    if (!$pid) {
        for (1 .. 5000) { spew('new', $page[ $_ % 2 ]); rename 'new', 'p.tmpl'; select undef, undef, undef, 0.0002 }
        exit;
    }
    my $torn;
    until (waitpid $pid, 1) { my $out = $c->parse_file('p.tmpl') // ''; $torn++ if !grep { $_ eq $out } @page }
    print $torn ? 'torn' : 'whole';
PERL

prints 'only folders that are searched give suggestions', 'fails', <<'PERL';
    mkdir 'site'; spew('page.tmpl', ''); chdir 'site';
    print fails(sub { $c->parse_file('pgae.tmpl') }, qr/\A(?!.*did you mean)/s);
PERL

prints 'include_types adds to what data may include', 'F|', <<'PERL';
    spew('foot.inc', 'F'); spew('db.conf', 'secret');
    $c->set_options(include_types => 'inc:txt');
    $c->set_value(v => '[include "foot.inc"]|[include "db.conf"]');
    print $c->parse_string('[echo $v]');
PERL

prints 'a folder does not hide the template of its name', 'ok', <<'PERL';
    mkdir $_ for qw(index site); spew('site/index', 'ok');
    $c->set_dir('site/');
    print $c->parse_file('index') // 'undef';
PERL

SKIP: {
    skip 'needs root, to become another user', 2 if !is_root();
    prints 'a closed folder is named as the cause', 'fails', <<'PERL';
        mkdir 'private'; spew('private/p.tmpl', ''); chmod 0755, '.'; chmod 0, 'private';
        $> = 65534;
        print fails(sub { $c->parse_file('private/p.tmpl') }, qr/permission/i);
PERL
    prints 'data includes a template beneath a closed parent', 'F|F', <<'PERL';
        mkdir 'site'; chmod 0755, 'site'; chmod 0700, '.'; chdir 'site'; spew('f.tmpl', 'F'); chmod 0644, 'f.tmpl';
        $c->set_value(v => '[include "f.tmpl"]');
        $> = 65534;
        print $c->parse_file('f.tmpl'), '|', $c->parse_string('[echo $v]');
PERL
}

done_testing;
