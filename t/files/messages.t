# Lines, columns and characters in messages about a file, however it was saved.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context enter_temp_dir write_file);

enter_temp_dir();

# As UTF-8.
sub error_in {
    my ($bytes, @options) = @_;
    write_file('page.tmpl', $bytes);
    my $error = context()->set_options(strict => 1, @options)->parse_file('page.tmpl') // Text::Tmpl::last_error() . q{};
    utf8::encode($error) if utf8::is_utf8($error);
    return $error;
}

my %ENDS = (LF => "\n", 'CR LF' => "\r\n", CR => "\r");
for my $name (sort keys %ENDS) {
    my $lines = join $ENDS{$name}, 'one', q{}, ' [echo $nope] x', 'four';
    like error_in($lines), qr/\Apage\.tmpl:3:2: [^\n]*\n \[echo \$nope\] x\n \^/, "an error after lines that end in $name";

    write_file('part.tmpl', $lines);
    like error_in("$ENDS{$name}\[include \"part.tmpl\"]"), qr/\Apart\.tmpl:3:2: .*included from page\.tmpl:2:1/s, '... in an include';
    like error_in("one$ENDS{$name}\xE9", encoding => 'UTF-8'), qr/\Apage\.tmpl:2:1: line 2 is not valid/, '... a bad byte';

    my ($use) = grep { $_->{name} eq 'nope' } @{ context()->inspect_file('part.tmpl')->{variables} };
    is "$use->{line}:$use->{column}", '3:8', '... and an inspection';
}
like error_in("a\rb\r\nc\n\r[nope]"), qr/\Apage\.tmpl:5:1:/, 'mixed ends';

like error_in("Gr\xFC\xDFe \x93[nope]"), qr/:1:8: .*\nGr\xC3\xBC\xC3\x9Fe \xE2\x80\x9C\[nope\]\n {7}\^/s, 'a legacy accent is shown';
like error_in(qq{[include "cafe\xCC\x81.tmpl"]}), qr/: "cafe\xCC\x81\.tmpl" is not found/, 'so is a combining one';
for my $start (q{}, 'a', 'aa') {
    like error_in(qq{[include "$start} . "\xE6\xA8\xA1" x 150 . '"]'), qr/: "$start(?:\xE6\xA8\xA1)+"\.\.\. is not found/,
      "a long name is cut between characters ($start)";
}

done_testing;
