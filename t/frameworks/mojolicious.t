# Mojolicious::Plugin::Tmpl, in real applications.
use strict;
use warnings;
use utf8;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use File::Basename qw(dirname);
use File::Path     qw(make_path remove_tree);
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(death);

plan skip_all => 'needs Mojolicious' if !eval { require Mojolicious };

my $top = enter_temp_dir();
local $ENV{TMPDIR} = "$top/tmp";
make_path("$top/tmp");

sub add_files {
    my %files = @_;
    while (my ($name, $text) = each %files) {
        make_path(dirname($name));
        utf8::encode($text);
        write_file($name, $text);
    }
    return;
}

sub application {
    my %options = @_;
    my $app     = Mojolicious->new(mode => 'development');
    $app->log->level('fatal');
    $app->renderer->paths(["$top/templates"])->classes(['main']);
    $app->plugin(Tmpl => { delimiters => [ '[', ']' ], %options });
    return $app;
}

sub get {
    my ($app, $path) = @_;
    my $tx = $app->build_tx;
    $tx->req->url->parse($path);
    $app->handler($tx);
    return $tx->res;
}

# The response to a request whose action is this code, or a `render` with these arguments.
sub response {
    my ($app, @action) = @_;
    my $path = '/' . @{ $app->routes->children };
    $app->routes->get($path => ref $action[0] ? $action[0] : sub { $_[0]->render(@action) });
    $app->routes->cache(Mojo::Cache->new);
    return get($app, $path);
}

my $app = application();
sub page   { my @action = @_; return response($app, @action)->text }
sub inline { my ($text, @stash) = @_; return page(inline => $text, handler => 'tmpl', @stash) }

add_files(
    'templates/hello.html.tmpl'         => 'é [$name]',
    'templates/hello.html+phone.tmpl'   => 'small [$name]',
    'templates/hello.txt.tmpl'          => 'text [$name]',
    'templates/post.html.tmpl'          => '<p>[$content]</p>',
    'templates/blank.html.tmpl'         => q{},
    'templates/chooses.html.tmpl'       => '[layout "plain"][title $name][content_for "head", $name]body',
    'templates/layouts/plain.html.tmpl' => '<title>[title]</title>[content "head"]<main>[$content]</main>',
    'templates/layouts/parts.html.tmpl' => '[render_to_string "post" content="<"][$content]',
    'templates/layouts/perl.html.ep'    => '<title><%= title %></title><%= content %>',
    'templates/perl.html.ep'            => q{% layout 'plain'; content_for head => '<meta>';} . "\n" . q{<%= include 'hello' %>},
    'templates/base.html.tmpl'          => '<[section "content"][endsection]>',
    'templates/child.html.tmpl'         => '[extends "base.html.tmpl"][include "data/part.html.tmpl"]',
    'templates/both.html.tmpl'          => 'file',
    'templates/broken.html.tmpl'        => "fine\né [if \$a]",
    'templates/not_found.html.tmpl'     => 'Nothing here',
    'secret.html.tmpl'                  => 'tiger',
    'more/late.html.tmpl'               => 'late',
);

subtest 'files' => sub {
    my $response = response($app, 'hello', name => '<€');
    is $response->body,                  "\xC3\xA9 &lt;\xE2\x82\xAC", 'a page is escaped, and encoded once';
    is $response->headers->content_type, 'text/html;charset=UTF-8',   '... and has its type';
    is page('hello', name => 'A', format  => 'txt'),    'text A',  'a format';
    is page('hello', name => 'A', variant => 'phone'),  'small A', 'a variant';
    is page('hello', name => 'A', variant => 'tablet'), 'é A',     'a variant that is not there';
    is page(sub { $_[0]->render(text => $_[0]->render_to_string('hello', name => 'A')) }), 'é A', 'render_to_string';
    unlike page('../secret', handler => 'tmpl'), qr/tiger/, 'a file outside the folders is refused';
    push @{ $app->renderer->paths }, "$top/more";
    is page('late', handler => 'tmpl'), 'late', 'a path that is added later';
};

subtest 'the stash' => sub {
    is inline('[$("mojo.captures") | json][$cb | json]'), 'nullnull', "is the data, less Mojolicious's own";
    is inline('[$xs.size][loop $xs][$item][endloop]', xs => Mojo::Collection->new(7, 8)), '278', 'a collection is a list';
    is inline('[$v]', v => Mojo::ByteStream->new('<b>')), '<b>', 'a byte stream is markup';
    is inline('[$v]', v => '[$cb]'),                      '[$cb]', 'a tag in a value is text';
};

subtest 'layouts' => sub {
    is page('hello', name => '<', layout => 'plain', title => '&'), '<title>&amp;</title><main>é &lt;</main>', 'the page is escaped once';
    is page('hello', name => '<', layout => 'perl'),           "<title></title>é &lt;\n", 'in a layout of ep';
    is page('perl',  name => '<'),                             "<title></title><meta><main>é &lt;\n</main>", 'around a page of ep';
    is page('hello', name => '<', extends => 'layouts/plain'), '<title></title><main>é &lt;</main>', 'extends';
    is page('chooses', name => '<'), '<title>&lt;</title>&lt;<main>body</main>', 'a page chooses its layout, and fills a block';
    is page('post', content => '<'), '<p>&lt;</p>', "the stash's content is text";
    is page('post',  content => '<', layout => 'plain'), '<title></title><main><p>&lt;</p></main>', '... also under a layout';
    is page('blank', content => '<', layout => 'plain'), '<title></title><main></main>',            '... and never takes the place of a blank page';
    is page('hello', name => 'A', layout => 'parts'), '<p>&lt;</p>é A', "... nor the page that of a part's";
};

subtest 'helpers' => sub {
    $app->routes->get('/books/:id')->name('book');
    is inline('[url_for "book" id=7]'),                  '/books/7', 'are tags';
    is inline('[link_to $v, "/" class="x"]', v => '<'), '<a class="x" href="/">&lt;</a>', 'markup stays markup';
    $app->helper(shout => sub { uc $_[1] });
    is inline('[shout "<a>"]'), '&lt;A&gt;', 'text is escaped, from a helper that is added later too';
};

subtest '__DATA__' => sub {
    is page('data/page', name => '<'), "<€ &lt;\n|é &lt;\n>", 'extends a file, and includes both kinds';
    is page('child',     name => 'A'), "<€ A\n>",           'a file includes one';
    is inline('[extends "data/frame.html.tmpl"]x'), "(x)\n", 'an inline template extends one';
    is page('hello', name => 'A', layout => 'inside'), "{é A}\n", 'a layout';
    is page('both'), 'file', 'a file wins';
    remove_tree("$top/tmp", { keep_root => 1 });
    is page('child', name => 'A'), "<€ A\n>", 'the temporary files may be cleared out';
};

subtest 'a missing template' => sub {
    is response($app, 'none', handler => 'tmpl')->code, 404, 'is a 404';
    is page('none'), 'Nothing here', "... with the application's page";
    $app->routes->get('/bare')->to(template => 'none', handler => 'tmpl');
    is get($app, '/bare')->code, 404, '... from a route without an action too';
    is page(sub { $_[0]->render_maybe('none', handler => 'tmpl') or $_[0]->render(text => 'other') }), 'other', 'render_maybe goes on';
    is response($app, inline => '[include "none"]', handler => 'tmpl')->code, 500, 'a missing include is an error';
};

subtest 'errors' => sub {
    my $response = response($app, 'broken');
    is $response->code, 500, 'a faulty template';
    like $response->dom->at('#error')->text, qr/broken\.html\.tmpl:2:3: "if" is never closed/, '... has its place on the error page';
    like $response->dom->at('#context')->all_text, qr/fine.*é \[if/s, '... and its lines';
    like page('data/broken'),   qr{__DATA__/data/broken\.html\.tmpl:2:1: }, 'one of __DATA__';
    like inline("\n [\$a | x]"), qr/\(string\):2:8: /,                      'an inline one';
    like inline('[$v]', v => sub { die "the database is gone\n" }), qr/the database is gone/, "the application's own exception";
    is page('hello', name => 'A'), 'é A', 'the next request works';
};

subtest 'options' => sub {
    like death(sub { application(sritct => 1) }), qr/sritct/, 'a bad one stops the application';
    $app = application(
        strict  => 1,
        dir     => "$top/more",
        filters => { bold  => sub { Mojo::ByteStream->new("<b>$_[0]</b>") } },
        tags    => { title => sub { 'mine' } },
    );
    is inline('[echo 1 | bold] [title] [include "late.html.tmpl"]'), '<b>1</b> mine late', 'filters, tags and more folders';
    like inline('[$nmae]', name => 1), qr/nmae.*name/, 'strict';
    add_files('templates/other.html.t' => '<!--#echo 1 + 1-->');
    $app = application(name => 't', delimiters => undef);
    is page('other'), '2', "the handler's name, and the default delimiters";
    write_file('templates/latin.html.tmpl', "\xE9[\$v]");
    $app = application();
    $app->renderer->encoding('ISO-8859-1');
    is response($app, 'latin', v => 'è')->body, "\xE9\xE8", "the renderer's encoding";
};

undef $app;
is_deeply [ glob "$top/tmp/*" ], [], 'no temporary file outlives its application';

done_testing;

__DATA__

@@ data/page.html.tmpl
[extends "base.html.tmpl"][include "./part.html.tmpl"]|[include "hello.html.tmpl"]
@@ data/part.html.tmpl
€ [$name]
@@ data/frame.html.tmpl
([section "content"][endsection])
@@ layouts/inside.html.tmpl
{[$content]}
@@ both.html.tmpl
data
@@ data/broken.html.tmpl
fine
[loop $rows]
