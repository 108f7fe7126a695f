# Blocks, includes with variables, and dummy text.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(extended gives fails warnings_of);

enter_temp_dir();
write_file('card',        'file:[echo $title]');
write_file('layout.tmpl', '<main>[include "content"]</main>');
write_file('parts.tmpl',  '[block "part"]shared[endblock]');

my $CARD = '[block "card"]([echo $title])[endblock]';

subtest blocks => sub {
    my $context = extended(title => 'T', name => 'card');
    gives $context, "a${CARD}b",                                'ab',     'print nothing by themselves';
    gives $context, "$CARD\[include \"card\"][include \$name]", '(T)(T)', 'win over a file';
    gives $context, '[include "card"]',                         'file:T', 'last for one render';
    gives $context, "[include \"card\"]$CARD",                  '(T)',    'may be included from above';
    gives $context, "$CARD\[include \"card\" | lower]",         '(t)',    'take filters';
    gives $context, '[block "content"]mine[endblock][include "layout.tmpl"]', '<main>mine</main>',
      'reach an included file';
    gives $context, '[include "parts.tmpl"][include "part"]', 'shared', 'come out of one';
    gives $context, "[if 0]$CARD\[endif][include \"card\"]",  'file:T', 'in a pair, are defined';
    gives $context, "[if 1]$CARD\[endif][include \"card\"]",  '(T)',    '... when they are passed';
    gives $context, '[block "b"]1[endblock][include "b"][block "b"]2[endblock][include "b"]', '12',
      'may be defined again';
};

subtest 'named arguments' => sub {
    my $context = extended(title => 'outer', t => '<T>', bold => Text::Tmpl::raw('<b>'));
    gives $context, "$CARD\[include \"card\" title=\$t][echo \$title]", '(<T>)outer', 'are variables inside only';
    gives $context, '[include "card" title="a" 1]',                     'file:a1',    'of a file too';
    gives $context, '[include "card" t=1 title=$t]',                    'file:<T>',   'are read outside';
    gives $context, '[include "card" title=$nope]',                     'file:', 'hide the outer one even if unset';
    $context->set_options(escape => 'html');
    gives $context, '[include "card" title=$t][include "card" title="&"]', 'file:&lt;T&gt;file:&amp;',
      'are escaped, once';
    gives $context, '[include "card" title=$bold]', 'file:<b>', '... unless raw';
    fails $context, '[include "card" INTERNAL_dir="x"]', 10, qr/:1:17: a setting cannot be a named argument/;
};

subtest recursion => sub {
    my $tree = '[block "node"][echo $name][loop "kids"]([include "node"])[endloop][endblock][include "node"]';
    my $node = sub { my ($name, @kids) = @_; return { name => $name, kids => \@kids } };
    gives extended(%{ $node->('a', $node->('b', $node->('c')), $node->('d')) }), $tree, 'a(b(c))(d)', 'draws a tree';
    warnings_of(
        sub { fails extended(), '[block "b"][include "b"][include "b"][endblock][include "b"]', 10, qr/max_depth/ });
};

subtest 'a block in data is ignored' => sub {
    my $context = extended(title => 'T', v => 'a[block "card"]data[endblock]b');
    $context->register_simple(same => sub { $_[2] });
    gives $context, "$CARD\[echo \$v][same \$v][include \"card\"]", 'abab(T)';
    gives $context, '[echo $v][include "card"]',                    'abfile:T';
};

subtest errors => sub {
    fails extended(), "[block$_][endblock]", 10, qr/:1:1: "block" takes one plain string/
      for '', ' ""', ' $v', ' "a", "b"';
    fails extended(),                           '[block card][endblock]', 10, qr/:1:8: .*bare word/;
    fails extended()->set_options(strict => 1), 'a[block "b"]',           10, qr/:1:2: "block" is never closed/;
    fails extended(), qq{[block "b"]\n[echo 1 | nope][endblock]\n[include "b"]}, 10,
      qr/:2:11: .*included from \(string\):3:1/s;
};

subtest 'dummy text' => sub {
    my $context = extended(name => '<Ann>', untouched => sub { die "touched\n" });
    gives $context,                                'a[value $name]Sample Name[endvalue]b',                 'a<Ann>b';
    gives $context,                                '([value $nope]Sample[endvalue])',                      '()';
    gives $context,                                '[value "x" $name | upper][echo $untouched][endvalue]', 'X<ANN>';
    gives $context->set_options(escape => 'html'), '[value $name]Sample[endvalue]', '&lt;Ann&gt;';
    fails $context->set_options(strict => 1), 'a[value $name]Sample', 10, qr/:1:2: "value" is never closed/;
};

done_testing;
