# `tmpl render --view` prints the bytes that Text::Tmpl::View gives for the same JSON.
use strict;
use warnings;
use lib 'xt/lib';
use Command    qw(run_in succeeds_in);
use Cwd        qw(getcwd);
use File::Temp ();
use JSON::PP   qw(decode_json);
use Test::More;
use Text::Tmpl::View;

succeeds_in('the command builds', q{.}, qw(cargo build --locked --features cli --target-dir target))
  or BAIL_OUT('no command');
my $tmpl   = getcwd() . '/target/debug/tmpl';
my $folder = File::Temp->newdir;

sub write_file {
    my ($name, $bytes) = @_;
    open my $file, '>:raw', "$folder/$name" or die "$name: $!\n";
    print {$file} $bytes;
    close $file or die "$name: $!\n";
    return;
}

# The page, or the first line of the error.
sub both {
    my ($template, $json, %options) = @_;
    write_file('page.tmpl', $template);
    write_file('data.json', $json);
    my $view = Text::Tmpl::View->new(dir => "$folder", delimiters => [ '[', ']' ], %options);
    my $page = eval { $view->render('page.tmpl', decode_json($json)) };
    my $from_view = $page // join ':', $@->line, $@->column, q{ } . $@->message;
    utf8::encode($from_view);

    my @flags = (qw(--view --delimiters [ ] --data data.json), map { ('--option', "$_=$options{$_}") } keys %options);
    my ($from_command, $status) = run_in($folder, $tmpl, 'render', "$folder/page.tmpl", @flags);
    $from_command =~ s/\A.*?page[.]tmpl:|\n.*//gs if $status;
    return ([ $from_command, !$status ], [ $from_view, defined $page ]);
}

sub same_page {
    my @case = @_;
    my ($from_command, $from_view) = both(@case);
    return is_deeply($from_command, [ $from_view->[0], 1 ], $case[0] =~ s/\n/ /gr) && ok($from_view->[1], 'is a page');
}

sub same_error {
    my @case = @_;
    my ($from_command, $from_view) = both(@case);
    return is_deeply($from_command, [ $from_view->[0], !1 ], $case[0] =~ s/\n/ /gr);
}

my $numbers = join ',', qw(
  0 -0 0.0 -0.0 -0e0 7 -7 1.50 0.1 1e3 1E+3 1e-7 15e-1 1e15 1.0e15 1e16 1.0e16 1e19 1e21 -1e18 1e400 -1e400
  1000000000000000.0 0.30000000000000004 2.675 9007199254740993 9223372036854775807 -9223372036854775808
  -9223372036854775809 18446744073709551615 18446744073709551616 123456789012345678901234567890
);
for my $tag ('[$n]', '[if $n]y[endif]', '[$n + 1]', '[$n | format("%.2f")]', '[$n | number(1)]') {
    same_page("[loop \$numbers as \$n]$tag;[endloop]", qq({"numbers": [$numbers]}));
}
same_page('[$numbers | json]', qq({"numbers": [$numbers]}) =~ s/-?1e400,//gr);

my $data = <<'JSON';
{ "yes": true, "no": false, "nothing": null, "zero": "0", "empty": "", "twice": 1, "twice": [ 2 ],
  "text": "<\u00e9> \ud83d\ude00 \"\u2028\u0000", "latin": "\u00e9", "none": [], "bare": {},
  "hash": { "b": 1, "\u00e9": 2, "a.b": 3, "Z": null }, "name": "outer",
  "rows": [ { "name": "Ada" }, { "name": null }, {}, "text", [ 1, 2 ] ] }
JSON
write_file('layout.tmpl', qq{\xEF\xBB\xBF<[section "title"]T[endsection]>\r\n  [section "content"]\r\n[endsection]\r\n});
my @pages = (
    '[$yes][$no][$nothing][$twice.0] [$text] [$latin | upper] [$text | trunc(4, "…")] [$text | url] [$text | js]',
    join(q{}, map { "[if \$$_]y[else]n[endif]" } qw(yes no nothing zero empty none bare hash rows gone)),
    '[loop $hash as $key, $value][$key]=[$value];[endloop][$hash.("a.b")][$hash.($latin)]',
    '[loop $rows][$name],[endloop][$rows.size][$rows.last | join("+")]',
    '[$hash | json | raw][$rows | json][$yes | json][$text | json | raw][$zero | json]',
    qq{[extends "layout.tmpl"]\n[section "title"][parent]é[endsection]\n  [if \$yes]\n[\$name]\n  [endif]\n},
    "\xEF\xBB\xBF[\$name]\r\n",
);
same_page($_,         $data) for @pages;
same_page('[$text]',  $data, escape => 'none');
same_page('[$name]é', $data, encoding => 'windows-1252');
same_error($_, $data) for "\n é[\$hash]", '[loop $name][endloop]', '[$yes / $no]', '[if $no][$a +][endif]', '[$a | what]';
same_error('[$nothing][$hash.gone]', $data, strict => 1);

done_testing;
