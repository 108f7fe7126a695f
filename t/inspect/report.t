# What inspect_string and inspect_file list.
use strict;
use warnings;
use lib 't/lib';
use Test::More;
use TestContext qw(context enter_temp_dir write_file);

enter_temp_dir();

sub extended { return context()->set_options(syntax => 'extended') }

# One list of a report, as "loop/loop/name".
sub names {
    my ($report, $list) = @_;
    return join q{ }, map { join '/', @{ $_->{within} }, $_->{name} } @{ $report->{$list} };
}

sub mention {
    my ($name, $file, $line, $column, %more) = @_;
    return { name => $name, file => $file, line => $line, column => $column, within => [], %more };
}

write_file('page.tmpl', qq{[echo \$title]\n[loop "rows"]\n\t[include "row.tmpl"][endloop] [price \$net]});
write_file('row.tmpl',  "\xC3\xA9 [if \$sale][endif]");
my %found = (computed => 0, block => 0, path => 'row.tmpl');
is_deeply(
    context()->inspect_file('page.tmpl'),
    {
        variables => [
            mention('title', 'page.tmpl', 1, 7),
            mention('sale',  'row.tmpl',  1, 7, within => ['rows']),
            mention('net',   'page.tmpl', 3, 39),
        ],
        loops        => [ mention('rows',     'page.tmpl', 2, 1, computed => 0) ],
        includes     => [ mention('row.tmpl', 'page.tmpl', 3, 2, within   => ['rows'], %found) ],
        unknown_tags => [ mention('price',    'page.tmpl', 3, 32) ],
    },
    'a page and its include, with places'
);
is_deeply(context()->inspect_string(q{}), { map { $_ => [] } qw(variables loops includes unknown_tags) }, 'no tags');
is(context()->inspect_string('[echo $a]')->{variables}[0]{file}, '(string)', 'the file of a string');

write_file('row.tmpl', '[echo $edited]');
is(names(context()->inspect_file('page.tmpl'), 'variables'), 'title rows/edited net', 'an edit shows at once');

subtest 'the old syntax' => sub {
    my $report = context()->inspect_string('[loop "a"][loop "b"][echo $x $y, $x][endloop][echo $z][endloop]');
    is(names($report, 'variables'), 'a/b/x a/b/y a/b/x a/z', 'each mention, in its loops');
    is(names($report, 'loops'),     'a a/b',                 'loops in loops');

    $report = context()->inspect_string('[comment][echo $x][what][loop "a"][endcomment][else][endif]');
    is(names($report, 'variables') . names($report, 'loops'), q{},          'a comment is left out');
    is(names($report, 'unknown_tags'),                        'else endif', 'tags that do nothing');

    $report = context()->inspect_string('[loop "rows-" $n][include $lang ".tmpl"][include "gone"][endloop]');
    is_deeply($report->{loops}, [ mention('rows-$n', '(string)', 1, 1, computed => 1) ], 'a computed loop');
    is_deeply(
        [ map { [ @{$_}{qw(name computed path)} ] } @{ $report->{includes} } ],
        [ [ '$lang.tmpl', 1, undef ], [ 'gone', 0, undef ] ],
        'a computed and a missing include'
    );
};

subtest 'the tags of the script' => sub {
    my $context = context();
    my $never   = sub { fail('no code runs') };
    $context->register_simple(price => $never);
    $context->register_pair(1, 'each', 'endeach', $never);
    $context->alias_simple('include', 'insert');
    $context->set_data({ lazy => $never });
    my $report = $context->inspect_string('[each "rows"][price $lazy][insert "row.tmpl"][endeach]');
    is(names($report, 'variables'),    'rows/lazy rows/edited', 'a named pair is a loop, and an alias includes');
    is(names($report, 'unknown_tags'), q{},                     'they are known');
};

{

    package Shop;
    use parent -norequire, 'Text::Tmpl';
    sub tag_price { return 1 }
}

subtest 'methods' => sub {
    my ($shop, $text) = (Shop->new, '<!--#price--><!--#cost-->');
    is(names($shop->inspect_string($text), 'unknown_tags'), 'price cost', 'are no tags in the old syntax');
    $shop->set_options(syntax => 'extended');
    is(names($shop->inspect_string($text), 'unknown_tags'), 'cost', 'but in the extended one');
};

subtest 'the extended syntax' => sub {
    my $variables = sub { names(extended()->inspect_string(shift), 'variables') };
    is($variables->('[if $a > $b or not $c][elsif $d][endif]'),               'a b c d', 'conditions');
    is($variables->('[loop "l" n=$a][endloop][echo $b | trunc($c)]'),         'a b c',   'named arguments, filters');
    is($variables->('[loop "l"][echo $a $loop.odd][else][echo $b][endloop]'), 'l/a b',   'else is outside its loop');
    is($variables->('[value $a][echo $dummy][endvalue]'),                     'a',       'dummy text');
    is($variables->('[loop "l"][include "b" x=$a][endloop][block "b"][echo $x $y][endblock]'),
        'l/a l/y', 'a block is read where it is included, less what it is given');
    is($variables->('[block "b"][echo $x][endblock]'), 'x', 'and so is one that nothing includes');

    my $tree = extended()->inspect_string('[block "t"][loop "kids"][include "t"][endloop][endblock][include "t"]');
    is(names($tree, 'includes'), 't kids/t', 'recursion is followed once');
    ok($tree->{includes}[0]{block}, 'the include names a block');
};

subtest 'names that the template makes' => sub {
    my $report = extended()->inspect_string('[loop $rows as $i, $row][$i][$row.id][$title][loop $row.tags as $t][$t][endloop][endloop]');
    is(names($report, 'variables'), 'rows/id title rows/tags/item', 'a named row has only its own names');
    is(names($report, 'loops'),     'rows rows/tags',               'a list is a loop');
    $report = extended()->inspect_string('[set u=$post.user n=$a + 1][$u.name][$n][$h.($k)][$("x y")]');
    is(names($report, 'variables'), 'post.user a post.user.name h.* k x y', 'set and computed keys');
    is($report->{variables}[-1]{column}, 51, 'a quoted name starts at its $');
};

subtest 'layouts' => sub {
    write_file('base.tmpl', '[section "head"][$replaced][endsection][loop $rows][section "content"][endsection][endloop]');
    my $report = extended()->inspect_string('[extends "base.tmpl"][$cell][section "head"][$title][endsection]');
    is(names($report, 'variables'), 'title rows/cell', 'sections are read where they print');
    is_deeply($report->{includes}, [ mention('base.tmpl', '(string)', 1, 1, %found, path => 'base.tmpl') ], 'the layout');
    write_file('circle.tmpl', '[extends "circle.tmpl"]');
    is(extended()->inspect_file('circle.tmpl'), undef, 'a circle fails');
    like(Text::Tmpl::last_error(), qr/layout "circle.tmpl" is circular/, 'and says so');
};

{

    package Older;
    use parent -norequire, 'Shop';
    sub tag_set     { return 1 }
    sub tag_section { return 1 }
    sub filter_date { return 1 }
}

subtest 'methods win over newer names' => sub {
    my $text   = '<!--#set a=1--><!--#section "s"--><!--#echo $a | date-->';
    my $report = Older->new->set_options(syntax => 'extended')->inspect_string($text);
    is(names($report, 'variables') . names($report, 'unknown_tags'), 'a',   'with methods');
    is(Shop->new->set_options(syntax => 'extended')->inspect_string($text), undef, 'without');
};

subtest 'names' => sub {
    my $text = qq{[loop "\x{263A}"][echo \$a][endloop]};
    is(names(context()->inspect_string($text), 'variables'), "\xE2\x98\xBA/a", 'are bytes');
    my $report = context()->set_options(encoding => 'UTF-8')->inspect_string($text);
    is(names($report, 'loops') . names($report, 'variables'), "\x{263A}\x{263A}/a", 'or characters');
};

write_file("twice$_.tmpl", sprintf('[include "twice%d.tmpl"]', $_ + 1) x 2) for 1 .. 60;
is(scalar @{ context()->inspect_file('twice1.tmpl')->{includes} }, 120, 'a file is read once for all its includes');

done_testing;
