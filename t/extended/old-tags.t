# Old templates and scripts under the extended syntax.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestOptions qw(with_options extended gives);

my %DATA = (y => 'Y', z => 'Z', zero => 0, 'a.b' => 'dot', '1' => 'one', tag => '[echo $y]', rows => [ 1, 2 ]);

sub in_syntax {
    my ($syntax, $template) = @_;
    my $context = with_options({ syntax => $syntax }, %DATA);
    $context->register_simple(
        show => sub {
            join '/', map { $_ // 'undef' } @_[ 1 .. $#_ ];
        }
    );
    return $context->parse_string($template) // 'failed: ' . Text::Tmpl::last_error();
}

subtest 'a well-formed tag keeps its meaning' => sub {
    my @templates = (
        '[echo "x" $y, $z]',
        '[echo "a\"b\c" "|" "x=1"$y$a.b $1]',
        "[ echo\n\t\$y ]\n[echo]",
        '[echo $tag]',
        '[show][show ][show ""][show ,][show $y,][show , $nope, "", $z]',
        '[if]1[endif][if $zero, $zero]2[endif][ifn $y, $y]3[endifn][if $zero $y]4[endif][if ""]5[endif]',
        '[if "not" "("]1[endif]',
        '[loop "ro" "ws", "more"][echo $item][endloop "rows"]',
        "[comment it's (anything][if ==][endcomment]x",
        q{[virtual file='x' & more]x},
        '[if $zero][echo !][endif]x',
        '[debug][echo $number][enddebug]',
        '[include]x[include "a", "b"]',
    );
    is in_syntax(extended => $_), in_syntax(classic => $_), tr/\n\t/  /r for @templates;
};

subtest "a script's own tags win over the new ones" => sub {
    my $context = extended();
    $context->register_simple($_ => sub { "<$_[1]>" }) for qw(else value);
    $context->register_pair(0, 'block', 'done', sub { });
    gives $context, '[if 1]a[else]b[endif][value][block "x"]c[done]', 'a<else>b<value>c';
};

subtest 'malformed data prints as text' => sub {
    gives extended(v => $_), '([echo $v])', "($_)" for 'a[else]', 'a[echo 1 | nope]', 'a[if ==][endif]', 'a[echo !]';
};

subtest 'the caches keep the syntaxes apart' => sub {
    is join(' ', map { in_syntax($_, '[echo $y | lower]') } qw(classic extended classic)), 'Y y Y', 'a string';
};

done_testing;
