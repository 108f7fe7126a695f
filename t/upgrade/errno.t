# What calls do to $! and $@.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestCase qw(prints is_root);

my $CAUSE = <<'PERL';
    use Errno;
    sub cause { my ($code) = @_; $! = 0; $code->(); my $number = 0 + $!; (grep { Errno->can($_)->() == $number } keys %!)[0] // $number }
PERL

prints 'a file that fails leaves its cause in $!', 'ENOENT ENOTDIR EISDIR ENOENT ENOENT ENOENT EACCES', $CAUSE . <<'PERL';
    mkdir 'site'; spew('plain', '');
    my $confined = context(confine => 1);
    $confined->set_dir('site/');
    print join ' ', map { cause($_) } sub { $c->parse_file('nope.tmpl') }, sub { $c->set_dir('plain/'); $c->parse_file('a') },
        sub { $x->parse_file('site') }, sub { $x->render_to(\*STDOUT, 'nope.tmpl') }, sub { $x->inspect_file('nope.tmpl') },
        sub { context(strict => 1)->parse_string('[include "nope.tmpl"]') }, sub { $confined->parse_file('plain') };
PERL

SKIP: {
    skip 'needs root, to become another user', 1 if !is_root();
    prints 'so does one that may not be read', 'EACCES', $CAUSE . <<'PERL';
        chmod 0755, '.'; spew('p.tmpl', ''); chmod 0, 'p.tmpl';
        $> = 65534;
        print cause(sub { $c->parse_file('p.tmpl') });
PERL
}

prints 'other calls leave $! and $@ alone', 'none', <<'PERL';
    mkdir 'site'; spew('site/p.tmpl', '[include "f.tmpl"][echo $v]'); spew('site/f.tmpl', 'F'); spew('secret', '');
    $c->set_dir('site/');
    $c->register_simple(inner => sub { $_[0]->parse_string('x') });
    open my $out, '>', 'out' or die;
    sub Sink::print { 1 }
    sub Rows::fetchrow_hashref { undef }
    my %calls = (
        file       => sub { $c->parse_file('p.tmpl') for 1, 2 },
        confined   => sub { my $safe = context(safe => 1); $safe->set_dir('site/'); $safe->parse_file('p.tmpl') },
        refusal    => sub { $c->set_value(w => '[include "secret"]'); $c->parse_string('[echo $w]') },
        nested     => sub { $c->parse_string('[inner]') },
        unclosed   => sub { $c->parse_string('[if "1"]') },
        last_error => sub { $c->parse_string('[if'); '' . Text::Tmpl::last_error() },
        suggestion => sub { { local $!; $c->parse_file('no/such.tmpl') } Text::Tmpl::last_error() },
        raw        => sub { Text::Tmpl::raw('x') },
        objects    => sub { $c->set_data({ o => bless [] }) },
        statement  => sub { $c->set_data({ r => bless [], 'Rows' }); $c->parse_string('[loop "r"][endloop]') },
        handle     => sub { $c->render_to($out, 'p.tmpl') },
        object     => sub { $c->render_to(bless({}, 'Sink'), 'p.tmpl') },
        inspect    => sub { $c->inspect_file('p.tmpl') },
        new        => sub { Text::Tmpl->new(nope => 1, safe => 1) },
    );
    $SIG{__DIE__} = sub { print 'hook ' };
    my @changed = grep { ($!, $@) = (42, 'mine'); $calls{$_}->(); $! != 42 || $@ ne 'mine' } sort keys %calls;
    print @changed ? "@changed" : 'none';
PERL

prints "a handler sees the script's \$!, and the script the handler's", '42 7', <<'PERL';
    spew('p.tmpl', '[h]'); spew('q.tmpl', ''); mkdir 'site';
    $c->register_simple(h => sub { my $seen = 0 + $!; $! = 7; "$seen" });
    $! = 42;
    my $page = $c->parse_file('p.tmpl');
    print $page, ' ', 0 + $!;
PERL

prints 'the other systems leave $@ alone, and $! unless they open a file', 'none', <<'PERL';
    use Text::Tmpl::Compat; use HTML::Chunks::Super; use HTML::Myasp; use Text::Templater; use Text::Tmpl::Segments;
    my $chunks = HTML::Chunks::Super->new;
    open my $out, '>', \my $page or die;
    select $out;
    my %calls = (
        condition => sub { $chunks->outputAsChunk('<!-- IF ##n## -->y<!-- ENDIF -->', { n => sub { print 1 } }) },
        object    => sub { $chunks->outputAsChunk('<!-- IF ##n## =~ qr/1/ -->y<!-- ENDIF -->', { n => 1 }) },
        templater => sub { my $t = Text::Templater->new; $t->setSource('x'); $t->parse },
        missing   => sub { local $!; send_page('nope.html') },
        folder    => sub { local $!; ReadFile('.') },
    );
    my @changed = grep { ($!, $@) = (42, 'mine'); $calls{$_}->(); $! != 42 || $@ ne 'mine' } sort keys %calls;
    print STDOUT @changed ? "@changed" : 'none';
PERL

done_testing;
