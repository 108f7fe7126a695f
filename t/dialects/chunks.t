# HTML::Chunks, ::Super and ::Local. The original, 1.55, passes all but the last subtest.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;

use TestDialect qw(scratch_dir file);
use Text::Tmpl::Compat;
use HTML::Chunks;
use HTML::Chunks::Local;
use HTML::Chunks::Super;

my $dir = scratch_dir();

sub printed {
    my ($engine, @args) = @_;
    return TestDialect::printed(sub { $engine->output(@args) });
}

sub engine {
    my ($class, %chunks) = @_;
    my $engine = $class->new;
    $engine->addNamedChunk($_, $chunks{$_}) for keys %chunks;
    return $engine;
}

sub shows {
    my ($class, $body, $data, $want, $why) = @_;
    return is printed(engine($class, c => $body), c => $data), $want, $why;
}

subtest definitions => sub {
    my $e = HTML::Chunks->new(
        file("outside<!-- begin a.b -->1<!-- BEGIN in -->2<!-- END anything -->3<!-- x --><!-- End -->outside"));
    is_deeply $e->getChunkHash, { 'a.b' => '13<!-- x -->', in => 2 },
        'a nested chunk is lifted out; END takes any name';
    is_deeply [ sort $e->getChunkNames ], [qw(a.b in)], 'names';
    $e->addChunk('<!--BEGIN in -->new<!--END -->', \'<!-- BEGIN tight-->x<!-- END -->');
    is $e->getChunk('in'),    'new', 'a later definition replaces';
    is $e->getChunk('tight'), undef, 'a marker needs a space before its end';
    $e->addChunk("<!-- BEGIN w -->a b  c\n\t d\n<!-- END -->");
    is $e->getChunk('w'), "a b\nc\nd\n", 'crush: a run of white space becomes a newline';
    $e->addNamedChunk(n => \'a  b');
    is $e->getChunk('n'), 'a  b', '... only at an END';
    is $e->setCrush(0),   1,      'setCrush returns the old setting';
    open my $handle, '<', file("<!-- BEGIN w -->a  b<!-- END -->") or die $!;
    $e->readChunkFile($handle);
    ok !close $handle, 'a handle is closed once it is read';
    is $e->getChunk('w'), 'a  b', 'crush off; a handle for a file';
    $e->readSimpleFile(file("# note\n\n  url   http://x/  y \r\nalone\n"));
    is_deeply [ map { $e->getChunk($_) } qw(url alone) ], [ 'http://x/  y', undef ], 'simple files';
    my $warning;
    local $SIG{__WARN__} = sub { $warning = shift };
    $e->read("$dir/nope");
    like $warning, qr/Can't open file \[.*nope\]/, 'a missing file warns';
};

subtest output => sub {
    shows 'HTML::Chunks', '##a## <!-- ##b.c## --> <!-- x ##a## --> ##no## ## a## ###a###', { a => 0, 'b.c' => '##a##' },
        '0 ##a## <!-- x 0 -->  ## a## #0#', 'elements; values are not scanned';
    my $e    = engine('HTML::Chunks', page => '<##rows##>', row => '##n####title##');
    my $rows = sub {
        my ($engine, $name, @extra) = @_;
        print "$name(@extra)";
        $engine->output(row => { n => $_ }) for 1, 2;
        'ignored';
    };
    is printed($e, page => { rows => $rows, title => 'T' }, 'x', 'y'), '<rows(x y)1T2T>',
        'routines print; data cascades';
    is $e->setCascade(0),                                    1,            'setCascade returns the old setting';
    is printed($e, page => { rows => $rows, title => 'T' }), '<rows()12>', 'cascade off';
    $e->setDefaultDataValue('-');
    is printed($e, row => { n => '' }), '--', 'the default stands for missing and empty values';
    is printed($e, 'nope'),             '',   'an unknown chunk prints nothing';
    {

        package Upper;
        our @ISA = 'HTML::Chunks';
        sub getDataValue { return uc shift->SUPER::getDataValue(@_) }
    }
    shows 'Upper', '##a##', { a => 'x' }, 'X', 'a subclass may override getDataValue';
};

subtest Super => sub {
    my $body = '<!-- IF length(##n##) <= 3 -->short<!-- ELSIF ##n## =~ /^[A-Z]+$/ -->loud<!-- ELSE -->'
        . '<!-- IF ##k## <= 10 and not ##no## -->##k##<!-- ENDIF -->ok<!-- ENDIF -->.';
    shows 'HTML::Chunks::Super', $body, { n => $_->[0], k => $_->[1] }, $_->[2], "branch $_->[2]"
        for [ 'ab', 1, 'short.' ], [ 'ABCD', 1, 'loud.' ], [ 'abcd', 7, '7ok.' ], [ 'abcd', 11, 'ok.' ];
    my $if = '<!-- IF ##v## eq "x" -->T<!-- ELSE -->F<!-- ENDIF -->';
    shows 'HTML::Chunks::Super', $if, { v => sub { print 'x' } }, 'T', 'a routine is tested by what it prints';
    shows 'HTML::Chunks::Super', $if, { v => '1 || 1' },          'F', 'a value is never code';
    local $SIG{__WARN__} = sub { };
    shows 'HTML::Chunks::Super', "<!-- IF mkdir '$dir/made' -->T<!-- ENDIF -->", {}, '',
        'a condition cannot reach the system';
    ok !-e "$dir/made", '... at all';
};

subtest Local => sub {
    my $e        = engine('HTML::Chunks::Local', hi => 'plain', hi_en => 'en ##v##', hi_fr => 'fr');
    my @accepted = qw(fr-ca de);
    is_deeply $e->guessLanguage(@accepted), [qw(fr_ca fr de)], 'guessLanguage';
    is printed($e, hi => [qw(fr_ca fr)]), 'fr',    'the first language that exists';
    is printed($e, hi => ['de']),         'plain', 'else the bare name';
    $e->setLangDefaults(['en']);
    is printed($e, hi => ['de'], { v => 1 }), 'en 1', '... after the defaults';
};

subtest 'faults of the original, mended' => sub {
    my $e = engine('HTML::Chunks', zero => '0', c => '##v##');
    is printed($e, 'zero'), '0', 'a chunk may be 0';
    printed($e, 'nope');
    is_deeply [ sort $e->getChunkNames ], [qw(c zero)], 'output defines no chunk';
    printed($e, c => { v => sub { die } });
    is printed($e, c => {}), '', 'an exception leaves no data behind';
    shows 'HTML::Chunks::Super', '<!-- IF ##k## >= 1 and ##k## <= 10 -->T<!-- ENDIF -->', { k => 7 }, 'T',
        'an element twice in one condition';
    is_deeply eval { HTML::Chunks::Local->new->guessLanguage('en-us') }, [qw(en_us en)],
        'guessLanguage leaves its arguments alone';
    local $SIG{__WARN__} = sub { };
    $e->readChunkFile("touch $dir/ran |");
    ok !-e "$dir/ran", 'a file name is never a command';
};

done_testing;
