# The filters that write numbers, dates and JSON, beside Perl's own.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use JSON::PP ();
use POSIX    qw(strftime setlocale LC_TIME);
use TestView qw(shows refuses both both_refuse);

srand 33;
my @floats = (0.125, 2.5, -0.5, 0.10 * 1.15, 1.005, 1e15, 1e22, 1e-7, 999.9999, map { int(rand 1e6) / 100 * 1.15 } 1 .. 300);
my @huge   = (9**9**9, -9**9**9, -sin 9**9**9);

sub each_gives {
    my ($filter, $values, $write) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return both "[loop \$xs][\$item | $filter]|[endloop]", { xs => $values }, join q{}, map { $write->($_) . q{|} } @{$values};
}

for my $format (qw(%.2f %f %.0f %10.3f %-9.1f %+08.2f %.20f %s %8s %.3s)) {
    each_gives qq{format("$format")}, [ @floats, $] >= 5.022 && $format !~ /08/ ? @huge : () ], sub { sprintf $format, $_[0] };
}
for my $format ('%d', '%5d', '%-5d', '%05d', '%+d', '% d', '%.3d', '%x', '%#x', '%d%%') {
    each_gives qq{format("$format")}, [ 0, 7, 255, 2.9, 0.1 * 3 * 10, 4.35 * 100, $format =~ /d/ ? (-7, -2.9) : () ], sub { sprintf $format, $_[0] };
}

for my $decimals (0, 2, 5) {
    each_gives "number($decimals)", [ grep { $_ != -0.5 } @floats ], sub {
        my ($whole, @fraction) = split /\./, sprintf '%.*f', $decimals, $_[0];
        1 while $whole =~ s/(\d)(\d{3})\b/$1,$2/;
        join q{.}, $whole, @fraction;
    };
}
my %NUMBERS = (0 => 0, 999 => 999, 1000 => '1,000', -123456 => '-123,456', '-0.2' => 0, '1e6' => '1,000,000', q{} => q{});
both '[$n | number]', { n => $_ }, $NUMBERS{$_} for sort keys %NUMBERS;
both '[$n | number(2, ".", ",")] [$n | number(1, "")] [$n | number(0, "&nbsp;")]', { n => 1234.5 }, '1.234,50 1234.5 1&nbsp;234';
both '[$n | number($d, $by)]', { n => 1234, d => 1, by => q{'} }, '1&#39;234.0';
both_refuse "[\$n | number($_)]", { n => 1 }, qr/number/ for '-1', '"x"', '1.5', '1000000', '1, 2, 3, 4';

setlocale LC_TIME, 'C';
my @times = (0, -1, 86_400, 951_782_400, 1_798_761_599, map { int rand 2**31 } 1 .. 40);
for my $pattern (map { "%$_" } qw(a A b B c C d D e F G g h H I j m M n p r R S t T u U V w W x X y Y %)) {
    each_gives qq{date("$pattern")}, \@times, sub { strftime $pattern, gmtime $_[0] };
}
my %DATES = (
    '2026-01-05'                  => '2026-01-05 00:00:00 +0000',
    '2026-01-05 10:30'            => '2026-01-05 10:30:00 +0000',
    '2026-01-05T10:30:09'         => '2026-01-05 10:30:09 +0000',
    '2026-01-05T10:30:09.123456Z' => '2026-01-05 10:30:09 +0000',
    '2026-01-05T23:30:09-05:00'   => '2026-01-05 23:30:09 -0500',
    '2026-01-05 23:30:09+01'      => '2026-01-05 23:30:09 +0100',
    '20260105T103009Z'            => '2026-01-05 10:30:09 +0000',
    '10:30'                       => '1970-01-01 10:30:00 +0000',
    '86400.9'                     => '1970-01-02 00:00:00 +0000',
    q{}                           => q{},
);
{
    local $ENV{TZ} = 'EST5';
    both '[$t | date("%F %T %z")]', { t => $_ }, $DATES{$_} for sort keys %DATES;
}
both qq{[\$t | date("%-d. M\xe4rz <b>%Y</b> \x{5e74} %Z %s %l")]}, { t => 86_400 }, "2. M\xe4rz <b>1970</b> \x{5e74} UTC 86400 12";
both '[$t | date($pattern)]', { t => 0, pattern => '<%Y' }, '&lt;1970';
both_refuse '[$t | date("%F")]', { t => $_ }, qr/date/ for 'soon', '01.03.2024', '2026-02-30', '2026-01-05 25:00', 1e300, '2026-01-05x';
both_refuse "[\$t | date$_]", { t => 0 }, qr/date/ for q{}, '("%Q")', '("%")';

my $json = JSON::PP->new->canonical->allow_nonref;
for my $value (undef, 0, -1.5, '1', 1e21, q{}, qq{"\\\n\t\0\x1f/}, "\xe9", "\x{1f600}", [], {}, [ [ {} ] ], \1, \0, JSON::PP::true,
    { b => [ 1, '2', undef ], a => { "\xe9" => 1, "\x{100}" => 2, q{} => 3 } })
{
    my $page = TestView::view()->render_string('[$v | json | raw]', { v => $value });
    is $json->encode($json->decode($page)), $json->encode($value), 'JSON reads back';
}
shows '[$v | json | raw]', { v => { b => 1, a => 2, '<' => qq{</>&'\x{2028}\x{2029}} } },
    '{"\u003c":"\u003c/\u003e\u0026\u0027\u2028\u2029","a":2,"b":1}';
shows '[$v | json]',       { v => ['a'] }, '[&quot;a&quot;]';
shows '[$v | json | raw]', { v => [ sub { [1] }, Text::Tmpl::raw('<'), 9**9**9 ] }, '[[1],"\u003c",null]';
shows '[$nope | json][echo 1 + 1 | json][echo 1.5 | json | raw][echo "1" | json | raw]', {}, 'null21.5"1"';
my $cycle = [];
push @{$cycle}, $cycle;
refuses '[$v | json]', { v => $cycle }, qr/cycle/;
@{$cycle} = ();

done_testing;
