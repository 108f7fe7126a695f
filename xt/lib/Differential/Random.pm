package Differential::Random;

# The generator's dice. A seed always gives the same throws, on Perl 5.20 and later.
use strict;
use warnings;

use Digest::MD5 qw(md5);
use Exporter    qw(import);
use List::Util  qw(sum);

our @EXPORT_OK = qw(reseed chance between pick weighted);

sub reseed {
    my ($seed) = @_;
    srand unpack 'N', md5($seed);    # srand's neighbouring seeds start with much the same throws
    return;
}

sub chance {
    my ($percent) = @_;
    return rand(100) < $percent;
}

sub between {
    my ($low, $high) = @_;
    return $low + int rand($high - $low + 1);
}

sub pick {
    my @choices = @_;
    return $choices[ rand @choices ];
}

# Takes [weight, choice] pairs and returns one choice.
sub weighted {
    my @pairs = @_;
    my $throw = rand sum map { $_->[0] } @pairs;
    for my $pair (@pairs) {
        $throw -= $pair->[0];
        return $pair->[1] if $throw < 0;
    }
    return $pairs[-1][1];
}

1;
