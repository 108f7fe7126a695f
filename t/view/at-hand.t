# The executor has a quick way for plain values. It must give what the full way gives.
use strict;
use warnings;
use utf8;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestView qw(both refuses shows);

# The first pass teaches a template its names, so the second takes the quick way.
sub twice {
    my ($check, $template, $data, $expected, @options) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return $check->(qq{[loop "twice"]$template;[endloop]}, { %{$data}, twice => [ {}, {} ] }, "$expected;" x 2, @options);
}

my %table = (a => '<a>', 7 => 'seven', -1 => 'minus', 1.5 => 'half', 'é' => 'acute', 'ł' => 'stroke', q{} => 'empty', none => undef);
my $KEYED = '[$h.($k)]|[if $h.($k)]y[endif]|[$h.($k) | upper]';
twice \&shows, $KEYED, { h => \%table, k => 'a' }, '&lt;a&gt;|y|&lt;A&gt;';
twice \&shows, $KEYED, { h => \%table, k => $_ }, "$table{$_}|y|\U$table{$_}" for 7, -1, 1.5, "\x{e9}", 'é', 'ł', q{};
twice \&shows, $KEYED, { h => \%table,  k => $_ }, '||' for 'none', 'absent';
twice \&shows, $KEYED, { h => [qw(x y)], k => 1 },  'y|y|Y';
twice \&shows, $KEYED, { h => [qw(x y)], k => $_ }, '||' for 2, -1, 'size';
twice \&shows, '[$h.($k).b]', { h => { a => { b => 'deep' } }, k => 'a' }, 'deep';
twice \&shows, '[$h.($k)]', { h => { a => Text::Tmpl::raw('<b>') }, k => 'a' }, '<b>';
twice \&shows, '[$h.($k)]', { h => { a => sub { 'called' } },       k => 'a' }, q{};
refuses '[loop $keys as $k][$h.($k)][endloop]', { h => \%table, keys => [qw(a absent)] }, qr/nothing under this key/, strict => 1;
refuses '[loop $keys as $k][$h.($k)][endloop]', { h => { a => 1, b => [] }, keys => [qw(a b)] }, qr/a list/;

my %long = map { ("the_start_${_}_is_the_same_end" => $_) } qw(a b);
twice \&shows, '[$the_start_a_is_the_same_end][$the_start_b_is_the_same_end][$the_start_c_is_the_same_end]', \%long, 'ab';

my $NUMERIC = '[$n * 2] [$n + $n] [if $n > 2]more[endif] [if $n + 0 == 2]two[endif] [if $n < $m]less[endif]';
twice \&both, $NUMERIC, { n => '2',    m => '10' },  '4 4  two less';
twice \&both, $NUMERIC, { n => '02.0', m => '2' },   '4 4  two ';
twice \&both, $NUMERIC, { n => '2.25', m => '2.3' }, '4.5 4.5 more  less';
twice \&both, $NUMERIC, { n => '-3x',  m => q{} },   '-6 -6   less';
twice \&both, '[$n * -1]', { n => '0.0' }, '0';
twice \&both, '[if $n < $m]less[endif]', { n => '1' . '0' x 24, m => '1' . '0' x 23 . '1' }, 'less';

my ($price, $digit) = ('2.50', '1');
my $used = $price * $digit + $digit / 3;
twice \&shows, '[$p] [$p * 2] [$p | json] [$d | json]', { p => $price, d => $digit }, '2.50 5 &quot;2.50&quot; &quot;1&quot;';

twice \&both, '[set v=$a $n "<" $a][$v]', { a => 'x', n => 12 }, 'x12&lt;x';

package Named {
    use overload q{""} => 'spell';
    sub spell { return 'by name' }
}

package Giver {
    use overload q{""} => sub { my ($self, @more) = @_; $self->{give}->($self, @more) };
}

sub giver { my ($code) = @_; return { v => bless { give => $code }, 'Giver' } }

twice \&shows, '[$v]', { v => bless {}, 'Named' }, 'by name';
twice \&shows, '[$v]', giver(sub { join q{,}, map { $_ // 'undef' } @_[ 1 .. $#_ ] }), 'undef,';
twice \&shows, '[$v]', giver(sub { bless {}, 'Named' }),       'by name';
twice \&shows, '[$v]', giver(sub { Text::Tmpl::raw('<b>') }), '&lt;b&gt;';
twice \&shows, '[$v | json | raw]', giver(sub { 12 }),     '"12"';
twice \&shows, '[$v | json | raw]', giver(sub { 1 == 1 }), '"1"';
my $itself = giver(sub { $_[0] });
twice \&shows, '[$v]', $itself, "$itself->{v}";

done_testing;
