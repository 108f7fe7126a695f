# A template, a pair's body and a tag's result each use the tags that existed when they began.
# Every result here is 0.33's.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context add_rows);

# A context in which the tag [change] runs the code, and prints the given result.
sub changing {
    my ($code, $result) = @_;
    my $c = context();
    $c->register_simple(change => sub { $code->($_[0]); $result });
    return $c;
}

subtest 'a new simple tag' => sub {
    my $define = sub {
        $_[0]->register_simple(late => sub { 'L' });
    };
    is changing($define)->parse_string('<[change][late]>'), '<>', 'is unknown to the template at hand';
    is changing($define)->parse_string('[change][if "1"][late][endif]'), 'L', '... but not to a later body';
    is changing($define, '[late]')->parse_string('[change]'),            'L', "... or to the handler's result";

    my $c = changing($define);
    add_rows($c, 'l', 1, 2);
    is $c->parse_string('[loop "l"][echo $n][late][change][endloop]'), '12',
        "is unknown to a loop's later rows";
    is $c->parse_string('[late]'), 'L', 'is known to the next render';

    $c = context();
    $c->register_pair(0, 'p', 'endp', $define);
    is $c->parse_string('[p]<[late]>[endp][late]'), '<L>', "is known to the body of the pair that defined it";
};

subtest 'a new pair' => sub {
    my $define = sub {
        $_[0]->register_pair(0, 'p', 'endp', sub { $_[0]->context_output_contents(0) });
    };
    is changing($define)->parse_string('[change][p]x[endp]'), 'x', 'is unknown to the template at hand';
    is changing($define)->parse_string('[change][p]x'),       'x', '... so it needs no end there';

    my $add_closing_name = sub { $_[0]->alias_pair(qw(if endif if fi)) };
    is changing($add_closing_name)->parse_string('[change][if "0"]x[fi]y[endif]z'), 'z',
        'nor does a new closing name count';
};

subtest 'a built-in that is overridden' => sub {
    my $override_echo = sub {
        $_[0]->register_simple(echo => sub { 'mine' });
    };
    is changing($override_echo)->parse_string('[change][echo $a][if "1"][echo $a][endif]'), 'Amine',
        'echo stays for the template at hand';

    my $alias_over_echo = sub { $_[0]->alias_simple(change => 'echo') };
    is changing($alias_over_echo)->parse_string('[change][echo $a]'), 'A', '... under an alias too';

    my $override_if = sub {
        $_[0]->register_pair(0, 'if', 'endif', sub { });
    };
    is changing($override_if)->parse_string('[change][if "0"]x[endif]y'), 'y', 'so does if';
};

subtest 'a Perl tag that is defined again' => sub {
    my $c = changing(
        sub {
            $_[0]->register_simple(h => sub { 'new' });
        }
    );
    $c->register_simple(h => sub { 'old' });
    is $c->parse_string('[h] [change][h]'), 'old new', 'runs the new code at once';

    $c = changing(
        sub {
            $_[0]->register_pair(1, 'p', 'endp', sub { $_[0]->set_value(a => 'new') });
        }
    );
    $c->register_pair(0, 'p', 'endp', sub { });
    is $c->parse_string('[change][p "nope"][echo $a][endp]'), 'new', '... but a pair stays anonymous';
};

subtest 'a tag that printed nothing' => sub {
    my $remove = sub { $_[0]->remove_pair('comment') };
    is changing($remove)->parse_string('[change][comment]a[endcomment]b'), 'ab', 'takes a new meaning right after the handler';

    my $c = context();
    $c->register_pair(0, 'p', 'endp', $remove);
    is $c->parse_string('[p][comment]a[endcomment][endp]'), 'a', "... and at the start of a pair's body";

    my $redefine = sub {
        $_[0]->register_simple(h => sub { 'h' });
        $_[0]->register_simple(comment => sub { 'c' });
    };
    is changing($redefine)->parse_string('[change][if "1"][comment][h][endcomment][endif]'), 'ch', '... or of a later one';
};

{
    my $context = Text::Tmpl->new->set_options(syntax => 'extended');
    $context->set_delimiters('[', ']');
    $context->register_simple(define => sub { $_[0]->alias_pair(qw(if endif when endwhen)); q{} });
    is $context->parse_string('[define][if 1][when 0]a[else]b[endwhen][else]c[endif]'), 'b', 'a new pair has its own branches';
}

done_testing;
