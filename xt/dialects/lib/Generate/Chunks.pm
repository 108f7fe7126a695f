package Generate::Chunks;

# Random chunks and data for HTML::Chunks, ::Super and ::Local. They keep clear of the mended faults:
# no text is a lone 0, no output names a missing chunk before the names are listed, and no condition
# names an element twice.
use strict;
use warnings;

use File::Temp;
use Generate qw(pick chance several printed);
use HTML::Chunks;
use HTML::Chunks::Local;
use HTML::Chunks::Super;

my @CHUNKS   = qw(page row a.b row_fr page_en X1);
my @ELEMENTS = (qw(a b n a.b list missing), "caf\xE9");
my @TEXTS    = (
    'text', ' ', '  ', "\n", "\r\n", "\t \n", '<p>', '#', '## ', '###', '10', "\xE9", "\xA0 ", '-->',
    '<!-- note -->',
    "<!-- two\nlines -->",
    '<!-- BEGIN tight-->',
    '<!--END-->', '<!-- if ##a## -->',
);
my @VALUES     = (undef, '', 0, 1, 7, 2.5, '0.0', 'x', 'ABC', 'a  b', '##b##', "\xE9", "\x{263A}", '<!-- ENDIF -->');
my @CONDITIONS = (
    '##a##',
    '!##b##',
    '##n## > 3',
    '##a## eq "x"',
    'length(##b##) <= 2',
    '##a## =~ /^[A-Z]+$/',
    '##a## and not ##b##',
    '"##a.b##" ne ""',
    '##list##',
    'defined ##list##',
    '##missing##',
    "##n##\n% 2",
    '1',
    '',
    '1 / ##n##',
    'not valid (',
    '##b## =~ qr/x/',
    'grep { $_ eq ##a## } qw(x 7)',
);

sub space { return pick(' ', ' ', '  ', "\t") }

sub element {
    my $element = '##' . pick(@ELEMENTS) . '##';
    return pick($element, $element, "<!-- $element -->", "<!--$element\n-->", "<!-- x $element -->");
}

sub conditional {
    my ($depth) = @_;
    my $branch = sub { '<!--' . pick('', ' ') . shift() . pick('', ' ') . '-->' . body($depth - 1, 1) };
    return join '', $branch->('IF ' . pick(@CONDITIONS)),
        several(0, 2, sub { $branch->('ELSIF ' . pick(@CONDITIONS)) }),
        several(0, 1, sub { $branch->('ELSE') }), '<!-- ENDIF -->';
}

sub body {
    my ($depth, $conditions) = @_;
    my @kinds = ((sub { pick(@TEXTS) }) x 5, (\&element) x 4);
    push @kinds, sub { definition($depth - 1, $conditions) }
        if $depth;
    push @kinds, (sub { conditional($depth) }) x 2 if $depth && $conditions;
    return join '', several(0, 5, sub { pick(@kinds)->() });
}

sub definition {
    my ($depth, $conditions) = @_;
    return
          '<!--'
        . pick('', ' ')
        . pick(qw(BEGIN begin Begin))
        . space()
        . pick(@CHUNKS)
        . space() . '-->'
        . body($depth, $conditions) . '<!-- '
        . pick(qw(END end))
        . pick(' ', ' page ', ' any thing') . '-->';
}

sub data {
    my ($depth, $output) = @_;
    my %data      = map { $_ => pick(@VALUES) } grep { !/missing|list/ && chance(0.6) } @ELEMENTS;
    my @rows      = several(0, 2, sub { $depth ? [ pick(@CHUNKS), data($depth - 1, $output) ] : () });
    my $announces = chance(0.5);
    $data{list} = sub {
        my ($engine, $name, @extra) = @_;
        print "($name @extra)" if $announces;
        $output->($engine, @{$_}) for @rows;
    };
    return \%data;
}

sub load {
    my ($engine, $source) = @_;
    my $way = pick(qw(string characters named file handle));
    return $engine->addChunk($source)                      if $way eq 'string';
    return $engine->addChunk(\"$source\x{263A}")           if $way eq 'characters';
    return $engine->addNamedChunk(page => "##a## $source") if $way eq 'named';
    if ($way eq 'handle') {
        open my $handle, '<', \$source or die "$!\n";    ## no critic (RequireBriefOpen)
        return $engine->readChunkFile($handle);
    }
    my $file = File::Temp->new;
    print {$file} $source;
    close $file or die "$!\n";
    return $engine->read("$file");
}

sub run_case {
    my $class  = pick(('HTML::Chunks') x 3, ('HTML::Chunks::Super') x 2, 'HTML::Chunks::Local');
    my $super  = $class =~ /Super/;
    my $engine = $class->new;
    $engine->setCrush(0)                               if chance(0.3);
    $engine->setCascade(0)                             if chance(0.2);
    $engine->setDefaultDataValue(pick('-', 0, "\xE9")) if chance(0.2);
    my $source = join "\n", several(1, 4, sub { pick(@TEXTS) . definition(2, $super) });
    load($engine, $source);
    my $chunks = $engine->getChunkHash;

    my @languages = $class =~ /Local/ ? [ several(0, 2, sub { pick(qw(fr en de)) }) ] : ();
    $engine->setLangDefaults(['en']) if @languages && chance(0.5);
    my $output = sub { $_[0]->output($_[1], @languages, $_[2], 'extra', 2) };
    my $data   = data(2, $output);
    my ($layer, $separator) = (pick('', ':utf8'), !$super && chance(0.1) ? '|' : undef);
    my $bytes = printed($layer, sub { local $\ = $separator; $output->($engine, $_, $data) for @CHUNKS });
    return ($source, (map { ($_, $chunks->{$_}) } sort keys %{$chunks}), $bytes);
}

1;
