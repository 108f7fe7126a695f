# Registering, aliasing and removing tags, as in 0.33. The cases build on one context, in order.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context add_rows);

my $c = context();

subtest aliases => sub {
    my ($row) = add_rows($c, 'l', 1);
    $row->register_simple(name => sub { $_[1] });
    is $c->alias_simple(name => 'other'), 1, 'tags belong to the root';

    $c->remove_simple('name');
    is $c->parse_string('[name][other]'),  'other', 'an alias is a copy and is told its own name';
    is context()->parse_string('[other]'), '',      'roots share no tags';

    $c->alias_pair(qw(if endif when done));
    is $c->parse_string('[when "0"]x[done][when "1"]y[done]'), 'y', 'alias of a built-in pair';
};

subtest 'failed aliases' => sub {
    is $c->alias_simple(qw(nope x)),     0, 'alias of nothing';
    is Text::Tmpl::errno(),              6, '... errno';
    is $c->alias_pair(qw(if wrong x y)), 0, 'both names must match';
    is Text::Tmpl::errno(),              7, '... errno';
};

subtest 'built-in names' => sub {
    $c->register_simple(echo => sub { 'mine' });
    is $c->parse_string('[echo $a]'), 'mine', 'a built-in can be overridden';
    $c->remove_simple('echo');
    is $c->parse_string('[echo $a]'), 'A', '... and removal uncovers it';

    $c->alias_pair(qw(if endif if fi));
    is $c->parse_string('[if "0"]x[fi][if "0"]y[endif]z'), 'z', 'every closing name of an opening name counts';

    $c->remove_pair('comment');
    is $c->parse_string('[comment]x[endcomment]'), 'x', 'a built-in can be removed';

    $c->register_simple(ifn => sub { 'S' });
    is $c->parse_string('[ifn "1"]x[endifn]'), 'Sx', 'a simple tag wins over a pair';
};

done_testing;
