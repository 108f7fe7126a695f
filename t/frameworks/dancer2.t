# Dancer2::Template::Tmpl, in a real application.
use strict;
use warnings;
use utf8;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use File::Path qw(make_path);
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(death);

BEGIN {
    plan skip_all => 'needs Dancer2' if !eval { require Dancer2; require Plack::Test; require HTTP::Request };
}

my $top = enter_temp_dir();
my $action;

package Shop {
    use Dancer2;
    set logger          => 'null';
    set show_errors     => 1;
    set show_stacktrace => 1;
    set engines => { template => { tmpl => { delimiters => [ '[', ']' ], dir => 'shared', filters => { twice => sub { $_[0] x 2 } } } } };
    set template => 'tmpl';
    set views    => "$top/views";
    set session  => 'Simple';
    hook before_template_render => sub { $_[0]{hooked} = 'yes' };
    get '/page' => sub { $action->() };
}

make_path(qw(views/layouts views/frames other shared));
my %files = (
    'views/hello.tmpl'        => 'é [$name]',
    'views/hello.html'        => 'html',
    'views/post.tmpl'         => '<p>[$content]</p>',
    'views/child.tmpl'        => '[extends "base.tmpl"][include "part.tmpl"]',
    'views/base.tmpl'         => '<[section "content"][endsection]>',
    'views/broken.tmpl'       => "fine\né [if \$a]",
    'views/404.tmpl'          => 'No [$content]',
    'views/layouts/main.tmpl' => '<h1>[$name]</h1>[$content]',
    'views/frames/main.tmpl'  => '([$content])',
    'shared/part.tmpl'        => 'shared',
    'other/hello.tmpl'        => 'other',
    'secret.tmpl'             => 'tiger',
);
utf8::encode($_) for values %files;
write_file($_, $files{$_}) for keys %files;

my $client = Plack::Test->create(Shop->to_app);

sub get {
    my ($path) = @_;
    return $client->request(HTTP::Request->new(GET => $path));
}

sub response {
    my @arguments = @_;
    $action = sub { Shop::var(v => 'V'); Shop::session(user => 'Ann'); Shop::template(@arguments) };
    return get('/page?q=%3C');
}

sub page { my @arguments = @_; return response(@arguments)->decoded_content }

subtest 'views' => sub {
    is response('hello', { name => '<€' })->content, "\xC3\xA9 &lt;\xE2\x82\xAC", 'a page is escaped, and encoded once';
    is response('hello', { name => 'A' })->content,  "\xC3\xA9 A",                '... without wide characters too';
    is page('hello.tmpl', { name => 'A' }), 'é A',      'a name may have its extension';
    is page('child'),                       '<shared>', 'extends, and an include from another folder';
    is page(\'[$request.path] [$params.q] [$vars.v] [$session.user] [$settings.content_type] [$hooked | twice]'),
      '/page &lt; V Ann text/html yesyes', "a string, Dancer2's tokens, a hook and a filter";
    unlike page('../secret'), qr/tiger/, 'a file outside the folders is refused';
    is Shop::template('hello', { name => 'A' }), 'é A', 'outside a request';
};

subtest 'layouts' => sub {
    is page('post', { content => '<' }), '<p>&lt;</p>', 'in a view, content is text';
    Shop::set(layout => 'main');
    is page('post', { content => '<', name => '&' }), '<h1>&amp;</h1><p>&lt;</p>', 'in a layout it is the page';
    is page('post', { content => '<' }, { layout => undef }), '<p>&lt;</p>', 'a page without the layout';
    Shop::set(layout_dir => 'frames');
    is page('hello', { name => 'A' }), '(é A)', 'layout_dir';
    Shop::set(layout => undef);
};

subtest 'errors' => sub {
    my $response = response('broken');
    is $response->code, 500, 'a faulty template';
    like $response->decoded_content, qr/broken\.tmpl:2:3: &quot;if&quot; is never closed/, '... has its place on the error page';
    like page('helo'), qr/helo\.tmpl&quot; is not found.*hello\.tmpl/, 'a missing view is named';
    is get('/%3Cb%3E')->decoded_content, 'No /&lt;b&gt;', 'a view for a status';
};

subtest 'settings' => sub {
    Shop::set(views => 'other');
    is page('hello'), 'other', 'views may change';
    my $engine = Dancer2::Template::Tmpl->new(views => 'views', config => { extension => 'html', strict => 1 });
    is $engine->process('hello'), 'html', 'extension';
    like death(sub { $engine->process(\'<!--#echo $nmae-->') }), qr/"nmae" is not set/, 'strict, and the default delimiters';
    like death(sub { Dancer2::Template::Tmpl->new(config => { sritct => 1 }) }), qr/sritct/, 'a bad option stops the application';
};

done_testing;
