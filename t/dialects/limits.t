# Hostile input ends soon, with a result or a clear error; memory stays flat; exit and threads work.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;

use Config;
use TestScript qw(prints stays_flat);

my $uses = <<'PERL';
use Text::Tmpl::Compat;
use HTML::Chunks::Super;
use HTML::Myasp;
use Plake;
use Text::Templater;
use Text::Tmpl::Segments;
my ($n, $engine, $templater) = (100_000, HTML::Chunks::Super->new, Text::Templater->new);
$templater->setData({ a => [ 1, 2 ], one => [1] });
sub parsed { $templater->setSource(shift); $templater->parse // $templater->getErrorNo }
sub limit { eval { shift->(); 1 } ? 'ran' : $@ =~ /limit (max_\w+)/ ? $1 : $@ }
sub size { open my $sink, '>', \(my $out = ''); select $sink; shift->(); select STDOUT; length $out }
PERL

# Any of these would outlast the script's alarm if its time were quadratic.
my @cases = (
    [ 'chunks: nested in themselves', 400_000, <<'PERL' ],
$engine->addChunk('<!-- BEGIN a -->' x $n . 'abc <!-- END -->' x $n);
print length $engine->getChunk('a');
PERL
    [ 'chunks: unclosed comments and elements', 1_500_000, <<'PERL' ],
$engine->addNamedChunk(a => '<!-- IF ##a #  ' x $n);
print size(sub { $engine->output('a') });
PERL
    [ 'chunks: deep conditions',   'x', q{$engine->outputAsChunk('<!-- IF 1 -->' x $n . 'x' . '<!-- ENDIF -->' x $n)} ],
    [ 'myasp: unclosed zones',     1_800_000, q{print size(sub { send_page('<myasp:a><myasp:b ' x $n) })} ],
    [ 'myasp: one closer',         1_300_010, q{print size(sub { send_page('<myasp:a b=" ' x $n . '</myasp:a>') })} ],
    [ 'templater: unclosed loops', 202,       q{print parsed('<tpl name="a">' x $n)} ],
    [ 'templater: unclosed tags',  500_000,   q{print length parsed('<tpl ' x $n)} ],
    [ 'templater: warnings',       100_000,   q{parsed('</tpl><p>' x $n); print scalar $templater->getWarnings} ],
    [ 'templater: ids',            900_000,   <<'PERL' ],
$templater->setData({ a => [ (1) x $n ] });
print length parsed('<tpl name="a" id="k"><a b="#k"></tpl>');
PERL
    [ 'templater: deep loops', 'max_depth', q{print limit(sub { parsed('<tpl name="one">' x $n . '</tpl>' x $n) })} ],
    [ 'templater: 2**50 rows', 'max_expansion', q{print limit(sub { parsed('<tpl name="a">' x 50 . '</tpl>' x 50) })} ],
    [
        'segments: deep',
        '<!-- placeholder a -->',
        q{print ExtractAllSegments('<segment a>x' x $n . '</segment>' x $n, {})}
    ],
    [ 'segments: unclosed', 2_000_000, q{print length ExtractAllSegments('<segment a><segment ' x $n, {})} ],
    [ 'plake: a long chain, a line at a time', 200_000, <<'PERL' ],
Plake::parse("!plake s$_ \x{263A}\n"), target("t$_", "s$_ t" . ($_ + 1), '') for 1 .. $n;
target('t' . ($n + 1), '', '');
print length((Plake::build('t1', 'on'))[1]);
PERL
    [ 'plake: 2**50 targets', 'ran max_expansion', <<'PERL' ],
target("t$_", $_ ? join(' ', ('t' . ($_ - 1)) x 2) : '', '') for 0 .. 50;
print join ' ', map { my $stickler = $_; limit(sub { Plake::build('t50', $stickler) }) } 0, 1;
PERL
    [ 'exit in a routine', 'a', q{$engine->outputAsChunk('a##v##b', { v => sub { exit } })} ],
    [ 'exit in a zone',    'a', q{send_page('a<myasp:z></myasp:z>' . 'b' x 200, { -z => sub { exit } })} ],
);
prints $_->[0], $_->[1], $uses . $_->[2] for @cases;

{
    local $ENV{TEXT_TMPL_OPTIONS} = 'max_output=1000,max_template=2000';
    prints 'the environment sets the limits', join(' ', ('max_output') x 4, ('max_template') x 3), $uses . <<'PERL';
my $long = 'x' x 600;
Plake::parse("!plake a $long\n");
target(t => 'a a', '');
write_file(big => $long x 4);
print join ' ', map { limit($_) }
    sub { parsed(qq{<tpl name="a">$long</tpl>}) },
    sub { send_page('a a' . ' ' x 200, {}, { a => $long }) },
    sub { ReplaceVariable(\(my $text = '{a}{a}'), a => $long) },
    sub { Plake::build('t', 'on') },
    sub { parsed($long x 4) },
    sub { $engine->read('big') },
    sub { ReadFile('big') };
PERL
}

stays_flat 'renders that end or die', $uses . <<'PERL';
$engine->addNamedChunk(c => '<!-- IF ##a## -->##a####v##<!-- ENDIF -->');
my $dies = sub { die "no\n" };
print growth(20_000, sub {
    size(sub {
        eval { $engine->output(c => { a => 'x' x 200, v => $_ }) } for 1, $dies;
        eval { send_page('a<myasp:z b=c></myasp:z>' . ' ' x 200, { -z => $_ }, { a => 1 }) } for sub { }, $dies;
    });
    parsed('<tpl name="a" id="k"><a b="#k"><tpl name="no" /></tpl>');
    ExtractAllSegments('<segment a>b</segment>', {});
    eval { Plake::build('no') };
});
PERL

SKIP: {
    skip 'needs ithreads', 1 if !$Config{useithreads};
    prints 'threads', '2 2 2 2', "use threads;\n$uses" . <<'PERL';
$engine->addNamedChunk(c => '<!-- IF ##a## -->##a##<!-- ENDIF -->');
my $work = sub { size(sub { $engine->output(c => { a => parsed('<tpl name="a">x</tpl>') }) }) };
print join ' ', $work->(), map { $_->join } map { threads->create($work) } 1 .. 3;
PERL
}

done_testing;
