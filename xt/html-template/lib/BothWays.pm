package BothWays;

# Runs a Perl script on the original HTML::Template, and on ours.
use strict;
use warnings;

use Exporter qw(import);
use File::Spec;
use Test::More ();

use Command qw(run_in);

our @EXPORT_OK = qw(needs theirs ours same_lines);

my @OURS = ((map { '-I' . File::Spec->rel2abs("blib/$_") } qw(lib arch)), '-MText::Tmpl::Compat=HTML::Template');

# Skips the test file unless these modules are installed, and HTML::Template 2.97.
sub needs {
    my (@modules) = @_;
    for my $module ('HTML::Template 2.97', @modules) {
        my (undef, $status) = run_in(q{.}, $^X, "-M$module", '-e1');
        Test::More::plan(skip_all => "needs $module") if $status;
    }
    return;
}

# These two take a directory and Perl's arguments, and return the output, with the errors.
sub theirs {
    my ($dir,    @arguments) = @_;
    my ($output, $status)    = run_in($dir, $^X, @arguments);
    die "@arguments: status $status\n$output\n" if $status;
    return $output;
}

sub ours {
    my ($dir, @arguments) = @_;
    return theirs($dir, @OURS, @arguments);
}

# Tests that both print the same, and returns the original's lines.
sub same_lines {
    my ($name, @arguments) = @_;
    my @expected  = split /\n/, theirs(q{.}, @arguments);
    my @got       = split /\n/, ours(q{.}, @arguments);
    my @different = grep { ($expected[$_] // q{}) ne ($got[$_] // q{}) } 0 .. ($#got > $#expected ? $#got : $#expected);
    my ($shortest) = sort { length($expected[$a] // q{}) <=> length($expected[$b] // q{}) } @different;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    Test::More::is(scalar @different, 0, $name)
      or Test::More::diag("original: $expected[$shortest]\n    ours: $got[$shortest]");
    return @expected;
}

1;
