# The script's signal handlers stay, and run during a render. Each render here would take hours.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestCase qw(prints);

my $TIMED = <<'PERL';
    use Text::Tmpl::Compat; use Time::HiRes ();
    BEGIN { $ENV{TEXT_TMPL_OPTIONS} = 'max_expansion=1000000000000000' }
    sub timeout { die "timeout\n" }
    sub timed { $SIG{ALRM} = 'main::timeout'; Time::HiRes::alarm(0.2); eval { $_[0]->() }; print STDOUT $@, @warnings }
PERL

prints 'an alarm ends a long render', "timeout\n", $TIMED . <<'PERL';
    $x->set_data({ r => [ 1 .. 5000 ] });
    timed(sub { $x->parse_string('[loop "r"][loop "r"][loop "r"][if $item eq "x"]x[endif][endloop][endloop][endloop]') });
PERL

prints '... one of Text::Templater', "timeout\n", $TIMED . <<'PERL';
    use Text::Templater;
    my $t = Text::Templater->new;
    $t->setData({ r => [ 1 .. 5000 ] });
    $t->setSource('<tpl name="r">' x 4 . '</tpl>' x 4);
    timed(sub { $t->parse });
PERL

prints '... even in a loop that asks for no data', "timeout\n", $TIMED . <<'PERL';
    use Text::Templater;
    sub Endless::TIEARRAY { bless [] => shift } sub Endless::FETCHSIZE { 2**31 - 1 }
    tie my @rows, 'Endless';
    my $t = Text::Templater->new;
    $t->setData({ r => \@rows });
    $t->setSource('<tpl name="r"></tpl>' x 100);
    timed(sub { $t->parse });
PERL

prints '... one of Plake', "timeout\n", $TIMED . <<'PERL';
    use Plake;
    Plake::parse("!plake empty:\n", "!plake.\n");
    target t0 => 'empty';
    target "t$_" => join ' ', ('@t' . ($_ - 1)) x 2 for 1 .. 45;
    timed(sub { Plake::build('t45', 1) });
PERL

prints "... and HTML::Chunks::Super's conditions do not swallow it", "timeout\n" x 5, $TIMED . <<'PERL';
    use HTML::Chunks::Super;
    my $chunks = HTML::Chunks::Super->new;
    $chunks->addNamedChunk(a => '<!-- IF grep { $_ < ##n## } 1 .. 200 -->no<!-- ENDIF -->' x 100);
    timed(sub { $chunks->output(a => { n => 0 }) while 1 }) for 1 .. 5;
PERL

prints 'a handler that returns lets the render go on', 'whole, with signals', $TIMED . <<'PERL';
    use Plake;
    Plake::parse("!plake line x\n");
    target t0 => 'line';
    target "t$_" => join ' ', ('@t' . ($_ - 1)) x 2 for 1 .. 19;
    my $signals;
    $SIG{ALRM} = sub { $signals++ };
    Time::HiRes::alarm(0.01, 0.01);
    my (undef, $text) = Plake::build('t19', 1);
    Time::HiRes::alarm(0);
    print $text eq "x\n" x 2**19 ? 'whole' : 'torn', $signals > 1 ? ', with signals' : '';
PERL

for my $condition ('##n##', '##n## =~ qr/1/', q{$SIG{TERM} = 'IGNORE'}) {
    prints "the condition $condition leaves the handlers alone", 'yes handled', "my \$condition = q[$condition];" . <<'PERL';
        use Text::Tmpl::Compat; use HTML::Chunks::Super;
        $SIG{TERM} = sub { print ' handled' };
        my $chunks = HTML::Chunks::Super->new;
        $chunks->addNamedChunk(a => "<!-- IF $condition -->yes<!-- ENDIF -->");
        $chunks->output(a => { n => 1 });
        kill TERM => $$;
        select undef, undef, undef, 0.1;
PERL
}

done_testing;
