# A view's options, its files, and how its calls fail.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(death);
use TestView    qw(view shows refuses);

enter_temp_dir();
mkdir or die "$_: $!\n" for qw(a b a/blog b/blog);
write_file('a/page.tmpl',      'A[include "part.tmpl"]');
write_file('b/page.tmpl',      'hidden');
write_file('b/part.tmpl',      'B');
write_file('secret.tmpl',      'secret');
write_file('accent.tmpl',      "\xc3\xa9[\$v]");
write_file('broken.tmpl',      "\n  [if \$a]");
write_file('a/blog/post.tmpl', '[include "./near.tmpl"]|[include "near.tmpl"]|[include "../near.tmpl"]');
write_file('a/blog/near.tmpl', 'beside');
write_file('a/near.tmpl',      'top');
write_file('a/blog/far.tmpl',  '[include "./../../secret.tmpl"]');

subtest 'options' => sub {
    like death(sub { Text::Tmpl::View->new }),              qr/"dir" is required/, 'dir is required';
    like death(sub { view(sritct => 1) }),                  qr/sritct.*strict/s,   'a misspelt option';
    like death(sub { view(dir => $_) }),                    qr/"dir"/,             'a bad dir' for [], q{}, {}, [undef];
    like death(sub { view(delimiters => $_) }),             qr/"delimiters"/,      'bad delimiters' for ['['], '[]', [ q{}, ']' ];
    like death(sub { view(filters => { f => 'name' }) }),   qr/"f".*not code/,     'a filter that is not code';
    like death(sub { view(tags => []) }),                   qr/"tags"/,            'tags that are no hash';
    is(Text::Tmpl::View->new(dir => q{.})->render_string('<!--#$v-->', { v => 1 }), 1, 'the usual delimiters');
    shows '{{ $v }}[x]', { v => 1 },   '1[x]', delimiters => [qw({{ }})];
    shows '[$v]',        { v => '<' }, '<',    escape     => 'none';
    shows '[$v]',        { v => '<' }, '<',    safe       => 0;
    local $ENV{TEXT_TMPL_OPTIONS} = 'strict=1,escape=none,nonsense=1';
    shows '[$v][$unset]', { v => '<' }, '&lt;';
};

subtest 'files' => sub {
    is view(dir => [qw(a b)])->render('page.tmpl', {}),  'AB',             'the first folder that has the file wins';
    is view(dir => [qw(a/ b/)])->render('page.tmpl'),    'AB',             '... with a final slash, and without data';
    is view()->render('accent.tmpl', { v => "\xe9<" }),  "\xe9\xe9&lt;",   'a page is characters';
    is view(dir => 'a')->render('blog/post.tmpl', {}),   'beside|top|top', './ is beside the including file';
    symlink '../secret.tmpl', 'a/link.tmpl' or die "link: $!\n";
    require Cwd;
    for my $name ('../secret.tmpl', 'secret.tmpl', 'link.tmpl', Cwd::getcwd() . '/secret.tmpl', 'blog/far.tmpl') {
        like death(sub { view(dir => 'a')->render($name, {}) }), qr/(?:secret|link)\.tmpl/, "$name is refused";
        refuses '[include $name]', { name => $name }, qr/(?:secret|link)\.tmpl/, dir => 'a';
        refuses '[extends $name]', { name => $name }, qr/(?:secret|link)\.tmpl/, dir => 'a';
    }
    ok death(sub { view()->render($_, {}) }), 'no file is an error' for undef, q{}, 'a', "accent.tmpl\0";
    my $view = view();
    for my $text (qw(one two)) {
        write_file('edited.tmpl', $text);
        is $view->render('edited.tmpl', {}), $text, 'an edit shows at once';
    }
    write_file('latin.tmpl', "caf\xe9");
    like death(sub { $view->render('latin.tmpl', {}) }), qr/latin\.tmpl.*UTF-8/s, 'a file that is not UTF-8';
};

subtest 'errors' => sub {
    my $view  = view();
    my $error = death(sub { $view->render('broken.tmpl', {}) });
    isa_ok $error, 'Text::Tmpl::Error';
    is join(q{:}, $error->line, $error->column), '2:3', 'the place';
    like $error->file, qr/broken\.tmpl\z/, 'the file';
    is Text::Tmpl::last_error() . q{}, "$error", 'last_error is the same';
    is $view->render_string('[$v]', { v => 1 }), 1, 'the view goes on working';
    like death(sub { $view->render_string('x', $_) }), qr/hash/, 'data that is no hash' for [], 'text';
    refuses '[nope]',                  {}, qr/1:1.*unknown tag "nope"/;
    refuses '[$v | uper]',             {}, qr/1:7.*unknown filter "uper".*upper/;
    refuses '[include "nope.tmpl"]',   {}, qr/nope\.tmpl/;
    refuses '[include "broken.tmpl"]', {}, qr/broken\.tmpl:2:3/;
    refuses '[endif]',                 {}, qr/endif/;
    refuses 'a[$v',                    {}, qr/1:2/;
    refuses '[if 0][echo a][endif]',   {}, qr/bare word/;
    shows '[if 0][nope][$v | nope][include "nope"][endif]', {}, q{};
    my $thrown = {};
    is death(sub { $view->render_string('[$v]', { v => sub { die $thrown } }) }), $thrown, "the script's exception passes";
    local ($@, $!) = ('kept', 5);
    $view->render('accent.tmpl', { v => sub { 1 } });
    is $@ . ($! + 0), 'kept5', 'a render leaves $@ and $! alone';
};

subtest 'filters and tags' => sub {
    my %code = (kind => sub { join q{,}, map { ref || $_ // 'undef' } @_ });
    my $data = { xs => [], h => {}, o => bless({}, 'Thing'), n => 1.5, v => '<' };
    shows '[$xs | kind($h, $o, $n, "s", $none)]', $data, 'ARRAY,HASH,Thing,1.5,s,undef', filters => \%code;
    shows '[kind $xs, $o] [kind]',                $data, 'HASH,ARRAY,Thing HASH',        tags    => \%code;
    shows '[t "a" n=1 list=$xs]', $data, 'a-1-ARRAY', tags => { t => sub { "$_[1]-$_[0]{n}-" . ref $_[0]{list} } };
    shows '[$v | f][t]', $data, '&lt;&lt;', filters => { f => sub { $_[0] } }, tags => { t => sub { '<' } };
    shows '[$v | b]', $data, '<b>&lt;</b>',
        filters => { b => sub { Text::Tmpl::raw('<b>' . Text::Tmpl::escape($_[0]) . '</b>') } };
    shows '[t]', {}, '[$v]', tags => { t => sub { '[$v]' } };
    shows '[t][$v | t]', $data, q{}, map { $_ => { t => sub { return } } } qw(tags filters);
    shows '[$v | upper][$v | date]', $data, 'minemine', filters => { map { $_ => sub { 'mine' } } qw(upper date) };
    shows '[set][section][parent][extends]', {}, 'x' x 4, tags => { map { $_ => sub { 'x' } } qw(set section parent extends) };
    shows '[$v | list | join("-")][loop ($v | list)][$item][endloop]', $data, '1-212', filters => { list => sub { [ 1, 2 ] } };
    refuses '[t]', {}, qr/list/, tags => { t => sub { [] } };
    view(filters => { f => sub { $_[0] = 'changed' } })->render_string('[$v | f]', $data);
    is $data->{v}, '<', "a filter's argument is a copy";
    my $view;
    $view = view(filters => { again => sub { $view->render_string('([$w])', { w => $_[0] }) } });
    is $view->render_string('[$v | again | again]', { v => 1 }), '((1))', 'a filter may render';
    undef $view;
};

package Page {
    our @ISA = ('Text::Tmpl::View');
    sub tag_hello    { my ($self, $named, $who) = @_; return "$named->{how} $who" }
    sub filter_twice { my ($self, $text)        = @_; return $text x 2 }
    sub rows_range   { my ($self, $named)       = @_; return [ $named->{from} .. $named->{to} ] }
}
is(Page->new(dir => q{.}, delimiters => [qw([ ])])->render_string('[hello "a" how="hi" | twice][loop "range" from=1 to=2][$item][endloop]'),
    'hi ahi a12', "a subclass's methods");

done_testing;
