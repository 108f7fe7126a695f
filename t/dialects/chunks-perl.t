# HTML::Chunks against Perl's odd corners: handles, magic, subclasses, and routines that misbehave.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;

use TestDialect qw(scratch_dir file printed warnings_of error_of depth_limit);
use Text::Tmpl::Compat;
use HTML::Chunks;
use HTML::Chunks::Super;
use Tie::Hash;

## no critic (ProhibitOneArgSelect)

sub shown {
    my ($class, $text, $data, $layer) = @_;
    return printed(sub { $class->new->outputAsChunk($text, $data) }, $layer);
}

sub engine {
    my (%chunks) = @_;
    my $engine = HTML::Chunks->new;
    $engine->addNamedChunk($_, $chunks{$_}) for keys %chunks;
    return $engine;
}

{

    package Collector;
    sub TIEHANDLE { my ($class, $text) = @_; return bless { text => $text }, $class }
    sub PRINT { my ($self, @items) = @_; return ${ $self->{text} } .= join '', @items }

    package Noisy;
    use overload '""' => sub { 'object' }, fallback => 1;

    package Bracketed;
    our @ISA = 'HTML::Chunks';
    sub outputData { my ($self, @args) = @_; print '['; $self->SUPER::outputData(@args); return print ']' }

    package Framed;
    our @ISA = 'HTML::Chunks::Super';
    sub outputBasicChunk { my ($self, $text) = @_; return $self->SUPER::outputBasicChunk("<${$text}>") }

    package FromMemory;
    our @ISA = 'HTML::Chunks';

    sub getFilehandle {
        open my $handle, '<', \'<!-- BEGIN a -->memory<!-- END -->' or die $!;
        return $handle;
    }
}

subtest handles => sub {
    my $engine = engine(c => "a##v##\xE9");
    tie *TIED, 'Collector', \my $text;
    printed(sub { select *TIED; $engine->output(c => { v => "\x{263A}" }) });
    is $text, "a\x{263A}\xE9", 'a tied handle gets characters';
    is shown('HTML::Chunks', "\xE9##v##", { v => "\x{263A}" }, ':utf8'), "\xC3\xA9\xE2\x98\xBA", 'a layer encodes';
    my $warned = warnings_of(sub { $text = shown('HTML::Chunks', "\xC3\xA9##v##", { v => "\x{263A}" }) });
    is $text, "\xC3\xA9\xE2\x98\xBA", 'without one, a wide value leaves the bytes beside it alone';
    like $warned, qr/Wide character/, '... and Perl warns';
    is printed(sub { local $\ = '|'; $engine->output(c => { v => 1 }) }), "a|1|\xE9|", '$\ follows each piece';

    my $path = file('');
    open my $flushed, '>', $path or die $!;
    printed(sub { select $flushed; local $| = 1; $engine->output(c => {}); is -s $path, 2, '$| flushes' });
    close $flushed;
    is printed(sub { select $flushed; $engine->output(c => {}) }), '',            'a closed handle is no error';
    is shown('HTML::Chunks', '##v##' x 5000, { v => 'x' x 50 }),   'x' x 250_000, 'long output comes whole';
};

subtest data => sub {
    tie my %tied, 'Tie::StdHash';
    %tied = (v => 'tied');
    my $engine = engine(c => '<##v##>', "caf\xE9" => "\x{263A}##\x{3B1}##");
    is printed(sub { $engine->output(c => \%tied) }),                     '<tied>',   'a tied hash';
    is printed(sub { $engine->output(c => { v => bless {}, 'Noisy' }) }), '<object>', 'an object';
    is printed(sub { $engine->output("caf\xE9", { "\x{3B1}" => 1 }) }, ':utf8'), "\xE2\x98\xBA1", 'names beyond ASCII';
    like printed(sub { $engine->output(c => 'text') }), qr/^< died: .*HASH ref/, 'data that is no hash';
    is $engine->output(nothing => \%tied), \%tied, 'output returns its data';
    $engine->{chunk}{c} = 'edited';
    is printed(sub { $engine->output('c') }), 'edited', "a change to the object's hash shows";
    like error_of(sub { HTML::Chunks->output('c') }), qr/needs an object/, 'a class is no engine';
};

subtest routines => sub {
    no warnings 'recursion';
    my $engine = engine(c => 'a##v##b', again => '##again##');
    my $object = bless {}, 'Failure';
    is error_of(
        sub {
            $engine->output(again => { again => sub { die $object } });
        }
        ),
        $object, 'an exception is unchanged';
    is printed(
        sub {
            $engine->output(c => { v => sub { die "no\n" } });
        }
        ),
        "a died: no\n", '... after the text before it';
    my $redefine = sub { $engine->addNamedChunk(c => 'new'); $engine->output('c') };
    is printed(sub { $engine->output(c => { v => $redefine }) }), 'anewb', 'a chunk may be redefined while it prints';
    my $count = 0;
    $engine->output(again => { again => sub { $_[2]++ } }, $count);
    is $count, 1, 'extra arguments are aliases';
    like printed(
        sub {
            $engine->output(again => { again => sub { $engine->output('again') } });
        }
        ),
        depth_limit(), 'endless recursion meets the limit';
    is_deeply $engine->{dataStack}, [], '... and leaves no data behind';

    $engine = engine(c => '##v##,##w##.');
    is printed(
        sub {
            $engine->output(c => { v => sub { $engine->init }, w => 1 });
        }
        ),
        ',.', 'the engine may be reset';
    $engine = engine(c => '##v##,##w##.');
    is printed(
        sub {
            $engine->output(c => { v => sub { undef $engine }, w => 1 });
        }
        ),
        ',1.', '... or dropped';
    $engine = engine(c => '##v##');
    my $jump = sub { no warnings 'exiting'; last };
    like printed(sub { $engine->output(c => { v => $jump }) for 1 }), qr/Can't "last" outside/,
        'no jump leaves a routine';
};

subtest subclasses => sub {
    is shown('Bracketed', 'a##v##',                           { v => 1 }), 'a[1]', 'outputData';
    is shown('Framed',    '<!-- IF ##v## -->y<!-- ENDIF -->', { v => 1 }), '<y>',  'outputBasicChunk';
    is(FromMemory->new(file(''))->getChunk('a'), 'memory', 'getFilehandle');
    {
        local @Orphan::ISA = qw(Missing::Parent HTML::Chunks);
        my $orphan = bless engine(c => 'x' x 100), 'Orphan';
        local $SIG{__WARN__} = sub { no overloading; $orphan->{chunk} = { c => 'new' } };
        is printed(sub { HTML::Chunks::output($orphan, c => {}) }), 'new', 'code that runs while a method is sought';
    }
    no warnings 'redefine';
    local *HTML::Chunks::getDataValue = sub { 'patched' };
    is shown('HTML::Chunks', '##v##', { v => 1 }), 'patched', 'a method replaced in place';
};

subtest files => sub {
    my $source = "<!-- BEGIN a -->x\r\ny<!-- END -->\r\n";
    my %forms =
        ('CR LF' => $source, 'a mark' => "\xEF\xBB\xBF$source", 'UTF-16' => "\xFF\xFE" . $source =~ s/(.)/$1\0/gsr);
    is(HTML::Chunks->new(file($forms{$_}))->getChunk('a'), "x\ny", $_) for sort keys %forms;
    my $engine = HTML::Chunks->new;
    $engine->readSimpleFile(file("\xEF\xBB\xBFa 0\r\n"));
    is_deeply $engine->getChunkHash, { a => 0 }, 'a simple file with a mark, and a text of 0';
    my $path = file('');
    for my $text (1, 2) {
        $engine->read(file("<!-- BEGIN a -->$text<!-- END -->", $path));
        is $engine->getChunk('a'), $text, 'an edit shows at once';
    }
    like warnings_of(sub { $engine->read($_) }), qr/Can't open file/, 'what is no file warns'
        for scratch_dir(), "$path\0", undef;
};

subtest conditions => sub {
    my $holds = sub { shown('HTML::Chunks::Super', "<!-- IF $_[0] -->T<!-- ELSE -->F<!-- ENDIF -->", $_[1]) };
    is $holds->('##v## eq "\x{263A}"',         { v => sub { printf '%s', "\x{263A}" } }), 'T', "a routine's characters";
    is $holds->('##v## =~ qr/^a/ # a comment', { v => 'ab' }),    'T', 'code that makes an object';
    is $holds->('defined ##v##',               { v => sub { } }), 'F', 'a routine that does not print';
    is $holds->('defined ##v##',               { v => sub { $_[0]->outputAsChunk('##no##') } }), 'T',
        '... and one that prints nothing';
    is $holds->('##v##', { v => sub { die "no\n" } }), " died: no\n", "a routine's exception reaches the caller";
    my $inner = sub { $_[0]->outputAsChunk('<!-- IF ##a## == 2 -->x<!-- ENDIF -->', { a => 2 }) };
    is $holds->('##a## == 1 && ##v## eq "x"', { a => 1, v => $inner }), 'T', 'a condition inside a condition';

    our $secret = 1;
    is $holds->($_), 'F', "$_ does not see the script" for '$main::secret', '${"main::secret"}';
    for my $code ('1 / 0', 'not valid (', 'main::scratch_dir()', '&{"main::scratch_dir"}()', 'printf "x"',
        'die bless []')
    {
        like warnings_of(sub { is $holds->($code), 'F', "$code is false" }), qr/\Q($code) failed/, '... and warns';
    }
    local $SIG{USR1} = 'IGNORE';
    $holds->($_) for '$SIG{USR1} = "DEFAULT"', 'qr/x/ and $SIG{USR1} = "DEFAULT"';
    ok kill(USR1 => $$), 'a condition sets no signal handler';
    local $@ = 'mine';
    HTML::Chunks::Super->new->outputAsChunk('<!-- IF 0 * 2 --><!-- ENDIF -->');
    is $@, 'mine', '$@ is left alone';

    is shown('HTML::Chunks::Super', 'a<!-- ELSE -->b<!-- ENDIF -->c'),   'abc', 'stray markers are dropped';
    is shown('HTML::Chunks::Super', 'a<!-- IF 0 -->b<!-- ELSIF 0 -->c'), 'ac',  'an open IF ends at the last marker';
};

done_testing;
