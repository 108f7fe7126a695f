# HTML::Template's sources, search order, includes, filters and encodings, and a cache that is never stale.
use strict;
use warnings;

use lib 't/lib';
use Test::More;
use TestHtmlTemplate qw(template page failure enter_site put);

my $site = enter_site();

sub of_file {
    my ($name, @options) = @_;
    return HTML::Template->new(filename => $name, @options)->output;
}

put('a.tmpl' => "one\ntwo");
open my $handle, '<', 'a.tmpl' or die "a.tmpl: $!\n";
is $_->output, "one\ntwo", 'a source'
  for HTML::Template->new_file("$site/a.tmpl"), HTML::Template->new_filehandle($handle),
  HTML::Template->new_scalar_ref(\"one\ntwo"),
  HTML::Template->new_array_ref([ "one\n", 'two' ]), HTML::Template->new(type => 'filename', source => 'a.tmpl');
close $handle;

subtest 'each place is searched in turn, and a new file is seen at once' => sub {
    local $ENV{HTML_TEMPLATE_ROOT} = 'root';
    put('pages/page.tmpl' => '<TMPL_INCLUDE part.tmpl>');
    for my $folder (qw(root/second root/first . second first root pages)) {
        put("$folder/part.tmpl" => $folder);
        is of_file('pages/page.tmpl', path => [qw(first second)], cache => 1), $folder, $folder;
    }
    is of_file('pages/page.tmpl', search_path_on_include => 1), 'root',
      "search_path_on_include skips the page's folder";
    is(HTML::Template->new(filename => 'page.tmpl', path => './pages/')->{options}{filepath},
        'pages/page.tmpl', 'filepath');
};

subtest 'an edit shows at once' => sub {
    for my $cache (qw(cache blind_cache shared_cache double_cache file_cache double_file_cache)) {
        for my $version (1, 2) {
            put('edited.tmpl' => "$version<TMPL_INCLUDE inner.tmpl>", 'inner.tmpl' => 'a');
            is of_file('edited.tmpl', $cache => 1, file_cache_dir => 'cache'), "${version}a",
              "of the page, with $cache";
            put('inner.tmpl' => 'b');
            is of_file('edited.tmpl', $cache => 1, file_cache_dir => 'cache'), "${version}b", 'of an include';
        }
    }
    unlink 'inner.tmpl';
    like failure { of_file('edited.tmpl') }, qr/inner.tmpl : file not found/, 'a removal too';
    is of_file('edited.tmpl', die_on_missing_include => 0), 2, 'die_on_missing_include';
    put('inner.tmpl' => 'back');
    is of_file('edited.tmpl', die_on_missing_include => 0), '2back', 'and its return';
    like failure { of_file('edited.tmpl', no_includes => 1) }, qr/no_includes/, 'the cache lets nothing past an option';
};

subtest 'objects of one template share no values' => sub {
    put('value.tmpl' => '<TMPL_VAR a>');
    my @templates = map { HTML::Template->new(filename => 'value.tmpl', cache => 1) } 0, 1;
    $templates[$_]->param(a => $_) for 0, 1;
    is join(q{}, map { $_->output } @templates), '01', 'with cache';
};

subtest filters => sub {
    put('filtered.tmpl' => 'x<TMPL_INCLUDE x1.tmpl><TMPL_INCLUDE x2.tmpl>', 'x1.tmpl' => 'y', 'x2.tmpl' => 'z');
    my ($calls, $changing) = (0, q{});
    my $filter = sub { $calls++; ${ $_[0] } =~ s/^$changing/$calls/ if $changing };
    my @pages  = map { $changing = $_; of_file('filtered.tmpl', filter => $filter, cache => 1) } q{}, q{}, qw(z y x z),
      q{};
    is "@pages", 'xyz xyz xy9 x11z 13yz xy18 xyz', 'one that changes its mind is called once for each text';
    my $lines = { format => 'array', sub => sub { @{ $_[0] } = reverse @{ $_[0] } } };
    is of_file('a.tmpl', filter => [ $lines, sub { ${ $_[0] } = uc ${ $_[0] } } ]), "TWO\nONE\n", 'several, in order';
    my $text = 'mine';
    HTML::Template->new(scalarref => \$text, filter => sub { ${ $_[0] } = q{} });
    is $text, 'mine', "the script's string is left alone";
};

subtest includes => sub {
    put('open.tmpl' => '<TMPL_IF a>', 'zero.tmpl' => '0', 'x.tmpl' => 'x');
    is page('<TMPL_INCLUDE open.tmpl>y</TMPL_IF>', { a => 1 }), 'y',        'a pair may span files';
    is page('[<TMPL_INCLUDE zero.tmpl>]'),                      '[]',       'a file that holds only 0 is skipped';
    is page("<TMPL_INCLUDE x.tmpl>\n" x 12),                    "x\n" x 12, 'max_includes is a depth';
    like failure { page('<TMPL_INCLUDE x.tmpl>' x 12) }, qr/likely recursive/,
      'but includes on one line count as nested';
};

subtest encodings => sub {
    my $utf16 = "\xFF\xFE\xE9\0";
    put('utf8.tmpl' => "\xEF\xBB\xBF\xC3\xA9", 'utf16.tmpl' => $utf16, 'latin1.tmpl' => "\xE9 ", 'empty.tmpl' => q{});
    is of_file('utf8.tmpl'),                                     "\xEF\xBB\xBF\xC3\xA9", 'a file is bytes';
    is of_file('utf16.tmpl'),                                    $utf16,                 'whatever its mark says';
    is of_file('empty.tmpl'),                                    q{},                    'an empty one';
    is of_file('utf8.tmpl', utf8 => 1),                          "\x{FEFF}\xE9",         'utf8';
    is of_file('utf16.tmpl', open_mode => '<:encoding(UTF-16)'), "\xE9",                 'open_mode';
    local $SIG{__WARN__} = sub { };
    open my $layered, '<:encoding(UTF-8)', 'latin1.tmpl' or die "latin1.tmpl: $!\n";
    my $through_layer = readline($layered) // q{};    # \xE9 and a space; with Perl 5.14's Encode, nothing
    close $layered;
    is of_file('latin1.tmpl', utf8 => 1), $through_layer, 'bad UTF-8 reads as it does through the layer';
    my $mixed = "\xFF<TMPL_IF a><TMPL_INCLUDE utf8.tmpl></TMPL_IF>";
    is page($mixed, { a => 1 }, utf8 => 1), "\xFF\x{FEFF}\xE9", 'a string of bytes may include characters';
};

put('touch ran |' => 'a file');
is of_file('touch ran |') . (-e 'ran' ? ' and a command' : q{}), 'a file', 'a name is never a command';

open my $errors, '>', \my $log or die "memory: $!\n";
{
    local *STDERR = $errors;
    put('debug.tmpl' => 'x');
    of_file('debug.tmpl', cache => 1, cache_debug => 1) for 1, 2;
}
close $errors;
like $log, qr/CACHE LOAD : debug.tmpl\n.*CACHE HIT : debug.tmpl\n/, 'cache_debug shows that the cache serves';

done_testing;
