# What strict and a view refuse, and what goes on working as it did.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(with_options extended gives fails);
use TestView    qw(both both_refuse refuses);

my @strict = (strict => 1);
my $data   = { role => 'guest', n => 1 };

both_refuse "[if $_]x[endif]", $data, qr/\b(?:eq|ne|lt|gt)\b/, @strict
    for '$role == "admin"', '"admin" != $role', '$n and ($role == "admin")', '$role < "m"';
both_refuse '[if 0][if 0][elsif $role == "admin"][endif][endif]', $data, qr/\beq\b/, @strict;
both_refuse '[set is=$role == "admin"]',                          $data, qr/\beq\b/, @strict;
refuses '[if $role == "admin"]x[endif]', $data, qr/1:11.*\beq\b/;
both '[if $n == "1"]a[endif][if $n == "1.0"]b[endif]', $data, 'ab', @strict;
gives extended(%{$data}), '[if $role == "admin"]x[endif]', 'x', 'without strict a context compares numbers';

my %MEANT = (elseif => 'elsif', elif => 'elsif', esle => 'else', ELSE => 'else', endfi => 'endif', endlop => 'endloop', endsectoin => 'endsection');
for my $typo (sort keys %MEANT) {
    both_refuse "[if 0]A[$typo]B[endif]", {}, qr/$typo.*$MEANT{$typo}/, @strict;
    both "[comment][$typo][if \$a == \"b\"][endif][endcomment]", {}, q{}, @strict;
    both "[if 1][$typo][endif]", {}, 'own', @strict, tags => { $typo => sub { 'own' } };
}
both_refuse '[if 0][else if 1][endif]', {}, qr/1:\d+/, @strict;
both '[if 0][nope][include "nope"][endif]', {}, q{}, @strict;
fails with_options({@strict}), $_, 10, qr/extended/
    for '[if "guest" eq "admin"]x[endif]', '[if "0"][if $a == 1][endif][endif]', '[echo "a" | upper]';

subtest 'what is no part of the language on a context' => sub {
    gives extended(value => 'v'), '[set var="a" value="b"][$Id: x $][$Revision$][$][echo $value]', 'v';
    gives with_options({}, v => 1), '[$v][set a=1][extends "x"][parent][section "a"]s[endsection]', 's', 'the classic syntax';
    enter_temp_dir();
    mkdir 'blog' or die "blog: $!\n";
    write_file(@{$_}) for [ 'blog/page', '[include "./part"]' ], [ 'blog/part', 'beside' ], [ part => 'current' ];
    is extended()->parse_file('blog/page'), 'current', './ is the current folder';
};

package Page {
    our @ISA = ('Text::Tmpl');
    sub rows_range { my (undef, $named) = @_; return [ $named->{from} .. $named->{to} ] }
    sub rows_users { return [ { name => 'Ann' } ] }
    no strict 'refs';    ## no critic (ProhibitNoStrict) The methods are made by name.
    *{$_} = sub { 'mine' } for (map { "tag_$_" } qw(set extends section endsection parent)), map { "filter_$_" } qw(number date json nl2br join upper);
}

subtest "a script's own names win" => sub {
    my ($page, $context) = (Page->new->set_options(syntax => 'extended'), extended());
    $page->set_delimiters('[', ']');
    for my $tag (qw(set extends section endsection parent)) {
        $context->register_simple($tag => sub { 'mine' });
        gives $_, qq{[$tag a=1][$tag "x"]}, 'minemine' for $page, $context;
    }
    for my $filter (qw(number date json nl2br join)) {
        $context->register_filter($filter => sub { 'mine' });
        gives $_, "[echo 1 | $filter(1, 2, 3, 4)]", 'mine' for $page, $context;
    }
    gives $page, '[echo "a" | upper]', 'A', 'no method replaces a filter that it never did';
    $context->register_simple('$v' => sub { "own$_[2]" });
    gives $context, '[$v "x"]', 'ownx';
    my $paired = extended();
    $paired->register_pair(0, section => 'endsection', sub { $_[0]->set_value(n => $_[2]) });
    gives $paired, '[section "a"][$n][endsection]', 'a';

    gives $page, '[loop "range" from=2 to=3][$item][endloop][loop "range" as $n from=1 to=1][$n][endloop]', '231';
    gives $page, '[loop "users"][$name][endloop][loop "range" from=1 to=0][else]none[endloop]',            'Annnone';
    $page->set_data({ users => [ { name => 'data' } ] });
    gives $page, '[loop "users"][$name][endloop]', 'data', 'data comes before rows_NAME';
};

done_testing;
