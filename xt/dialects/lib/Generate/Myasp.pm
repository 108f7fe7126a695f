package Generate::Myasp;

# Random pages for HTML::Myasp. They keep clear of the mended faults: text comes before each zone,
# attributes have no spaces, keywords are words, values hold none, and every page is new.
use strict;
use warnings;

use File::Temp;
use Generate qw(pick chance several printed);
use HTML::Myasp;

my @KEYWORDS = qw(__user__ __date__ name names n total_1);
my @TEXTS    = (' ', "\n", "\r\n", '<p>', '.',  '-', 'x', '_', '1', "\xE9", '<other:a>', '</other:a>', '<b c="d">');
my @VALUES   = ('',  0,    42,     'Ann', '$1', '<i>\\E</i>', "\xFC", "\x{263A}");
my @ZONES    = qw(a b list a.b);

my $folder = File::Temp->newdir;
my $serial = 0;

sub text {
    my $keyword = sub { my $word = pick(@KEYWORDS); pick($word, uc $word, ucfirst $word) };
    return join '', several(1, 8, sub { chance(0.4) ? $keyword->() : pick(@TEXTS) });
}

sub zone {
    my ($prefix)   = @_;
    my $name       = pick(@ZONES);
    my $attribute  = sub { pick(' ', '  ', "\n") . pick(qw(id n class)) . '=' . pick(qw(1 foo "x" "a/b")) };
    my $attributes = join '', several(0, 3, $attribute);
    my $body       = pick('', text(), text() . "<$prefix:inner>dummy</$prefix:inner>");
    return "<$prefix:$name$attributes>$body</$prefix:$name>";
}

sub routine {
    my ($name) = @_;
    return sub {
        my ($attributes, $body) = @_;
        print "[$name", (map { " $_=$attributes->{$_}" } sort keys %{$attributes}), ":$body]";
    };
}

sub run_case {
    local $ENV{TagPrefix} = pick('', '', 'xx');
    my $prefix = $ENV{TagPrefix} || 'myasp';
    my $source = join '', several(0, 4, sub { text() . zone($prefix) }), pick('', text());
    my $page   = "$folder/" . ++$serial;
    if (chance(0.3)) {
        $page = $source = sprintf '%-130s%s', "page $serial", $source;
        utf8::upgrade($page) if $page !~ /\xE9/ && chance(0.5);
    }
    else {
        open my $file, '>:raw', $page or die "$page: $!\n";
        print {$file} $source;
        close $file or die "$page: $!\n";
    }

    # The original scans its values, and a wide one would turn the page's bytes into letters.
    my @values   = grep { $source !~ /\xE9/ || !/\x{263A}/ } @VALUES;
    my %keywords = map  { $_ => pick(@values) } grep    { chance(0.7) } @KEYWORDS;
    my %zones    = map  { ("-$_" => routine($_)) } grep { chance(0.7) } @ZONES;
    my $result;
    my $bytes = printed(pick('', ':utf8'), sub { $result = send_page($page, \%zones, \%keywords) });
    unlink $page if $page ne $source;
    return ($source, $result, $bytes);
}

1;
