package Differential::Templates;

# Makes random templates for one script, as lists of pieces (a tag, or some text).
#
# Values and files that hold tags have a level, from 1 to 3, and use only those of a deeper level.
# That keeps out endless recursion, which crashes 0.33.
use strict;
use warnings;

use Differential::Random qw(chance between pick weighted);

our $DEEPEST_LEVEL = 3;
our $WIDEST        = 41;    # variables and loops are also named w0, w1 and so on, up to this
our @VARIABLES     = (qw(a a b b n n u.x aE A number), '');
our @LOOPS         = (qw(l l l m m inner), 'a', 'x y');
our @SIMPLE_TAGS   = qw(h h g k);
our @PAIRS         = qw(p p q);

# No opening delimiter is also a closing one, however they are mixed: equal ones are a departure.
my @COMMON_DELIMITERS = ([ '<!--#', '-->' ], [ '[', ']' ], [ '{{', '}}' ], [ '<!--', '-->' ], [ '[%', '%]' ]);
my @ODD_DELIMITERS    = (
    [ '<!--#',    '--' ],         # the closing one is inside the opening one
    [ '@@',       '@' ],
    [ '(:',       'END' ],        # it could be part of a variable's name
    [ '{',        '._' ],
    [ '#',        "\n" ],         # it holds white space
    [ '<? ',      ' ?>' ],
    [ '$(',       ')' ],          # they mean something inside a tag
    [ '"<',       '>"' ],
    [ '<',        ',>' ],
    [ 'xxy',      'yx' ],         # they overlap the text around them
    [ "\xAB",     "\xBB" ],
    [ "\x{2039}", "\x{203A}" ],
);

my @TEXTS = (
    qw(x y z 0 1 . ; - < > " \\ $a xx),
    ' ', ',', "\n", "\n", "\n", "\n\n", "\r\n", " \n", "\t", "\xE9",
    '<p class="note">Some text, long enough to fill more than one vector register.</p>',
);
my @SPACES        = ('  ', "\t", "\n", "\r", "\f", "\x0B", "\xA0", "\x85", '');
my @STRINGS       = (qw(x y 0 00 1 2 0.0 l m $a a\"b \n a\\\\), '', ' ', 'a, b', "\n", "\xE9");
my @ARGUMENT_BITS = (qw(" " " \\ \" $ $ $a $b $n $nope a b . _ - ' 0 = | ""), ',', ',', ' ', ' ', "\n", "\xE9");

sub _any_delimiters {
    return chance(85) ? pick(@COMMON_DELIMITERS) : pick(@ODD_DELIMITERS);
}

# Most of a script's templates use its first delimiters. Some scripts also switch to a second pair.
sub new {
    my ($class) = @_;
    my $first = _any_delimiters();
    return bless {
        first     => $first,
        second    => chance(25) ? _any_delimiters() : $first,
        malformed => pick(0, 0, 5, 30),                         # the percentage of templates that get damaged
    }, $class;
}

sub first_delimiters { my ($self) = @_; return @{ $self->{first} } }
sub some_delimiters  { my ($self) = @_; return @{ $self->{ pick('first', 'second') } } }

sub plain_text {
    return join '', map { pick(@TEXTS) } 1 .. between(1, 2);
}

sub _deeper_level {
    my ($level) = @_;
    return between($level + 1, $DEEPEST_LEVEL);
}

sub file_name {
    my ($self, $level) = @_;
    return pick('missing.tmpl', 'settled.tmpl') if $level == $DEEPEST_LEVEL || chance(15);
    return pick(('') x 8, './', 'lib/', '/lib/', 'lib/../') . 'f' . _deeper_level($level) . '.tmpl';
}

sub _variable {
    my ($level) = @_;
    return '$v' . _deeper_level($level)                        if $level < $DEEPEST_LEVEL && chance(25);
    return '$' . pick('nope', 'INTERNAL_dir', 'INTERNAL_ctag') if chance(6);
    return '$w' . between(0, pick(5, $WIDEST))                 if chance(8);
    return '$' . pick(@VARIABLES);
}

sub _argument {
    my ($level) = @_;
    return join '', map { pick(@ARGUMENT_BITS) } 1 .. between(1, 7) if chance(8);
    my @pieces = map { chance(65) ? _variable($level) : '"' . pick(@STRINGS) . '"' } 1 .. pick(1, 1, 1, 2, 3);
    return join pick(' ', ' ', ''), @pieces;
}

sub _arguments {
    my ($level) = @_;
    return join pick(', ', ',', ' , '), map { _argument($level) } 1 .. pick(0, (1) x 8, 2, 2, 3);
}

# Never empty: 0.33 reads past the arguments of a named pair that has none.
sub _loop_arguments {
    my ($level) = @_;
    my $name = chance(85) ? '"' . pick(@LOOPS) . '"' : pick('$which', '$nope', '""', '$a', 'l', '"in" "ner"');
    $name = '"w' . between(0, 5) . '"' if chance(6);
    return chance(15) ? "$name, " . _argument($level) : $name;
}

# Never undefined, which crashes 0.33, nor a directory, which it misreads.
sub _include_arguments {
    my ($self, $level) = @_;
    return '$stem ".tmpl"' if $level < $DEEPEST_LEVEL && chance(15);
    my $name = '"' . $self->file_name($level) . '"';
    return chance(94) ? $name : pick('', "$name, $name", "$name,");
}

sub _tag {
    my ($style, $name, $arguments) = @_;
    my ($before, $middle, $after) = map { chance(4) ? pick(@SPACES) : $_ } '', ' ', '';
    my $inside = length($arguments // '') ? "$name$middle$arguments" : $name;
    return "$style->{open}$before$inside$after$style->{close}" . (chance(15) ? "\n" : '');
}

sub _pair {
    my ($self, $style, $depth) = @_;
    my $level = $style->{level};
    my $name  = weighted(
        [ 30, 'loop' ],
        [ 22, 'if' ],
        [ 10, 'ifn' ],
        [ 4,  'comment' ],
        [ 2,  'debug' ],
        [ 22, pick(@PAIRS) ],
        [ 6,  'bare' ],
    );
    my $may_be_named = grep { $_ eq $name } 'loop', @PAIRS;
    return (
        _tag($style, $name, $may_be_named ? _loop_arguments($level) : _arguments($level)),
        $self->_sequence($style, $depth + 1),
        _tag($style, chance(2) ? 'done' : "end$name", chance(3) ? _arguments($level) : ''),
    );
}

sub _stray_tag {
    my ($style) = @_;
    my $name = pick(qw(nope else elsif ECHO endif endloop endp done block value raw), '');
    return _tag($style, $name, $name eq '' ? '' : _arguments($style->{level}));
}

sub _element {
    my ($self, $style, $depth) = @_;
    my $level = $style->{level};
    my $make  = weighted(
        [ 24, sub { plain_text() } ],
        [ 24, sub { _tag($style, 'echo',                         _arguments($level)) } ],
        [ 14, sub { _tag($style, pick(@SIMPLE_TAGS),             _arguments($level)) } ],
        [ 6,  sub { _tag($style, chance(90) ? 'include' : 'inc', $self->_include_arguments($level)) } ],
        [ 3,                                         sub { _stray_tag($style) } ],
        [ $depth + $level < 4 ? 26 - 4 * $depth : 0, sub { $self->_pair($style, $depth) } ],

        # Only inside a pair: in 0.33 the root's peer has no tags and no delimiters.
        [ $depth ? 2 : 0, sub { _tag($style, 'peer') } ],

        # The two halves of a tag, in two values.
        [ $level ? 0 : 1, sub { _tag($style, 'echo', pick('$head $tail', '$head, $tail')) } ],

        # A tag in the template's own string is not data. Differential::Departures knows this word.
        [ 0.3, sub { _tag($style, 'echo', qq{"literal$style->{open}"}) } ],
    );
    return $make->();
}

sub _sequence {
    my ($self, $style, $depth) = @_;
    my $length = $depth + $style->{level} ? between(0, 4) : between(1, 7);
    return map { $self->_element($style, $depth) } 1 .. $length;
}

sub _damage {
    my ($style, @pieces) = @_;
    my ($here, $there) = map { between(0, $#pieces) } 1, 2;
    my $opening = _tag($style, pick(qw(if ifn loop comment p)), '"l"');
    my $harm    = pick(
        sub { splice @pieces, $here, 1 },
        sub { splice @pieces, $here, 0, $pieces[$there] },
        sub { @pieces[ $here, $there ] = @pieces[ $there, $here ] },
        sub { splice @pieces,        $here, 0, pick(@{$style}{qw(open close)}) },
        sub { splice @pieces,        $here, 0, $style->{open} . substr($style->{close}, 1) },
        sub { splice @pieces,        $here, 0, $opening },
        sub { substr $pieces[$here], rand length $pieces[$here], 1, '' },
        sub { push @pieces,          substr $opening,            0, rand length $opening },
    );
    $harm->();
    return @pieces;
}

# Level 0 is a template that the script renders. Data is seldom damaged, as that is a departure.
sub pieces {
    my ($self, $level, %is) = @_;
    my @pieces;
    for my $part (1 .. pick(1, 1, 1, 2)) {
        my ($opening, $closing) = chance($level ? 50 : 80) ? $self->first_delimiters : $self->some_delimiters;
        my $style = { open => $opening, close => $closing, level => $level };
        push @pieces, $self->_sequence($style, 0);
        @pieces = _damage($style, @pieces) if @pieces && chance($self->{malformed} / ($is{data} ? 20 : 1));
    }
    return @pieces;
}

# One tag, cut in two inside or right after its opening delimiter.
sub halves {
    my ($self) = @_;
    my ($opening, $closing) = $self->first_delimiters;
    my $cut = between(1, length $opening);
    return (substr($opening, 0, $cut), substr($opening, $cut) . "echo \$a$closing");
}

# Prints all that `debug` holds of a context, and of its rows down to the given depth.
sub debug_listing {
    my ($self,    $depth)   = @_;
    my ($opening, $closing) = $self->first_delimiters;
    my $tag = sub { "$opening$_[0]$closing" };
    return (
        $tag->('echo "(" $number ":"'),
        $tag->('loop "variables-" $number'),
        $tag->('echo $variable_name "=" $variable_value ";"'),
        $tag->('endloop'),
        $tag->('loop "named_children-" $number'),
        $tag->('echo $nc_name'),
        $depth ? ($tag->('loop $nc_name'), $self->debug_listing($depth - 1), $tag->('endloop')) : (),
        $tag->('endloop'),
        '/',
    );
}

1;
