# The manual is well formed, its links to sections lead somewhere, and it names every method.
use strict;
use warnings;

use FindBin      qw($Bin);
use Pod::Checker qw(podchecker);
use Pod::Simple::SimpleTree;
use Test::More;
use Text::Tmpl;

my $lib   = "$Bin/../../lib";
my @PAGES = qw(template_syntax template_extend Text::Tmpl Mojolicious::Plugin::Tmpl Dancer2::Template::Tmpl);
push @PAGES, map { "Text::Tmpl::$_" } qw(Tutorial View Syntax Handlers Options Extended Safe DBI);

sub path_of {
    my ($page) = @_;
    my ($path) = grep { -f } map { "$lib/" . "$page.$_" =~ s{::}{/}gr } qw(pod pm);
    return $path;
}

# The elements of a page, or of an element, whose type matches.
sub elements {
    my ($type, $node) = @_;
    $node = Pod::Simple::SimpleTree->new->parse_file(path_of($node))->root if !ref $node;
    my ($name, undef, @children) = @{$node};
    my @inner = map { elements($type, $_) } grep { ref } @children;
    return $name =~ $type ? ($node, @inner) : @inner;
}

sub headings {
    my ($page) = @_;
    return map { $_->[2] } elements(qr/\Ahead/, $page);
}

for my $page (@PAGES) {
    is podchecker(path_of($page), \*STDERR), 0, "$page is well formed";
    for my $link (map { $_->[1] } elements(qr/\AL\z/, $page)) {
        my ($target, $section) = ('' . ($link->{to} // $page), $link->{section});
        next if !defined $section;
        ok scalar(grep { $_ eq "$section" } headings($target)), "... and its link to $target/$section leads somewhere";
    }
}

my %is_named = map { $_ => 1 } map { /(\w+)/g } map { headings($_) } @PAGES;

# Perl's own, and those that the text or another page describes.
$is_named{$_} = 1 for qw(bootstrap import can isa init inspect_file inspect_string);
my @public = grep { /\A[a-z]/ && Text::Tmpl->can($_) } keys %Text::Tmpl::;
is_deeply [ sort grep { !$is_named{$_} } @public ], [], 'every method has a heading';

done_testing;
