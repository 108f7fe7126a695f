# Turning safety on, step by step.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestCase qw(prints);

my $SHOWN = q{sub shown { $_[0]->set_value(v => '<'); $_[0]->parse_string('<!--#echo $v-->') }};

prints 'new takes options, as a list or a hash', '&lt; &lt; &lt; < < 0', $SHOWN . <<'PERL';
    print map({ shown($_) . ' ' } Text::Tmpl->new(safe => 1), Text::Tmpl->new({ safe => 1 }), $c->new(safe => 1),
        Text::Tmpl->new(escape => 'none', safe => 1), Text::Tmpl->new({})), scalar @warnings;
PERL

prints 'a bad one warns, and the others hold', "&lt; 1\n" x 5 . "< 1\n" x 4, $SHOWN . <<'PERL';
    for my $arguments ([ sfae => 1, safe => 1 ], [ safe => 1, crlf => 'maybe' ], [ safe => 1, crlf => undef ],
        [ safe => 1, 'page.tmpl' ], [ { safe => 1, dir => [] } ], ['page.tmpl'], [undef], [ [] ], [ bless { safe => 1 } ]) {
        @warnings = ();
        print shown(Text::Tmpl->new(@{$arguments})), ' ', scalar(@warnings), "\n";
    }
PERL

prints '... by its name, at the caller', 'named', <<'PERL';
    Text::Tmpl->new(sfae => 1);
    print "@warnings" =~ /sfae.* at the script line 1\b/ ? 'named' : "@warnings";
PERL

prints "they win over the environment's", '<', $SHOWN . <<'PERL';
    $ENV{TEXT_TMPL_OPTIONS} = 'safe=1';
    print shown(Text::Tmpl->new(escape => 'none'));
PERL

prints "a subclass's arguments stay its own", '<', $SHOWN . <<'PERL';
    @Page::ISA = 'Text::Tmpl';
    print shown(Page->new(safe => 1, user => 7)), @warnings;
PERL

prints 'strict from the environment says why the page is blank', 'warned', <<'PERL';
    $ENV{TEXT_TMPL_OPTIONS} = 'strict=1';
    context()->parse_string('[echo $nope]');
    print "@warnings" =~ /nope/ ? 'warned' : 'silent';
PERL

prints 'audit keeps the page, and names each place once, without the value', '<b>s3cret</b>plain 1 named', <<'PERL';
    spew('p.tmpl', "[echo \$title]\n[echo \$other]");
    $c->set_options(audit => 1);
    $c->set_values({ title => '<b>s3cret</b>', other => 'plain' });
    $c->parse_file('p.tmpl');
    print $c->parse_file('p.tmpl'), ' ', scalar @warnings, ' ';
    print $warnings[0] =~ /p\.tmpl:1:1\b.*title/s && $warnings[0] !~ /s3cret/ ? 'named' : "@warnings";
PERL

prints 'js is safe between backticks', 'none', <<'PERL';
    $x->set_value(v => '`${1}');
    print $x->parse_string('[echo $v | js]') =~ /[`\$]/ ? 'active' : 'none';
PERL

done_testing;
