# The option audit: the page stays, and each place that safe would change is named once.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestCase    qw(prints);
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(with_options warnings_of);

enter_temp_dir();
mkdir 'site' or die "site: $!\n";
write_file('outside.tmpl',    'out');
write_file('site/part.tmpl',  "\n [echo \$bold]");
write_file('site/plain.tmpl', 'plain');
my $pages = 0;

sub site {
    my @options = @_;
    my $context = with_options(
        {@options},
        plain => 's3cret',
        bold  => '<b>s3cret',
        raw   => Text::Tmpl::raw('<i>'),
        tag   => '[echo $plain]',
        both  => '[echo $bold]',
        up    => '../outside.tmpl',
        rows  => [ { v => 'a' }, { v => '&' }, { v => '<' } ],
        lazy  => sub { '"' },
    );
    $context->set_dir('site/');
    $context->register_simple(markup => sub { '<s3cret>' });
    $context->register_simple(marked => sub { Text::Tmpl::raw('<p>') });
    $context->register_simple(tagged => sub { '[echo $plain]' });
    $context->register_filter(angle => sub { "<$_[0]>" });
    return $context;
}

# Each finding is the start of a warning's place, and words in it. `safe` must change the page just if there are any.
sub finds {
    my ($syntax, $template, @findings) = @_;
    my $file = 'page' . ++$pages . '.tmpl';
    write_file("site/$file", $template);
    my ($page, @audited) = site(syntax => $syntax)->parse_file($file);
    my $warnings = warnings_of(sub { push @audited, site(syntax => $syntax, audit => 1)->parse_file($file) for 1, 2 });
    my $safe;
    warnings_of(sub { $safe = site(syntax => $syntax, safe => 1)->parse_file($file) });
    return subtest $template => sub {
        is_deeply \@audited, [ $page, $page ], 'the page stays';
        is $safe ne $page, !!@findings, 'safe changes it just if something is found';
        is scalar @{$warnings}, scalar @findings, 'each is named once' or diag @{$warnings};
        like $warnings->[$_], $findings[$_], 'with its place and name' for 0 .. $#findings;
        unlike "@{$warnings}", qr/s3cret/, 'and without the value';
    };
}

for my $syntax (qw(classic extended)) {
    finds $syntax, '<p>[echo $plain "<br>" $raw $unset][marked][if $bold]y[endif][include "plain.tmpl"]';
    finds $syntax, 'a[echo $bold][echo $bold]',        qr/page\d+\.tmpl:1:2\b.*"bold".*markup/, qr/:1:14\b.*"bold"/;
    finds $syntax, '[echo $plain, $bold "<" $lazy]',   qr/"bold"/,                               qr/"lazy"/;
    finds $syntax, '[loop "rows"][echo $v][endloop]',  qr/:1:14\b.*"v"/;
    finds $syntax, '[markup]',                         qr/"markup".*markup/;
    finds $syntax, '[echo $tag]',                      qr/"tag".*a tag/;
    finds $syntax, '[echo $both]',                     qr/"both".*a tag/;
    finds $syntax, '[tagged]',                         qr/"tagged".*a tag/;
    finds $syntax, '[include "../outside.tmpl"]',      qr/:1:1\b.*outside\.tmpl.*outside the/;
    finds $syntax, '[include $up]',                    qr/:1:1\b(?!.*outside\.tmpl).*outside the/s;
}
finds classic  => '[include "part.tmpl"]', qr/part\.tmpl:2:2\b.*"bold"/;
finds extended => '[$bold | html][$bold | url][$bold | js][$bold | raw][$plain | wrap("<", ">")][$bold | nl2br]';
finds extended => '[$bold | upper]',                                  qr/"bold"/;
finds extended => '[$unset | default($bold)]',                        qr/"bold"/;
finds extended => '[$plain | angle]',                                 qr/"plain"|"angle"/;
finds extended => '[value $bold]x[endvalue]',                         qr/"bold"/;
finds extended => '[block "b"][$a][endblock][include "b" a="<"]',     qr/"a"/;
finds extended => '[loop $rows as $r][$r.("v")][endloop]',            qr/"r"/;

prints 'errno, $! and last_error stay as they were', 'same 1', <<'PERL';
    $c->set_options(audit => 1);
    $c->set_value(v => '<');
    $c->parse_file('missing');
    sub state { join '|', Text::Tmpl::errno(), $! + 0, Text::Tmpl::last_error() }
    $! = 5;
    my $before = state();
    $c->parse_string('[echo $v]');
    print state() eq $before ? 'same ' : state(), scalar @warnings;
PERL

prints 'from the environment, with a file outside the folder', 'out< 2', <<'PERL';
    mkdir 'site';
    spew('outside', 'out[echo $v]');
    $ENV{TEXT_TMPL_OPTIONS} = 'audit=1';
    my $page = context();
    $page->set_dir('site/');
    $page->set_value(v => '<');
    $page->parse_file('../outside');
    print $page->parse_file('../outside'), ' ', scalar @warnings;
PERL

prints 'two strings are two places', 2, <<'PERL';
    $c->set_options(audit => 1);
    $c->set_value(v => '<');
    $c->parse_string($_) for '[echo $v] one', '[echo $v] two', '[echo $v] one';
    print scalar @warnings;
PERL

prints "a string's source, which may hold values, is not shown", 'hidden', <<'PERL';
    $c->set_options(audit => 1);
    $c->set_value(v => '<');
    $c->parse_string('s3cret [echo $v]');
    print @warnings == 1 && $warnings[0] !~ /s3cret/ ? 'hidden' : "@warnings";
PERL

prints 'under safe there is nothing to find', '&lt;[x] 0', <<'PERL';
    $c->set_options(audit => 1, safe => 1);
    $c->set_value(v => '<[x]');
    print $c->parse_string('[echo $v]'), ' ', scalar @warnings;
PERL

prints 'a hook that dies or renders does no harm', 'died <', <<'PERL';
    $c->set_options(audit => 1);
    $c->set_value(v => '<');
    $SIG{__WARN__} = sub { $c->parse_string('[echo $v]'); die "died " };
    eval { $c->parse_string('[echo $v]') };
    print substr($@, 0, 5), $c->parse_string('[echo $v]');
PERL

done_testing;
