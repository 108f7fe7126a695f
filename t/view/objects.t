# Objects in a view: methods, overloading, and what is never called.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use Math::BigInt;
use Time::Piece ();
use TestView    qw(shows refuses);

my @called;

package Book {
    sub new     { my ($class, $title) = @_; return bless { title => $title, field => 'read' }, $class }
    sub title   { my ($self) = @_; return $self->{title} }
    sub sequel  { my ($self) = @_; return Book->new("$self->{title}2") }
    sub context { my (undef, @arguments) = @_; return (wantarray ? 'list' : 'scalar') . @arguments }
    sub authors { return [qw(Ann Bob)] }
    sub nothing { return }
    sub remove  { return push @called, 'remove' }
    sub _key    { return push @called, '_key' }
    sub SECRET  { return push @called, 'SECRET' }
    sub TO_JSON { my ($self) = @_; return { title => $self->{title} } }
}

package Novel { our @ISA = ('Book') }

package Anything {
    sub AUTOLOAD { return push @called, 'AUTOLOAD' }
    sub DESTROY  { return }
}

package Text     { use overload q{""} => sub { $_[0][0] } }
package Truth    { use overload bool  => sub { $_[0]{is} } }
package Listing  { use overload '@{}' => sub { $_[0]{rows} } }
package Counted  { sub size { return 'own' } }
package Callable { use overload '&{}' => sub { push @called, '&{}' }, '%{}' => sub { push @called, '%{}' } }

package Day {
    use overload q{""} => sub { 'day' };
    sub next { my ($self) = @_; return shift @{ $self->{rows} } }    ## no critic (ProhibitBuiltinHomonyms)
}

my $book  = { b => Novel->new('<T>'), all => [ map { Book->new($_) } qw(A B) ], field => 'remove' };
my $TRUTH = '[if $v]y[else]n[endif]';

shows '[$b.title] [$b.sequel.sequel.title] [$b.context] [$b.authors.last]', $book, '&lt;T&gt; &lt;T&gt;22 scalar0 Bob';
shows '[loop $b.authors][$item][endloop][loop "b.authors"][$item][endloop]', $book, 'AnnBobAnnBob';
shows '[loop "all"][$item.title][$title][$remove][endloop][loop $all as $one][$one.title][endloop]', $book, 'ABAB';
shows '[$b.field][$b._key][$b.SECRET][$b.can][$b.isa][$b.DOES][$b.VERSION][$b.import][$b.DESTROY]', $book, q{};
shows '[$b.($field)][$b.("title")][$b.("field")][loop "b." $field][endloop]', $book, q{};
shows '[$h.($field)][$h.($field).x]', { field => 'code', h => { code => sub { push @called, 'code' } } }, q{};
shows '[$all.(0).title]',      $book, 'A';
shows '([$b.nothing])',        $book, '()', strict => 1;
shows '[$o.anything][$c.x]',   { o => bless({}, 'Anything'), c => bless [], 'Callable' }, q{};
shows '[$c.x][if $c]y[endif]', { c => bless sub { push @called, 'blessed code' }, 'Thing' }, 'y';
shows '[$b | json | raw]',     { b => Book->new('T') }, '{"title":"T"}';
refuses '[$b]',                          $book, qr/Novel/;
refuses '[loop $b][endloop]',            $book, qr/Novel/;
refuses '[loop $b as $k, $v][endloop]',  $book, qr/Novel/;
refuses '[$b.field]',                    $book, qr/"b.field"/,    strict => 1;
refuses '[loop "all"][$title][endloop]', $book, qr/\$item\.title/, strict => 1;
refuses '[$o | json]', { o => bless {}, 'Thing' }, qr/Thing.*TO_JSON/;
is "@called", q{}, 'nothing has been called that may not be';

shows $TRUTH, { v => $_ }, 'y' for bless({}, 'Thing'), bless({ is => 1 }, 'Truth'), bless([0], 'Thing'), bless ['a'], 'Text';
shows $TRUTH, { v => $_ }, 'n' for bless({ is => 0 }, 'Truth'), bless([], 'Thing'), Math::BigInt->new(0);
shows '[$v][$v | upper][if $v eq "<a"]y[endif][$v | json | raw]', { v => bless ['<a'], 'Text' }, '&lt;a&lt;Ay"\u003ca"';
shows '[$v | f]', { v => 1 }, '&lt;', filters => { f => sub { bless ['<'], 'Text' } };
shows '[$v] [echo $v + 1] [$v | number]', { v => Math::BigInt->new('12345678901234567') },
    '12345678901234567 12345678901234568 12,345,678,901,234,567';
shows '[loop $v][$item][endloop][$v | join("-")]',      { v => bless { rows => [ 1, 2 ] }, 'Listing' }, '121-2';
shows '[loop $v][$item][endloop][$v.size][$v.1][$v.first]', { v => bless [ 4, 5 ], 'Thing' }, '45254';
shows '[$v.size]',                                      { v => bless [1], 'Counted' }, 'own';
shows '[$v][loop $v][$item][endloop]',                  { v => bless { rows => [1] }, 'Day' }, 'day1';
shows '[$t.ymd] [$t.year][if $t]![endif]',              { t => scalar Time::Piece::gmtime(86_400) }, '1970-01-02 1970!';
shows '[$v | default("none")]',                         { v => bless [q{}], 'Text' }, 'none';

# A method's result prints as the same value does in a hash, and is no answer for the next tag.
my @results = (
    [ '<&>' x 20,               '&lt;&amp;&gt;' x 20 ],
    [ "caf\xe9",                "caf\x{e9}" ],
    [ "\x{141}<",               "\x{141}&lt;" ],
    [ -7,                       '-7' ],
    [ 0.25,                     '0.25' ],
    [ undef,                    q{} ],
    [ \1,                       '1' ],
    [ Text::Tmpl::raw('<b>'),   '<b>' ],
    [ sub { '<' },              '&lt;' ],
    [ bless([q{"}], 'Text'),    '&quot;' ],
);
shows '[loop $all as $one][$one.title]|[$one.context][endloop]', { all => [ map { Book->new($_->[0]) } @results ] },
  join(q{}, map { "$_->[1]|scalar0" } @results);

# More methods than a render remembers, with the same names in two classes.
{
    my @names = map { "m$_" } 1 .. 40;
    for my $class (qw(Left Right)) {
        no strict 'refs';    ## no critic (ProhibitNoStrict)
        for my $name (@names) {
            *{"${class}::$name"} = sub { "$class$name" };
        }
    }
    my @classes = qw(Left Right Left Right);
    shows '[loop "all"]' . join(q{}, map { "[\$item.$_]" } @names) . '[endloop]', { all => [ map { bless {}, $_ } @classes ] },
      join q{}, map { $_ . join $_, @names } @classes;
}

done_testing;
