# The catalogue example, run as a web server would run it. catalogue.html is the page that 0.33 prints.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir);

my $HEADER   = "Content-Type: text/html; charset=utf-8\n\n";
my $examples = "$Bin/../../examples";

sub read_all {
    my ($mode, @source) = @_;
    open my $handle, $mode, @source or die "@source: $!\n";
    my $text = do { local $/ = undef; <$handle> };
    close $handle or die "@source: failed with status $?\n";
    return $text;
}

sub request {
    my ($script, $query_string) = @_;
    local $ENV{QUERY_STRING} = $query_string;
    return read_all('-|', $^X, (map { "-I$_" } grep { !ref } @INC), $script);
}

my $whole_page = read_all('<', "$Bin/catalogue.html");

enter_temp_dir();
is request("$examples/catalogue.cgi", ''), $HEADER . $whole_page, 'the page, from an unrelated directory';

chdir $examples or die "$examples: $!\n";
is request('catalogue.cgi', ''), $HEADER . $whole_page, "... and from the script's own";

subtest 'a search' => sub {
    my $page = request('catalogue.cgi', 'page=1&q=STEEL+w%61ter');
    is_deeply [ $page =~ /<tr id="(.*?)"/g ],  ['W-205'],    'lists the products that match';
    is_deeply [ $page =~ m{<h2>(.*?)</h2>}g ], ['Watering'], '... in their departments only';
    like $page, qr/Products shown: 1\./, '... and counts them';
};

subtest "a visitor's markup" => sub {
    my $page = request('catalogue.cgi', 'q=%3C!--%23echo+%22x%22--%3E');
    like $page, qr/Nothing matches &ldquo;&lt;!--#echo &quot;x&quot;--&gt;&rdquo;/, 'is shown as text';
    like $page, qr{</html>\n\z},                                                    '... in a whole page';
};

subtest 'a server that stays up' => sub {
    local @INC = ("$examples/catalogue", @INC);
    require Catalogue;
    isnt Catalogue::page('q=fork'), $whole_page, 'one request searches';
    is Catalogue::page(undef),      $whole_page, '... and leaves nothing behind for the next';
};

done_testing;
