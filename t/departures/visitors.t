# Tags that a visitor typed can neither cut the page short nor print a private file, as they do in 0.33.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestScript qw(prints);

prints 'a value that does not parse is text', '<a[b><[if "1"]c>', <<'PERL';
    $c->set_values({ v => 'a[b', w => '[if "1"]c' });
    print $c->parse_string('<[echo $v]><[echo $w]>');
PERL

# The script runs in cgi/, with its templates in tmpl/.
my $site = <<'PERL';
    mkdir $_ for qw(cgi tmpl);
    write_file $_, 'SECRET' for qw(private.html cgi/config.pl tmpl/.htpasswd);
    symlink '../private.html', 'tmpl/link.html';
    write_file 'tmpl/wrap.tmpl', '[include $page]';
    chdir 'cgi';
    $c->set_dir('../tmpl/');
PERL

for my $file ('config.pl', '.htpasswd', '../private.html', 'link.html') {
    prints "a value cannot include $file", '<> warned', $site . "my \$file = '$file';\n" . <<'PERL';
    $c->set_value(v => qq{[include "$file"]});
    print $c->parse_string('<[echo $v]>'), $warned ? ' warned' : '';
PERL
}

prints '... nor through a handler', '<>', $site . <<'PERL';
    $c->register_simple(field => sub { '[include "config.pl"]' });
    print $c->parse_string('<[field]>');
PERL

prints '... nor through a template', '<>', $site . <<'PERL';
    $c->set_values({ page => 'config.pl', v => '[include "wrap.tmpl"]' });
    print $c->parse_string('<[echo $v]>');
PERL

prints '... nor by moving the directory', '<>', $site . <<'PERL';
    $c->set_values({ INTERNAL_dir => '../', v => '[include "private.html"]' });
    print $c->parse_string('<[echo $v]>');
PERL

prints '... nor in two halves', '<>', $site . <<'PERL';
    $c->set_delimiters('{{', '}}');
    $c->set_values({ v => '{', w => '{include "config.pl"}}' });
    print $c->parse_string('<{{echo $v $w}}>');
PERL

done_testing;
