# The script's references, iterators, locale and environment stay its own.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestCase qw(prints);
use Config;

prints 'a locked %ENV', 'ok &lt;', <<'PERL';
    require Hash::Util;
    Hash::Util::lock_keys(\%ENV);
    print Text::Tmpl->new->parse_string('ok ');
    Hash::Util::unlock_keys(\%ENV);
    $ENV{TEXT_TMPL_OPTIONS} = 'escape=html';
    Hash::Util::lock_keys(\%ENV);
    my $escaping = context();
    $escaping->set_value(v => '<');
    print $escaping->parse_string('[echo $v]');
PERL

prints '... in the other systems', 'ok fails', <<'PERL';
    use Text::Tmpl::Compat; use HTML::Myasp; use Text::Tmpl::Segments; require Hash::Util;
    spew('p.html', 'ok ');
    $ENV{TEXT_TMPL_OPTIONS} = 'max_template=5';
    Hash::Util::lock_keys(\%ENV);
    send_page('p.html');
    print fails(sub { ExtractAllSegments('longer than that', {}) }, qr/max_template/);
PERL

prints 'a weak reference to a context is cleared with the last other', 'cleared ' x 10, <<'PERL';
    require Scalar::Util;
    my $first = $c->loop_iteration('l');
    for my $make (sub { $c->loop_iteration('l') }, sub { $c->fetch_loop_iteration('l', 0) }, sub { $first->context_add_peer },
        sub { $c->context_get_anonymous_child }, sub { $c->context_get_named_child('l') }) {
        for (1, 2) {
            $c->loop_iteration('l')->set_values({ n => 1 });
            my $row = $make->();
            $row->set_values({ n => 2 });
            Scalar::Util::weaken(my $weak = $row);
            undef $row;
            print defined $weak ? 'kept ' : 'cleared ';
        }
    }
PERL

prints 'a row that is blessed anew is destroyed once, at once', 'destroyed after', <<'PERL';
    sub Mine::DESTROY { print 'destroyed ' }
    { my $row = $c->loop_iteration('l'); }
    { my $row = bless $c->loop_iteration('l'), 'Mine'; }
    print 'after';
PERL

prints 'a tree goes with its last context, in any order', 'freed 1 freed 2 freed 3 ', <<'PERL';
    sub Witness::DESTROY { print 'freed ' }
    sub tree { my $root = context(); my $witness = bless [], 'Witness'; $root->register_simple(h => sub { $witness }); $root }
    { my $root = tree(); for (1, 2) { my $row = $root->loop_iteration('l') } }
    print '1 ';
    { my $row = tree()->loop_iteration('l'); $row->loop_iteration('m')->set_values({}) }
    print '2 ';
    { my $root = tree(); my @rows = $root->loop_iteration('l'); undef $root; (sub { pop @rows })->()->set_values({}) }
    print '3 ';
PERL

for my $setup ('', 'require Tie::Hash; tie %site, "Tie::StdHash";') {
    prints "set_data leaves the caller's each alone $setup", 3, "my %site; $setup" . <<'PERL';
        %site = (a => 1, b => 2, c => bless {});
        my $passes = 0;
        while (my ($key) = each %site) { $c->set_data({ site => \%site }); last if ++$passes > 50 }
        print $passes;
PERL
}

prints 'rows that were once tainted', 'AnnBob AnnBob Ann', <<'PERL', '-T';
    my @rows = map { $_ . substr $ENV{PATH}, 0, 0 } qw(Ann Bob);
    $_ = { name => $_ } for @rows;
    sub Rows::next { shift @{ $_[0] } }
    $c->set_data({ rows => \@rows, pulled => bless([@rows], 'Rows'), user => $rows[0] });
    print $c->parse_string('[loop "rows"][echo $name][endloop] [loop "pulled"][echo $name][endloop] [echo $user.name]');
PERL

SKIP: {
    my ($locale) = grep { /^de_DE/ } split /\n/, qx(locale -a 2>&1) // '' or skip 'needs a German locale', 5;
    my $german = "use POSIX (); POSIX::setlocale(POSIX::LC_ALL(), '$locale'); use locale;";
    prints 'set_value follows the locale, as in 0.33', '1,5',
      $german . q{$c->set_value(n => 3 / 2); print $c->parse_string('[echo $n]')};
    prints 'set_values does not', '1.5', $german . q{$c->set_values({ n => 3 / 2 }); print $c->parse_string('[echo $n]')};
    prints 'nor does set_data', '19.99',
      $german . q{$x->set_data({ n => 1999 / 100 }); print $x->parse_string('[echo $n | format("%.2f")]')};
    prints "nor do rows or code's results", '0.5 1.5 2.5 3.5', $german . <<'PERL';
        $x->set_data({ rows => [ { n => 1 / 2 } ], lazy => sub { 3 / 2 } });
        $x->register_simple(h => sub { 5 / 2 });
        $x->register_filter(f => sub { 7 / 2 });
        print $x->parse_string('[loop "rows"][echo $n][endloop] [echo $lazy] [h] [echo 1 | f]');
PERL
    prints 'nor does HTML::Chunks', '1.5', $german . <<'PERL';
        use Text::Tmpl::Compat; use HTML::Chunks;
        my $chunks = HTML::Chunks->new;
        $chunks->addNamedChunk(a => '##n##');
        $chunks->output(a => { n => 3 / 2 });
PERL
}

SKIP: {
    skip 'needs threads', 1 if !$Config{useithreads};
    prints "another package's CLONE may run a handler", 'main', <<'PERL';
        use threads;
        our $page = $c;
        $c->register_simple(h => sub { "$_[2]" });
        eval "package $_;" . q{sub CLONE { $::page->parse_string('[h "a", "b", "c"]') }}
            for map { ("Site$_", "Text::Site$_", "Text::Tmpl::Site$_") } 1 .. 10;
        threads->create(sub { 1 })->join for 1, 2;
        print $c->parse_string('[h "main", "b", "c"]');
PERL
}

prints 'Segments count their replacements', '2 none 1 2 none', <<'PERL';
    use Text::Tmpl::Segments;
    my $text = '{a}{a}<!-- placeholder c --><!-- placeholder d --><!-- placeholder e -->';
    print join ' ', map { $_ || 'none' } ReplaceVariable(\$text, 'a', 1), InsertAtPlaceholder(\$text, 'b', 1),
        InsertAtPlaceholder(\$text, 'c', 1), FlushPlaceholders(\$text), FlushPlaceholders(\$text);
PERL

done_testing;
