# set_data with plain data.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Hash::Util qw(lock_keys);
use Test::More;
use TestOptions qw(with_options gives death);
use Tie::Array;
use Tie::Hash;

sub filled { my %data = @_; return with_options({}, %data) }

package Named {
    use overload q{""} => sub { "named $_[0]{name}" };
}

subtest scalars => sub {
    is filled()->set_data({ a => 1 }), 1, 'success is 1';
    is filled()->set_data({}),         1, '... also for nothing';
    for my $value ('text', '', 0, -7, 1.5, 1e21, ~0, -(~0 >> 1), "a\0b", 1 == 1, 1 == 0) {
        gives filled(v => $value), '[echo $v]', "$value", 'as Perl prints it: ' . $value =~ tr/\0/0/r;
    }
    gives filled(v => bless { name => 'n' }, 'Named'), '[echo $v]', 'named n', 'an object is its string';
    is filled(v => undef)->context_get_value('v'), undef, 'undef sets nothing';
    gives filled(v => 'outer', rows => [ { v => undef } ]), '[loop "rows"][echo $v][endloop]', 'outer',
      '... and hides nothing';
};

subtest arrays => sub {
    my $list = '[loop "rows"]([echo $n $item])[endloop]';
    gives filled(rows => [ { n => 1 }, { n => 2 } ]),    $list, '(1)(2)',      'of hashes';
    gives filled(rows => [ 'a', 0, undef, { n => 1 } ]), $list, '(a)(0)()(1)', 'of scalars, and mixed';
    gives filled(rows => [ 1 .. 1000 ]),                 $list, join('', map { "($_)" } 1 .. 1000), 'long';
    gives filled(rows => [ [ 1, 2 ], [3] ]), '[loop "rows"]([loop "item"][echo $item][endloop])[endloop]', '(12)(3)',
      'of arrays';

    my $context = filled(tags => ['top'], rows => [ { tags => ['own'] }, { tags => [] }, {} ]);
    gives $context, '[loop "rows"]([loop "tags"][echo $item][endloop])[endloop]', '(own)()(top)',
      "a loop is its context's own, and an empty one hides an ancestor's";
    $context->fetch_loop_iteration('rows', 2)->set_data({ tags => ['late'] });
    gives $context, '[loop "tags"][echo $item][endloop]', 'top', "filling a row leaves the ancestor's loop alone";
    $context->set_data({ tags => ['new'] });
    $context->loop_iteration('tags')->set_value(item => '+');
    gives $context, '[loop "tags"][echo $item][endloop]', 'new+',
      'a second call replaces a loop; loop_iteration adds to it';
};

subtest 'rows that are nearly alike' => sub {
    my $list = '[loop "rows"]([echo $a],[echo $b],[echo $c])[endloop]';
    gives filled(rows => [ { a => 1, b => 2 }, { a => 3, c => 4 }, { a => 5, b => 6, c => 7 }, { a => 8 } ]), $list,
      '(1,2,)(3,,4)(5,6,7)(8,,)', 'other keys, more keys and fewer keys';

    my %roomy;
    keys(%roomy) = 4096;
    @roomy{qw(a b)} = (3, 4);
    gives filled(rows => [ { a => 1, b => 2 }, \%roomy, { a => 5, b => 6 } ]), $list, '(1,2,)(3,4,)(5,6,)',
      'a larger table';

    my %locked = (a => 3, b => 4);
    lock_keys(%locked);
    delete $locked{b};
    gives filled(rows => [ { a => 1, b => 2 }, \%locked ]), $list, '(1,2,)(3,,)', 'a key deleted under a lock';

    my @names = map { "k$_" } 1 .. 40;
    my @rows  = map { +{ map { $_ => "$_." } @{$_} } } \@names, [ reverse @names ];
    gives filled(rows => \@rows), join('', '[loop "rows"]', (map { "[echo \$$_]" } @names), '[endloop]'),
      join('', map { "$_." } @names) x 2, 'keys that share buckets, stored in another order';
};

subtest hashes => sub {
    my $context = filled(user => { name => 'Ann', home => { city => 'Oslo' }, roles => [ 'a', 'b' ] });
    gives $context, '[echo $user.name $user.home.city][loop "user.roles"][echo $item][endloop]',        'AnnOsloab';
    gives $context, '([echo $user $name])',                                                             '()';
    gives filled(rows => [ map { { u => { n => $_ } } } 1 .. 3 ]), '[loop "rows"][echo $u.n][endloop]', '123';
};

subtest 'the data is copied' => sub {
    my $data    = { v => 'old', rows => [1] };
    my $context = filled(%{$data});
    push @{ $data->{rows} }, 2;
    gives $context, '[loop "rows"][echo $v $item][endloop]', 'old1';
};

subtest ties => sub {
    tie my %hash,  'Tie::StdHash';
    tie my @array, 'Tie::StdArray';
    @array = (1, Text::Tmpl::raw('<'), '<');
    %hash  = (v => 'V', rows => \@array, code => sub { 'C' });
    my $context = with_options({ escape => 'html' });
    $context->set_data(\%hash);
    gives $context, '[echo $v $code][loop "rows"][echo $item][endloop]', 'VC1<&lt;';
};

subtest 'cycles and their like' => sub {
    my ($hash, $array) = ({}, []);
    $hash->{self} = $hash;
    push @{$array}, { rows => $array };
    tie my %tied, 'Tie::StdHash';
    $tied{self} = \%tied;
    my $context = filled();
    like death(sub { $context->set_data({ v => $_ }) }), qr/holds a cycle at \Q$0\E line/, 'a cycle dies'
      for $hash, $array, \%tied;
    delete $_->{self} for $hash, \%tied;

    my $shared = { n => 1 };
    gives filled(a => $shared, b => $shared), '[echo $a.n $b.n]', '11', 'a shared part is no cycle';

    my ($deep, $wide) = ([], []);
    $deep = [$deep]          for 1 .. 2000;
    $wide = [ $wide, $wide ] for 1 .. 60;
    like death(sub { $context->set_data({ v => $deep }) }), qr/max_depth/, 'depth has a limit';
    $context->set_options(max_expansion => 10_000);
    like death(sub { $context->set_data({ v => $wide }) }), qr/max_expansion/, 'so have parts that multiply';
    gives $context, '[echo "alive"]', 'alive', 'the context goes on working';
};

like death(sub { filled()->set_data($_) }), qr/takes a reference to a hash/, 'anything but a hash dies'
  for [], 'text', undef;

done_testing;
