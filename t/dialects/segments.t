# Text::Tmpl::Segments.
use strict;
use warnings;

use File::Temp qw(tempfile);
use Test::More;

use Text::Tmpl::Segments;

subtest segments => sub {
    my $page = ExtractAllSegments(
        "a<segment list>\n<ul><segment item>\n\n<li>{v}{v}{V}</segment></ul></segment>b<SEGMENT x></SEGMENT>",
        \my %seg);
    is $page, 'a<!-- placeholder list -->b<SEGMENT x></SEGMENT>', 'a segment leaves a placeholder';
    is_deeply \%seg, { list => '<ul><!-- placeholder item --></ul>', item => "\n<li>{v}{v}{V}" },
        'inner ones too; one leading newline goes';
    ReplaceVariable(\$seg{item}, v => '$1{v}');
    is $seg{item}, "\n<li>\$1{v}\$1{v}{V}", 'every occurrence, in one pass';
    InsertAtPlaceholder(\$page, list => $seg{list});
    is $page, 'a<ul><!-- placeholder item --></ul>b<SEGMENT x></SEGMENT>', 'the placeholder is used up';
    $page = "a\n\n<!-- placeholder item -->\n\nb\n\nc";
    FlushPlaceholders(\$page);
    is $page, "a\n\nb\n\nc", 'flushing also squeezes blank lines';
    is ExtractAllSegments('<segment s>1</segment><segment s>2</segment><segment t>3', \%seg),
        '<!-- placeholder s -->' x 2 . '<segment t>3', 'an unclosed segment is text';
    is $seg{s}, 2, 'the last of a name wins';
    my ($handle, $path) = tempfile(UNLINK => 1);
    print $handle "a\r\nb\r";
    close $handle;
    is ReadFile($path),        "a\nb", 'ReadFile drops carriage returns';
    is ReadFile("$path.nope"), 0,      '... and gives 0 for a missing file';
};

subtest 'faults of the original, mended' => sub {
    ExtractAllSegments(join('', map { "<segment s$_>x</segment>" } 1 .. 1500), \my %seg);
    is keys %seg, 1500, 'more than a thousand segments';
    my $text = '{a.b}{axb}';
    ReplaceVariable(\$text, 'a.b' => 1);
    is $text, '1{axb}', 'a name is not a pattern';
};

subtest 'characters and mistakes' => sub {
    my $text = "\xE9{\xE9}\r\n\r\n<!-- placeholder a -->\r\n";
    ReplaceVariable(\$text, "\xE9" => "\x{263A}");
    FlushPlaceholders(\$text);
    is $text, "\xE9\x{263A}\r\n\r\n", 'bytes meet characters; CR LF is a newline';
    like eval { ReplaceVariable($text, a => 1) } // $@, qr/pass a reference.* at \Q$0\E/, 'a text that is no reference';
    like eval { ExtractAllSegments($text) }      // $@, qr/reference to a hash/,          'no hash for the segments';
};

done_testing;
