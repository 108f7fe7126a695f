package Differential::Generator;

# Makes the script for a seed: a Differential::Source tree, in the words of Differential::Runner.
#
# In a script $c is the root, @kept holds other contexts of its tree, $other is a second root, and
# @page holds templates that are rendered again after things have changed. A handler also has $ctx,
# $name, @args, and $new for a context that it made.
use strict;
use warnings;

use Exporter qw(import);

use Differential::Random qw(reseed chance between pick weighted);
use Differential::Source qw(block text quote);
use Differential::Templates;

our @EXPORT_OK = qw(script_for);

my $DEEPEST_LEVEL = $Differential::Templates::DEEPEST_LEVEL;
my $WIDEST        = $Differential::Templates::WIDEST;
my @VARIABLES     = @Differential::Templates::VARIABLES;
my @LOOPS         = @Differential::Templates::LOOPS;
my @SIMPLE_TAGS   = @Differential::Templates::SIMPLE_TAGS;
my @PAIRS         = @Differential::Templates::PAIRS;

# These lists are Perl source.
my @PLAIN_VALUES = map { quote($_) } qw(A B C 0 0 00 1 1 2 0.0 -0 l m), '', ' ', "\n", "\nx", 'a,"b"',
    'long ' x 30;
my @ODD_VALUES = (
    qw(undef $unset 0 7 -7 1.50 1e21 0.1+0.2 -0.0 ~0 9**9**9 !!1 !!0 v65.66 *STDOUT qr/x/),
    '"\x{263A}"',
    '"\xE9"',
    'upgraded("\xE9")',
    'dualvar(5, "five")',
    'overloaded("5 EUR")',
    'substr("abc", 1)',
    'used_as_number("12")',
    'used_as_string(12)',
    '${ tied_scalar("tied") }',
);
my @FLAGS     = (qw(0 0 0 1 1 1));
my @ODD_FLAGS = (qw(undef $unset 2 -1 0.5 256 257 2**32 '' 'yes' '1x' '0.0' !!1 !!0), 'overloaded(1)');
my @INDEXES   = (qw(0 0 0 1 1 1 2 2 3 9 -1 1.9 2**32 undef $unset '1' 'x'));

sub _call {
    my ($target, $method, @arguments) = @_;
    return [ 'call(', $target, ", '$method'", (map { (', ', $_) } @arguments), ')' ];
}

sub _name {
    my @names = @_;
    return chance(2) ? pick('undef', '$unset', 7, '"\x{263A}"', 'overloaded("a")') : quote(pick(@names));
}

sub _flag  { return chance(85) ? pick(@FLAGS)        : pick(@ODD_FLAGS) }
sub _value { return chance(85) ? pick(@PLAIN_VALUES) : pick(@ODD_VALUES) }

sub _target {
    my ($self) = @_;
    my $kept = $self->{kept} ? '$kept[' . between(0, $self->{kept} - 1) . ']' : '$c';
    return pick('$c', $kept) if !$self->{handler_depth};
    return weighted([ 12, '$ctx' ], [ $self->{made_new} ? 8 : 0, '$new' ], [ 2, '$c' ], [ 2, $kept ]);
}

sub _mostly_root {
    my ($self) = @_;
    return $self->{handler_depth} || chance(25) ? $self->_target : '$c';
}

# A handler keeps nothing past its return: 0.33 frees a pair's scope, and all below it, with the pair.
sub _keep {
    my ($self, $call) = @_;
    my $handle = $self->{handler_depth} ? '$new' : '$kept[' . $self->{kept}++ . ']';
    $self->{made_new} = 1;
    return ([ "$handle = ", $call ], map { $self->_set_value($handle) } 1 .. pick(0, 1, 1, 2));
}

sub _data {
    my ($self, $level) = @_;
    return text($self->{templates}->pieces($level, data => 1));
}

sub _name_and_value {
    my ($self) = @_;
    my $level = between(1, $DEEPEST_LEVEL);
    return ("'v$level'",       $self->_data($level)) if chance(15);
    return ("'which'",         quote(pick(@LOOPS)))  if chance(5);
    return ("'stem'",          "'f$DEEPEST_LEVEL'")  if chance(5);
    return ("'v1'",            '$args[0]')           if $self->{handler_depth} && chance(3);
    return (_name(@VARIABLES), $self->{handler_depth} && chance(30) ? 'calls()' : _value());
}

sub _set_value {
    my ($self, $target) = @_;
    $target //= $self->_target;
    return _call($target, 'set_value',  $self->_name_and_value)                                   if chance(70);
    return _call($target, 'set_values', pick('[]', 'undef', "'x'", 'bless({ a => 1 })', '{}, 1')) if chance(4);

    my @pairs = map { [ $self->_name_and_value ] } 1 .. between(0, 5);
    my $hash  = [ '{ ', (map { ('(', $_->[0], ') => ', $_->[1], ', ') } @pairs), '}' ];
    return _call($target, 'set_values', chance(8) ? [ 'tied_hash(', $hash, ')' ] : $hash);
}

sub _add_rows {
    my ($self) = @_;
    my ($target, $loop) = ($self->_target, _name(@LOOPS));
    return map { $self->_keep(_call($target, 'loop_iteration', $loop)) } 1 .. between(1, 3);
}

# Enough names, rows and rewritten values of all lengths to outgrow whatever the engine keeps small.
sub _fill_widely {
    my ($self) = @_;
    my $target = $self->_target;
    my $range  = between(0, 3) . ' .. ' . pick(5, 9, 17, $WIDEST);
    my $key    = sprintf q{'w' . ($_ * %d %% %d)}, between(1, 7), $WIDEST;
    my $value  = sprintf q{$_ . '%s' x ($_ * %d %% %d)}, pick('a' .. 'z'), between(1, 9), pick(3, 20, 300);
    my $row    = _call($target, 'loop_iteration', chance(50) ? $key : quote(pick(qw(w1 w2 w3))));
    return pick(
        [ _call($target, 'set_value', $key, $value), " for $range" ],
        [ _call($row,    'set_value', $key, $value), " for $range" ],
        [ _call($row, 'set_values', "{ n => \$_, a => $value, $key => 1 }"), " for $range" ],
        _call($target, 'set_values', "{ map { ($key, $value) } $range }"),
        [ _call($target, 'context_get_value', $key), " for $range" ],
    );
}

sub _reach_context {
    my ($self) = @_;
    my $target = $self->_target;
    return $self->_keep(
        pick(
            _call($target, 'fetch_loop_iteration',    _name(@LOOPS), pick(@INDEXES)),
            _call($target, 'context_get_named_child', _name(@LOOPS)),
            _call($target, 'context_get_anonymous_child'),
        )
    );
}

sub _add_peers {
    my ($self) = @_;
    my $target = $self->{in_pair} && chance(80) ? '$ctx' : undef;
    my @statements;
    if (!$target) {
        $target     = $self->{handler_depth} ? '$new' : "\$kept[$self->{kept}]";
        @statements = $self->_keep(_call($self->_target, 'context_get_named_child', _name(@LOOPS)));
    }
    for (1 .. between(1, 2)) {
        push @statements, $self->_keep(_call($target, 'context_add_peer'));
        $target = '$new' if $self->{handler_depth} && chance(15);    # each peer from the one before
    }
    return @statements;
}

sub _set_flag {
    my ($self) = @_;
    my $method = weighted([ 5, 'set_strip' ], [ 5, 'context_output_contents' ], [ 1, 'set_debug' ]);
    my $target = $self->_target;

    # A hidden root renders nothing, which would waste the rest of the script.
    $method = 'set_strip' if $target eq '$c' && chance(80);
    return _call($target, $method, $self->{handler_depth} && chance(30) ? 'calls() % 2' : _flag());
}

sub _set_delimiters {
    my ($self) = @_;
    my ($opening, $closing) = map { quote($_) } $self->{templates}->some_delimiters;
    my $target = $self->_target;
    return weighted(
        [ 14, _call($target, 'set_delimiters', $opening, $closing) ],
        [ 1,  _call($target, 'set_delimiters', $opening, 'undef') ],
        [ 2,  _call($target, 'set_values',     "{ INTERNAL_otag => $opening, INTERNAL_ctag => $closing }") ],
        [ 1,  _call($target, 'set_value',      "'INTERNAL_otag'", $opening) ],
        [ 1,  _call($target, 'set_value',      "'INTERNAL_ctag'", $closing) ],
    );
}

sub _set_dir {
    my ($self) = @_;
    my $dir = chance(3) ? 'undef' : quote(pick(qw(lib/ lib/ lib/ lib lib/x- ./ nowhere/), ''));
    return _call($self->_mostly_root, chance(80) ? 'set_dir' : ('set_value', "'INTERNAL_dir'"), $dir);
}

sub _write_file {
    my ($self, $level) = @_;
    $level //= between(1, $DEEPEST_LEVEL);
    my $path = quote(pick('', '', '', 'lib/', 'lib/', 'lib/x-') . "f$level.tmpl");
    return "unlink $path" if chance(5);
    return [ "write_file($path, ", text($self->{templates}->pieces($level)), ')' ];
}

sub _render {
    my ($self) = @_;
    my $target = chance(4)              ? '$other'                   : $self->_mostly_root;
    my $level  = $self->{handler_depth} ? between(1, $DEEPEST_LEVEL) : 0;
    return _call($target, pick('parse_string', 'parse_file'), pick('undef', 12, "'nope'")) if chance(2);
    return _call($target, 'parse_file',   quote($self->{templates}->file_name(0))) if chance(15);
    return _call($target, 'parse_string', '$page[' . between(0, 1) . ']')          if chance($level ? 5 : 55);
    return _call($target, 'parse_string', text($self->{templates}->pieces($level)));
}

sub _handler_result {
    my ($self) = @_;
    my $make = weighted(
        [ 25, sub { 'show($name, @args)' } ],
        [ 25, sub { $self->_data(between(1, $DEEPEST_LEVEL)) } ],
        [ 15, sub { _value() } ],
        [ 8,  sub { '$args[0]' } ],
        [ 8,  sub { _call('$ctx', 'context_get_value', _name(@VARIABLES)) } ],
        [ 6,  sub { $self->_render } ],
        [ 6,  sub { pick(@ODD_VALUES, '()', '[]', '("x", "y")', '"abc" =~ /(b)/ && $1') } ],
    );
    return $make->();
}

sub _handler {
    my ($self, $kind) = @_;
    return 'undef' if chance(1);
    local $self->{handler_depth} = $self->{handler_depth} + 1;
    local $self->{in_pair}       = $kind eq 'pair';
    local $self->{made_new}      = 0;

    my @statements = map { $self->_action } 1 .. pick(0, 1, 1, 2, 3);
    push @statements, 'die ' . pick('"stop\n"', '{ code => 7 }') . ' if calls() % 3 == 0' if chance(4);
    push @statements, '$_ = "changed" for grep { defined } @_[ 1 .. $#_ ]'                if chance(2);
    push @statements, [ 'return(', $self->_handler_result, ')' ] if $kind eq 'simple' || chance(10);
    return [
        $kind,              '_handler(sub {' . "\n" . '    my ($ctx, $name, @args) = @_; my $new;' . "\n",
        block(@statements), '})'
    ];
}

sub _simple_name {
    return chance(85) ? _name(@SIMPLE_TAGS) : _name(qw(echo echo include if p endif else), '');
}

sub _register_simple {
    my ($self, $name) = @_;
    return _call($self->_mostly_root, 'register_simple', $name // _simple_name(), $self->_handler('simple'));
}

sub _closing_name {
    my ($opening) = @_;
    return chance(88) ? "end$opening" : pick('done', 'done', 'endif', 'endloop', $opening);
}

# Only a name that templates always give an argument may become a named pair.
sub _register_pair {
    my ($self, $opening) = @_;
    $opening //= chance(80) ? pick(@PAIRS, 'bare') : pick(qw(if ifn loop comment debug h));
    my $named = grep({ $_ eq $opening } 'loop', @PAIRS) ? _flag() : 0;
    my @names = (quote($opening), _name(_closing_name($opening)));
    return _call($self->_mostly_root, 'register_pair', $named, @names, $self->_handler('pair'));
}

sub _alias {
    my ($self) = @_;
    my $target = $self->_mostly_root;
    return _call($target, 'alias_simple', "'include'",                        "'inc'")        if chance(12);
    return _call($target, 'alias_simple', _name(@SIMPLE_TAGS, qw(echo nope)), _simple_name()) if chance(40);

    my $old = pick(@PAIRS, qw(bare if ifn loop comment debug));
    my $new = pick(@PAIRS, $old, grep({ $_ eq $old } 'loop', @PAIRS) ? 'loop' : qw(bare if ifn));
    return _call($target, 'alias_pair', map { (_name($_), _name(_closing_name($_))) } $old, $new);
}

sub _remove {
    my ($self) = @_;
    return _call($self->_mostly_root, 'remove_simple', _simple_name()) if chance(50);
    return _call($self->_mostly_root, 'remove_pair',   _name(@PAIRS, qw(bare if ifn loop comment endif)));
}

sub _odd_call {
    my ($self) = @_;
    my $target = $self->_target;
    my $method = pick(qw(set_value set_dir loop_iteration parse_string alias_pair context_add_peer));
    return pick(
        _call($target,        $method, (1) x 6),
        _call("'Text::Tmpl'", 'parse_string',    "'x'"),
        _call("'Text::Tmpl'", 'set_value',       "'a'", 1),
        _call("'Text::Tmpl'", 'set_values',      '{ a => 1 }'),
        _call($target,        'register_simple', "'h'", '[]'),
        _call($target,        'new'),
        $self->{kept} ? _call('$kept[' . between(0, $self->{kept} - 1) . ']', 'destroy') : (),
    );
}

# One thing that a script or a handler does, as one or more statements.
sub _action {
    my ($self)   = @_;
    my $may_nest = $self->{handler_depth} < 2;
    my $make     = weighted(
        [ 20, \&_set_value ],
        [ 10, \&_add_rows ],
        [ 6,  \&_reach_context ],
        [ $self->{handler_depth} ? 1  : 5, \&_fill_widely ],
        [ $self->{in_pair}       ? 14 : 3, \&_add_peers ],
        [ 12, \&_set_flag ],
        [ 5,  \&_set_delimiters ],
        [ 3,  \&_set_dir ],
        [ $self->{handler_depth} ? 1 : 3,  \&_write_file ],
        [ $self->{handler_depth} ? 5 : 30, \&_render ],
        [ $may_nest              ? 4 : 0,  \&_register_simple ],
        [ $may_nest              ? 4 : 0,  \&_register_pair ],
        [ 5, \&_alias ],
        [ 4, \&_remove ],
        [ 1, \&_odd_call ],
        [ 3, sub { _call($self->_target, 'context_set_named_child', _name(@LOOPS)) } ],
        [
            4,
            sub {
                _call($self->_target, 'context_get_value', _name(@VARIABLES, 'INTERNAL_otag', 'INTERNAL_dir'));
            }
        ],
    );
    return $self->$make;
}

sub _first_delimiters {
    my ($self, $target) = @_;
    my @delimiters = $self->{templates}->first_delimiters;
    return if "@delimiters" eq '<!--# -->';
    return _call($target, 'set_delimiters', map { quote($_) } @delimiters);
}

sub _general_script {
    my ($self) = @_;
    my ($head, $tail) = map { quote($_) } $self->{templates}->halves;
    my @fill = (
        _call('$c', 'set_values', "{ a => 'A', n => 'root', head => $head, tail => $tail }"),
        (map { chance(50) ? _call('$c', 'set_value', "'v$_'", $self->_data($_)) : () } 1 .. $DEEPEST_LEVEL),
        (map { chance(60) ? $self->_write_file($_)                              : () } 1 .. $DEEPEST_LEVEL),
        (map { chance(60) ? $self->_add_rows : $self->_set_value } 1 .. between(1, 7)),
        (map { $self->_fill_widely } 1 .. pick((0) x 8, 2, 6)),
    );
    my $add_peer = q{simple_handler(sub { call($_[0], 'context_add_peer') if calls() % 2; '+' })};
    my @handlers = (
        (map { chance(70) ? $self->_register_simple("'$_'") : () } qw(h g)),
        (map { chance(70) ? $self->_register_pair($_)       : () } qw(p q bare)),
        chance(25) ? _call('$c', 'register_simple', "'peer'", $add_peer) : (),
    );
    my @delimiters = map { $self->_first_delimiters($_) } '$c', '$other';
    return (
        (map { [ "\$page[$_] = ", text($self->{templates}->pieces(0)) ] } 0, 1),
        chance(50) ? (@delimiters, @fill) : (@fill, @delimiters),
        chance(20) ? ()                   : @handlers,            # without any, the engine may take other paths
        _call('$c', 'parse_string', '$page[0]'),
        (map { $self->_action } 1 .. between(0, 12)),
        _call('$c', 'parse_string', '$page[0]'),
        chance(1)  ? (_call('$c', 'context_add_peer'), _call('$c', 'parse_string', "'text'")) : (),
        chance(10) ? _call('$c', 'destroy')                                                   : (),
    );
}

# Lists the tree through `debug`. No name is set twice in a context, since 0.33 would list both.
sub _debug_script {
    my ($self) = @_;
    my @statements = $self->_first_delimiters('$c');
    my %is_set;
    for (1 .. between(0, 25)) {
        my $target = $self->_target;
        my @unset  = grep { !$is_set{$target}{$_} } qw(a b n number nc_name variable_name INTERNAL_x);
        if (chance(45) || !@unset) {
            my $loop = quote(pick(@LOOPS));
            push @statements, [ '$kept[' . $self->{kept}++ . '] = ', _call($target, 'loop_iteration', $loop) ];
        }
        elsif (chance(85)) {
            my $name = pick(@unset);
            $is_set{$target}{$name} = 1;
            push @statements, _call($target, 'set_value', "'$name'", _value());
        }
        else {
            push @statements, $self->_set_flag;
        }
    }
    push @statements, _call('$c', 'loop_iteration', "'variables-0'") if chance(5);

    my ($opening, $closing) = $self->{templates}->first_delimiters;
    my @template = $self->{templates}->debug_listing(3);
    @template = ("${opening}debug$closing", @template, "${opening}enddebug$closing") for 1 .. pick(1, 1, 1, 2);
    return @statements, map { _call($_, 'parse_string', text(@template)) } '$c', $self->_target;
}

sub script_for {
    my ($seed) = @_;
    reseed($seed);
    my $self  = bless { templates => Differential::Templates->new, kept => 0, handler_depth => 0 }, __PACKAGE__;
    my $class = chance(6) ? "'Differential::Subclass'" : '';
    return [
        "my (\$c, \$other) = (root($class), root());\nmy (\@kept, \@page, \$unset);\n",
        block(chance(5) ? $self->_debug_script : $self->_general_script),
    ];
}

1;
