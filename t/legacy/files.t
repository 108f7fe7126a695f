# Finding and including files, as in 0.33. The cases build on one context, in order.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context add_rows enter_temp_dir write_file);

my $dir = enter_temp_dir();
mkdir 'lib' or die "lib: $!\n";
write_file 'both.tmpl',     'cwd';
write_file 'lib/both.tmpl', 'dir';
write_file 'lib/part.tmpl', '<[echo $n]>';
write_file 'lib/bad.tmpl',  'y[if $a]';

my $c = context(file => 'part');

subtest 'the search' => sub {
    is $c->parse_file('part.tmpl'), undef,            'a missing file';
    is Text::Tmpl::strerror(),      'file not found', '... strerror';

    $c->set_dir('lib');
    is $c->parse_file('part.tmpl'), undef, 'no slash is added to the directory';
    $c->set_dir('lib/pa');
    is $c->parse_file('rt.tmpl'), '<>', '... it is a plain prefix';
    $c->set_dir('lib/');
    is $c->parse_file('both.tmpl'), 'cwd', 'the current directory comes first';

    is context()->parse_file('/lib/both.tmpl'), 'dir',
        'the default prefix is the current directory, without a slash';
};

subtest include => sub {
    add_rows($c, 'l', 1, 2);
    is $c->parse_string('[loop "l"][include $file ".tmpl"][endloop]'), '<1><2>',
        'an include runs in the current context';
    is $c->parse_string('x[include "nope"][include "both.tmpl", "2"][include]y'), 'xy',
        'a bad include prints nothing';
    is $c->parse_string('x[include "bad.tmpl"]z[endif]'), 'x', 'a pair cannot span files';
};

subtest 'includes in data' => sub {
    $c->set_value(v => '[include "part.tmpl"]');
    is $c->parse_string('[echo $v]'), '<>', 'a value may include a file of the template directory';

    my $plain = context(v => '[include "both.tmpl"]');
    $plain->register_simple(h => sub { qq{[include "$dir/lib/both.tmpl"]} });
    is $plain->parse_string('[echo $v][h]'), 'cwddir', '... or of the current one, as a handler may';
};

subtest 'reading a file again' => sub {
    my $seen = '';
    for my $edit (1 .. 9) {
        write_file 'edit.tmpl', $edit;
        $seen .= $c->parse_file('edit.tmpl');
    }
    is $seen, '123456789', 'an edit shows at once';

    $c->set_delimiters('<', '>');
    is $c->parse_file('part.tmpl'), '', 'the same file under other delimiters';
};

done_testing;
