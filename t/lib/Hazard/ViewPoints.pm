package Hazard::ViewPoints;

# Every point at which Perl code can run while a view renders. docs/glue.md describes them.
#
# Each point stands in the middle of a page that is reading a list, a hash and a row in place:
#
#   tag         what the page has there; by default [$v]
#   v           makes the row's value `v`
#   gives       what the tag prints; by default x
#   call        makes the call, in place of `render_string`
#   destructor  Perl turns an exception at this point into a warning
use strict;
use warnings;

use Exporter       qw(import);
use Hazard::Points qw(%held);
use Text::Tmpl::View;
use Time::HiRes ();

our @EXPORT_OK = qw(view_points prepare_view);

*interfere = \&Hazard::Points::interfere;

# A class for each of a tie's methods, in which only that one interferes.
my %TIE_METHODS = (
    FETCH     => sub { $_[0][0] },
    EXISTS    => sub { 1 },
    FETCHSIZE => sub { 1 },
    SCALAR    => sub { 1 },
    FIRSTKEY  => sub { 'k' },
    NEXTKEY   => sub { undef },
);
for my $chosen (keys %TIE_METHODS) {
    no strict 'refs';    ## no critic (ProhibitNoStrict) The classes are made by name.
    *{"Hazard::Tie::${chosen}::$_"} = \&Hazard::Tie::TIESCALAR for qw(TIEHASH TIEARRAY);
    *{"Hazard::Tie::${chosen}::$_"} = $TIE_METHODS{$_}         for grep { $_ ne $chosen } keys %TIE_METHODS;
    *{"Hazard::Tie::${chosen}::$chosen"} = sub { interfere($TIE_METHODS{$chosen}->(@_)) };
}

package Hazard::Model {
    sub name    { return Hazard::Points::interfere('x') }
    sub TO_JSON { return Hazard::Points::interfere([1]) }
    sub guard   { return bless [], 'Hazard::Guard' }
}

package Hazard::Truth   { use overload bool  => sub { Hazard::Points::interfere(1) } }
package Hazard::Listing { use overload '@{}' => sub { Hazard::Points::interfere(['x']) } }

package Hazard::Next {
    sub next { my ($self) = @_; return Hazard::Points::interfere(shift @{$self}) }    ## no critic (ProhibitBuiltinHomonyms)
}

package Hazard::Writer {
    sub write { my ($self, $text) = @_; return ${$self} .= Hazard::Points::interfere($text) }    ## no critic (ProhibitBuiltinHomonyms)
}

package Hazard::View {
    our @ISA = ('Text::Tmpl::View');
    sub rows_own { return Hazard::Points::interfere(['x']) }
}

sub tied_hash  { my ($method, $value) = @_; tie my %hash,  "Hazard::Tie::$method", $value; return \%hash }
sub tied_array { my ($method, $value) = @_; tie my @array, "Hazard::Tie::$method", $value; return \@array }
sub tied_item { my @list = (0); tie $list[0], 'Hazard::Tie', 'x'; return \@list }

sub streamed {
    my ($template) = @_;
    open my $file, '>', "page$$" or die "page: $!\n";
    print {$file} $template;
    close $file or die "page: $!\n";
    $held{writer} = bless \(my $page = q{}), 'Hazard::Writer';
    $held{view}->render_to($held{writer}, "page$$", $held{data});
    return $page;
}

# What `prepare_view` leaves in %held is all that keeps the view, the template and the data alive.
sub prepare_view {
    my ($point) = @_;
    my $value = $point->{v} // sub { 'x' };
    my $tag   = $point->{tag} // '[$v]';
    %held = (
        template => '[set s=$h.k][loop $h as $key, $value][loop $rows][if $loop.first]'
            . "$tag\[endif][\$n][\$item.list.0][endloop][\$key][\$value][endloop][\$s][\$h.k]",
        data => { h => { k => 'K' x 2 }, rows => [ { n => 'a' x 2, list => [1], v => $value->() }, { n => 'b' x 2 } ] },
        view => Hazard::View->new(
            dir        => q{.},
            delimiters => [qw([ ])],
            filters    => { f => sub { interfere('x') }, object => sub { Hazard::Points::object('x') }, same => sub { $_[0] } },
            tags       => { t => sub { interfere('x') } },
            @{ $point->{options} // [] },
        ),
    );
    my $call = $point->{call} // sub { $held{view}->render_string($held{template}, $held{data}) };
    return ($call, ($point->{gives} // 'x') . 'aa1bbkKKKKKK');
}

my $ROWS   = '[loop $v][$item][endloop]';
my $PAIRS  = '[loop $v as $k, $x][$x][endloop]';
my $TRUTH  = '[if $v]x[endif]';
my $MODEL  = sub { bless {}, 'Hazard::Model' };
my $OBJECT = sub { Hazard::Points::object('x') };
my $CODE   = sub { my $x = 'x'; sub { interfere($x) } };

my @POINTS = (
    'a tag'                       => { tag => '[t $item, $list a=$h]' },
    'a filter'                    => { tag => '[$list | f($item)]' },
    "a filter's overloaded result" => { tag => '[$n | object]' },
    'rows_NAME'                   => { tag => '[loop "own" a=$h][$item][endloop]' },
    'code'                        => { v => $CODE },
    'code between two operands'   => { v => $CODE, tag => '[echo $n $v $list.0]', gives => 'aax1' },
    'code in a computed key'      => { v => sub { sub { interfere(0) } }, tag => '[$list.($v)]', gives => 1 },
    "code in an include's arguments" => { v => $CODE, tag => '[block "b"][$x][$l.0][endblock][include "b" l=$list x=$v]', gives => 'x1' },
    'code that is a row'          => { v => sub { [ sub { interfere({ w => 'x' }) } ] }, tag => '[loop $v][$w][endloop]' },
    "a loop's code"               => { v => sub { sub { interfere(['x']) } }, tag => '[loop $v a=$h][$item][endloop]' },
    'code in join'                => { v => sub { [ 1, $CODE->(), 2 ] }, tag => '[$v | join]', gives => '1x2' },
    'code in json'                => { v => sub { +{ a => [ $CODE->(), 1 ], b => 2 } }, tag => '[$v | json | raw]', gives => '{"a":["x",1],"b":2}' },
    'a method'                    => { v => $MODEL, tag => '[$v.name]' },
    'a method deep in a name'     => { v => sub { +{ a => [ $MODEL->() ] } }, tag => '[$v.a.0.name]' },
    'TO_JSON'                     => { v => sub { [ $MODEL->(), 2 ] }, tag => '[$v | json]', gives => '[[1],2]' },
    'an overloaded string'        => { v => $OBJECT },
    'an overloaded string in join' => { v => sub { [ $OBJECT->(), 2 ] }, tag => '[$v | join]', gives => 'x2' },
    'an overloaded truth'         => { v => sub { bless {}, 'Hazard::Truth' }, tag => $TRUTH },
    'an overloaded list'          => { v => sub { bless {}, 'Hazard::Listing' }, tag => $ROWS },
    'an iterator'                 => { v => sub { bless ['x'], 'Hazard::Next' }, tag => $ROWS },
    'an iterator in join'         => { v => sub { bless ['x'], 'Hazard::Next' }, tag => '[$v | join]' },
    "a statement's rows"          => { v => sub { bless [ { w => 'x' } ], 'Hazard::Rows' }, tag => '[loop $v][$w][endloop]' },
    "a statement's err"           => { v => sub { bless [ { w => 'x' } ], 'Hazard::Statement' }, tag => '[loop $v][if $loop.last][$w][endif][endloop]' },
    'a tied item'                 => { v => \&tied_item, tag => '[$v.0]' },
    "a tied hash's FETCH"         => { v => sub { tied_hash(FETCH => 'x') }, tag => '[$v.k]' },
    "a tied row's FETCH"          => { v => sub { [ tied_hash(FETCH => 'x') ] }, tag => '[loop $v][$k][endloop]' },
    "a tied hash's EXISTS"        => { v => sub { tied_hash('EXISTS') }, tag => '[$v.k]x' },
    "a tied hash's SCALAR"        => { v => sub { tied_hash('SCALAR') }, tag => $TRUTH },
    "a tied hash's FIRSTKEY"      => { v => sub { tied_hash(FIRSTKEY => 'x') }, tag => $PAIRS },
    "a tied hash's NEXTKEY"       => { v => sub { tied_hash(NEXTKEY => 'x') }, tag => $PAIRS },
    "a tied array's FETCH"        => { v => sub { tied_array(FETCH => 'x') }, tag => $ROWS },
    "a tied array's FETCHSIZE"    => { v => sub { tied_array(FETCHSIZE => 'x') }, tag => $ROWS },
    "a result's destructor"       => { v => $MODEL, tag => '[if $v.guard][endif][$n | same]', gives => 'aa', destructor => 1 },
    "the destructor of code's result" => { v => sub { sub { bless [], 'Hazard::Guard' } }, tag => '[if $v][endif]x', destructor => 1 },
    'a writer, before code'       => { v => sub { sub { 'x' } }, tag => '-[$v]', gives => '-x', call => sub { streamed($held{template}) } },
    'a writer, before a row'      => { v => sub { bless [ { w => 'x' } ], 'Hazard::QuietRows' }, tag => '-[loop $v][$w][endloop]', gives => '-x', call => sub { streamed($held{template}) } },
    'a writer, in a long page'    => { v => sub { 'x' x 70_000 }, call => sub { streamed($held{template}) =~ s/x+/x/r } },
    'an overloaded template'      => { call => sub { $held{view}->render_string($held{source} = Hazard::Points::object($held{template}), $held{data}) } },
    'tied data'                   => { call => sub { tie $held{tied}, 'Hazard::Tie', $held{data}; $held{view}->render_string($held{template}, $held{tied}) } },
    "an audit's warning"          => {
        v       => sub { '<' },
        gives   => '<',
        options => [ escape => 'none', audit => 1 ],
        call    => sub {
            local $SIG{__WARN__} = sub { interfere() };
            $held{view}->render_string($held{template}, $held{data});
        },
    },
    'a signal, in a long json' => {
        v    => sub { [ ([ (1) x 1000 ]) x 2000 ] },
        tag  => '[if ($v | json)]x[endif]',
        call => sub {
            local $SIG{VTALRM} = sub { interfere() };
            Time::HiRes::setitimer(Time::HiRes::ITIMER_VIRTUAL(), 0.001);
            $held{view}->render_string($held{template}, $held{data});
        },
    },
);

# Pairs of a name and a point.
sub view_points { return @POINTS }

1;
