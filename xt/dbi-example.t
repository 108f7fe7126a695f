# The library example, run as a web server would run it.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../t/lib";
use Test::More;
use TestContext qw(enter_temp_dir);
use TestOptions qw(run_perl);

enter_temp_dir();

sub request {
    my ($query_string) = @_;
    local $ENV{QUERY_STRING} = $query_string;
    return run_perl("$Bin/../examples/library.cgi");
}

# Each row's cells, without their tags.
sub rows {
    my ($page) = @_;
    my @rows = map { [m{<td.*?>(.*?)</td>}g] } $page =~ m{<tr.*?</tr>}sg;
    return [ map { join('|', @{$_}) =~ s/<.*?>//gr } grep { @{$_} } @rows ];
}

my $page = request('');
like $page, qr{\AContent-Type: text/html; charset=utf-8\n\n<!DOCTYPE html>.*</html>\n\z}s, 'a whole page';
is_deeply rows($page),
  [
    'Alice&#39;s Adventures in Wonderland|Lewis Carroll|1865|3 copies',
    'Beowulf|Unknown|&ndash;|Last copy',
    "Jane Eyre|Charlotte Bront\xC3\xAB|1847|On loan",
    "Les Mis\xC3\xA9rables|Victor Hugo|1862|Last copy",
    'Pride &amp; Prejudice|Jane Austen|1813|4 copies',
    'The Time Machine|H. G. Wells|1895|On loan',
    "Villette|Charlotte Bront\xC3\xAB|1853|2 copies",
  ],
  '... with every book, in UTF-8';
unlike $page, qr/Show all/, '... and no link to itself';

my ($link) = $page =~ /href="\?(q=Charlotte[^"]*)"/;
$page = request($link);
is_deeply [ map { s/\|.*//r } @{ rows($page) } ], [ 'Jane Eyre', 'Villette' ], "an author's link finds her books";
like $page, qr/Show all 7 books/, '... and leads back';

$page = request(q{q=%22%3E%3C!--%23echo+$total--%3E'+or+1});
is_deeply rows($page), ['Nothing matches &ldquo;&quot;&gt;&lt;!--#echo $total--&gt;&#39; or 1&rdquo;.'],
  "a visitor's markup, tag and SQL are text";
like request('q=%FF'), qr{Nothing matches &ldquo;\xEF\xBF\xBD.*</html>\n\z}s, 'a bad byte does no harm';

done_testing;
