package ViewPage;

# A page from a view that lives as long as its process, with each kind of data that runs Perl code.
use strict;
use warnings;

use File::Basename qw(dirname);
use Text::Tmpl::View;

my $TEMPLATE = <<'TEXT';
[block "row"]<li>[$row.name] [$row.price * 1.2 | number(2)][endblock]
[section "title"][$query | twice | trunc(30, "...")][endsection]
[loop $rows as $one][include "row" row=$one][endloop]
[loop $lazy as $key, $value][$key]=[$value | json][endloop]
TEXT

my $view = Text::Tmpl::View->new(dir => dirname(__FILE__), delimiters => [qw([ ])], filters => { twice => sub { $_[0] x 2 } });

sub name  { my ($row) = @_; return "<$row->[0]>" }
sub price { my ($row) = @_; return 1000 * length $row->[0] }

sub page {
    my ($query) = @_;
    my @words   = split /\+/, $query;
    my $error   = eval { $view->render_string('[$words]', { words => \@words }) } // $@->message;
    my %data    = (query => $query, rows => [ map { bless [$_], __PACKAGE__ } @words ], lazy => sub { +{ $query => \@words } });
    return $view->render_string($TEMPLATE, \%data) . $error;
}

1;
