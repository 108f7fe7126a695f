# The time of a step must be bounded, or a visitor's few long tags could run for hours within the limit.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context);

local $SIG{__WARN__} = sub { };

# Runs the tag ten times, in data, with steps enough for any ordinary tag.
sub outcome {
    my ($tag) = @_;
    my $c = context();
    $c->set_options(max_expansion => 1000, syntax => 'extended');
    $c->set_data({ rows => [ 1 .. 10 ], v => qq{[loop "rows"]${tag}[endloop]} });
    return defined $c->parse_string('[echo $v]') ? 'ran' : Text::Tmpl::last_error()->message;
}

my %TAGS = (
    'an unknown name'    => sub { '[' . 'x' x shift() . ']' },
    "a variable's name"  => sub { '[echo $' . 'x' x shift() . ']' },
    'empty arguments'    => sub { '[echo ' . ',' x shift() . ']' },
    'a branch'           => sub { '[if "0"][elsif $' . 'x' x shift() . '][endif]' },
    'branches not taken' => sub { '[if "1"]' . '[elsif "0"]' x shift() . '[endif]' },
);
for my $name (sort keys %TAGS) {
    is outcome($TAGS{$name}->(5)), 'ran', "$name, short";
    like outcome($TAGS{$name}->(2000)), qr/max_expansion/, '... and long';
}

done_testing;
