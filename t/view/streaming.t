# A view's render_to.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(death iterator);
use TestView    qw(view);

package Writer {
    sub write { my ($self, $bytes) = @_; push @{$self}, $bytes; return }    ## no critic (ProhibitBuiltinHomonyms)
    sub close { die "closed\n" }                                            ## no critic (ProhibitBuiltinHomonyms)
}

package Printer {
    sub print { my ($self, $text) = @_; return $text ne 'fail' && push @{$self}, $text }    ## no critic (ProhibitBuiltinHomonyms)
    sub write { die "write\n" }                                                             ## no critic (ProhibitBuiltinHomonyms)
}

enter_temp_dir();
write_file('v.tmpl',    '[$v]');
write_file('lazy.tmpl', 'head[$v]tail');
write_file('rows.tmpl', 'head[loop $v][$item][endloop]');
write_file('bad.tmpl',  '[nope]');
my $view = view();

sub written {
    my ($class, @arguments) = @_;
    my $sink = bless [], $class;
    $view->render_to($sink, @arguments) or return 'failed';
    return join q{|}, @{$sink};
}

is written(Writer  => 'v.tmpl', { v => $_ }), "\xc3\xa9", 'a PSGI writer gets UTF-8' for "\xe9", substr "\xe9\x{100}", 0, 1;
is written(Printer => 'v.tmpl', { v => "\x{263a}" }), "\x{263a}", 'an object with print gets characters';
is written(Printer => 'v.tmpl', { v => 'fail' }),     'failed',   '... and may fail';
is written(Writer  => 'v.tmpl', {}),                  q{},        'an empty page is no write';
is written(Writer => 'lazy.tmpl', { v => sub { 1 } }), 'head|1tail', 'what is ready is written before code runs';
is written(Writer => 'rows.tmpl', { v => iterator(1, 2) }), 'head|12', "... and before an iterator's first row";

for my $layer (':raw', ':encoding(UTF-8)') {
    open my $handle, ">$layer", \my $bytes or die "$layer: $!\n";
    ok $view->render_to($handle, 'v.tmpl', { v => "\xe9" }), "a handle with $layer";
    close $handle or die "$layer: $!\n";
    is $bytes, "\xc3\xa9", '... gets UTF-8';
}

my @pieces = split /\|/, written(Writer => 'rows.tmpl', { v => [ ("\x{263a}" x 100) x 3000 ] });
cmp_ok scalar @pieces, '>', 5, 'a long page comes in pieces';
is join(q{}, @pieces), 'head' . "\xe2\x98\xba" x 300_000, '... which are all of it';

like death(sub { written(Writer => 'bad.tmpl', {}) }), qr/bad\.tmpl:1:1/, "a template's error is an exception";
ok death(sub { $view->render_to($_, 'v.tmpl', {}) }), 'so is a sink that is none' for undef, {}, bless {}, 'Thing';

done_testing;
