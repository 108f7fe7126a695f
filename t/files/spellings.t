# Under an encoding a file opens whether its name comes as characters or as bytes, by any way.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context enter_temp_dir write_file);

enter_temp_dir();

sub upgraded   { my ($text) = @_; utf8::upgrade($text);      return $text }
sub downgraded { my ($text) = @_; utf8::downgrade($text, 1); return $text }

sub Pieces::print { my ($pieces, @more) = @_; return push @{$pieces}, @more }

# The characters, and the bytes on disk.
my %NAMES = (
    'an accent'      => [ "caf\x{E9}", "caf\xC3\xA9" ],
    'another script' => [ "\x{6A21}",  "\xE6\xA8\xA1" ],
    'a Latin-1 name' => [ "\x{E9}t\x{E9}", "\xE9t\xE9" ],
);

for my $what (sort keys %NAMES) {
    my ($characters, $bytes) = @{ $NAMES{$what} };
    mkdir $bytes or next;
    write_file("$bytes/$bytes.tmpl", 'page');
    my @forms = map { (upgraded($_), downgraded($_)) } $characters, $bytes;

    for my $options (map { ([ encoding => $_ ], [ encoding => $_, confine => 1 ]) } qw(UTF-8 latin1)) {
        my @failed;
        for my $pair (map { [ $_ >> 2, $_ & 3 ] } 0 .. 15) {
            my ($dir, $name) = ("$forms[ $pair->[0] ]/", "$forms[ $pair->[1] ].tmpl");
            my $context = context()->set_options(@{$options});
            $context->set_dir($dir);
            $context->set_values({ name => $name, tag => qq{[include "$name"]} });
            $context->render_to(my $pieces = bless([], 'Pieces'), $name);
            my %page_of = (
                parse_file   => scalar $context->parse_file($name),
                render_to    => $pieces->[0],
                inspect_file => $context->inspect_file($name) && 'page',
                map { $_ => scalar $context->parse_string($_) } '[include $name]', '[echo $tag]', qq{[include "$name"]},
            );
            push @failed, map { "$_ (@{$pair})" } grep { ($page_of{$_} // q{}) ne 'page' } sort keys %page_of;
        }
        is "@failed", q{}, "$what (@{$options})";
    }
}

write_file("na\xC3\xAFve.tmpl", 'UTF-8');
SKIP: {
    eval { write_file("na\xEFve.tmpl", 'Latin-1'); 1 } or skip 'this file system takes only UTF-8', 1;
    is context()->set_options(encoding => 'UTF-8')->parse_file(upgraded("na\xEFve.tmpl")), 'UTF-8', 'UTF-8 comes first';
}

done_testing;
