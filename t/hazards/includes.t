# The rule on includes from data: every way in which a visitor's text can reach `include`, with
# every way to name a file. The script runs in cgi/, with its templates in tmpl/.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context enter_temp_dir write_file);

my $top = enter_temp_dir();
mkdir or die "$_: $!\n" for qw(cgi tmpl tmpl/parts tmpl-old pages private);
write_file($_, 'text')
    for qw(cgi/near.html cgi/config.pl tmpl/a.tmpl tmpl/parts/b.shtml tmpl/a.tmpl.bak tmpl/.html tmpl/notes.inc),
    qw(tmpl-old/a.tmpl pages/c.htm private/a.html);
symlink $_->[0], $_->[1] or die "$_->[1]: $!\n"
    for [qw(../private tmpl/out)], [qw(../cgi/config.pl tmpl/script.html)], [qw(a.tmpl tmpl/alias.txt)];
write_file('tmpl/computed.tmpl', '[include $file]');
write_file('tmpl/echoes.tmpl',   '[echo $v]');
chdir 'cgi' or die "cgi: $!\n";

my @ALLOWED = (qw(a.tmpl parts/b.shtml parts/../a.tmpl near.html alias.txt), "$top/tmpl/a.tmpl");
my @REFUSED = (
    qw(config.pl a.tmpl.bak .html notes.inc script.html out/a.html ../private/a.html ../tmpl-old/a.tmpl ../pages/c.htm),
    "$top/private/a.html",
);

sub with_handler {
    my ($context, $result) = @_;
    $context->register_simple(h => sub { $result });
    return $context->parse_string('[h]');
}

sub with_value {
    my ($context, $value, $template) = @_;
    $context->set_data({ w => $value });
    return $context->parse_string($template // '[echo $w]');
}

# Each gets a context whose `file` is the name and whose `v` is the tag, and that tag.
my %ROUTES = (
    'a value'                    => sub { with_value(@_) },
    'a value in a value'         => sub { with_value($_[0], '[echo $v]') },
    'a pair in a value'          => sub { with_value($_[0], qq{[if "1"]$_[1]\[endif]}) },
    'a computed name in a value' => sub { with_value($_[0], '[include $file]') },
    'a value in two halves'      => sub { with_value($_[0], substr($_[1], 1), '[echo "[" $w]') },
    'a lazy value'               => sub { my $tag = $_[1]; with_value($_[0], sub { $tag }) },
    'a row'                      => sub { with_value($_[0], [ $_[1] ], '[loop "w"][echo $item][endloop]') },
    "a handler's result"         => sub { with_handler(@_) },
    'a template that echoes'     => sub { $_[0]->parse_string('[include "echoes.tmpl"]') },
    'a template that data included, with a computed name' => sub { with_value($_[0], '[include "computed.tmpl"]') },
    'an alias of include'                                 => sub {
        $_[0]->alias_simple(include => 'insert');
        with_value($_[0], '[insert $file]');
    },
    'a filtered value' => sub { with_value($_[0]->set_options(syntax => 'extended'), $_[1], '[echo $w | trim]') },
    'a filtered include' => sub { with_value($_[0]->set_options(syntax => 'extended'), '[include $file | trim]') },
    'a block that data included' => sub {
        $_[0]->set_options(syntax => 'extended');
        with_value($_[0], '[include "b"]', '[block "b"][include $file][endblock][echo $w]');
    },
);

sub outcome {
    my ($route, $file, @options) = @_;
    my $tag     = qq{[include "$file"]};
    my $context = context(file => $file, v => $tag)->set_options(@options);
    $context->set_dir('../tmpl/');
    my $warning = q{};
    local $SIG{__WARN__} = sub { $warning .= shift };
    my $output = $route->($context, $tag) // 'undef';
    return $output . ($warning =~ /values => 'trusted'/ ? 'refused' : $warning);
}

for my $name (sort keys %ROUTES) {
    my %got = map { $_ => outcome($ROUTES{$name}, $_) } @ALLOWED, @REFUSED;
    is_deeply \%got, { (map { $_ => 'text' } @ALLOWED), map { $_ => 'refused' } @REFUSED }, $name;
    is outcome($ROUTES{$name}, 'config.pl', values => 'trusted'), 'text', '... unless values are trusted';
}

is outcome(sub { $_[0]->parse_file('computed.tmpl') }, 'config.pl'), 'text', "a template's own include is not data";

write_file('../pages/top.inc', '[echo $v]');
is outcome(sub { $_[0]->parse_file('../pages/top.inc') }, $_->[0]), 'text', "the top-level template's $_->[1] counts"
    for [qw(../pages/c.htm directory)], [qw(notes.inc extension)];

is outcome(sub { $_[0]->set_dir('/'); with_value(@_) }, "$top/private/a.html"), 'refused', 'the directory / does not';

my $warnings = 0;
local $SIG{__WARN__} = sub { $warnings++ };
with_value(context(), '[include "config.pl"]' x 1000);
is $warnings, 20, 'a visitor cannot flood the log';

done_testing;
