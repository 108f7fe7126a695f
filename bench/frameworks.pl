#!/usr/bin/env perl
# Times a whole request in Mojolicious beside `ep`, and in Dancer2 beside Template Toolkit:
#   perl -Mblib bench/frameworks.pl
# A request is routed, rendered in a layout and encoded, in this process and without a socket.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/lib";
use BenchMeasure qw(best_microseconds);
use HTTP::Message::PSGI qw(req_to_psgi);
use HTTP::Request;
use List::Util qw(min);
use Mojo::File qw(tempdir);
use Mojolicious;

my $ROUNDS = 5;
my $folder = tempdir;

my %PAGES = (
    'html.tmpl' => '<table><!--#loop $books as $book--><tr><td><a href="/books/<!--#$book.id-->"><!--#$book.title--></a>'
      . '<td><!--#$book.author--><td><!--#if $book.copies--><!--#$book.copies--> left<!--#else-->Sold out<!--#endif-->'
      . '<td><!--#$book.price | format("%.2f")--></tr><!--#endloop--></table>',
    'html.ep' => '<table><% for my $book (@$books) { %><tr><td><a href="/books/<%= $book->{id} %>"><%= $book->{title} %></a>'
      . '<td><%= $book->{author} %><td><% if ($book->{copies}) { %><%= $book->{copies} %> left<% } else { %>Sold out<% } %>'
      . '<td><%= sprintf "%.2f", $book->{price} %></tr><% } %></table>\\',
    'tt' => '<table>[% FOREACH book IN books %]<tr><td><a href="/books/[% book.id %]">[% book.title | html %]</a>'
      . '<td>[% book.author | html %]<td>[% IF book.copies %][% book.copies %] left[% ELSE %]Sold out[% END %]'
      . '<td>[% book.price | format("%.2f") %]</tr>[% END %]</table>',
);
my %LAYOUTS = (
    'html.tmpl' => '<!DOCTYPE html><title><!--#$heading--></title><main><!--#$content--></main>',
    'html.ep'   => '<!DOCTYPE html><title><%= $heading %></title><main><%= content %></main>\\',
    'tt'        => '<!DOCTYPE html><title>[% heading | html %]</title><main>[% content %]</main>',
);
$_->{tmpl} = $_->{'html.tmpl'} for \%PAGES, \%LAYOUTS;

$folder->child('layouts')->make_path;
for my $extension (keys %PAGES) {
    print { $folder->child("page.$extension")->open('>') } $PAGES{$extension};
    print { $folder->child("layouts/site.$extension")->open('>') } $LAYOUTS{$extension};
}

my @books;
sub data { return (heading => 'Books & more', books => \@books) }

sub mojolicious {
    my ($handler) = @_;
    my $app = Mojolicious->new(mode => 'production');
    $app->renderer->paths(["$folder"]);
    $app->plugin('Tmpl') if $handler eq 'tmpl';
    $app->routes->get('/books' => sub { $_[0]->render('page', handler => $handler, layout => 'site', data()) });
    return sub {
        my $tx = $app->build_tx;
        $tx->req->url->parse('/books');
        $app->handler($tx);
        return $tx->res->body;
    };
}

package WithTmpl {
    use Dancer2;
    set views => "$folder", layout => 'site', template => 'tmpl';
    get '/books' => sub { template page => { main::data() } };
}

package WithToolkit {
    use Dancer2;
    set views => "$folder", layout => 'site', template => 'template_toolkit';
    get '/books' => sub { template page => { main::data() } };
}

sub dancer2 {
    my ($class) = @_;
    $class->can('set')->(logger => 'null');
    my ($app, $env) = ($class->to_app, req_to_psgi(HTTP::Request->new(GET => '/books')));
    return sub { join q{}, @{ $app->({ %{$env} })->[2] } };
}

my @PAIRS = (
    [ 'Mojolicious', 'ep',               mojolicious('tmpl'), mojolicious('ep') ],
    [ 'Dancer2',     'Template Toolkit', dancer2('WithTmpl'), dancer2('WithToolkit') ],
);

# As on a live site, the files are not new: one that has just changed is read again at each render.
sleep 3;

printf "%-12s %5s %9s %9s %6s  %s\n", 'framework', 'rows', 'tmpl, us', 'peer, us', 'times', 'peer';
for my $pair (@PAIRS) {
    my ($framework, $peer, @requests) = @{$pair};
    for my $rows (1, 25, 500) {
        @books = map { { id => $_, title => "Pride & Prejudice <$_>", author => "Bront\x{EB} \x{2116}$_", copies => $_ % 4, price => $_ * 1.25 } } 1 .. $rows;
        my ($our_page, $their_page) = map { $_->() } @requests;
        die "$framework: the pages differ:\n$our_page\n$their_page\n" if $our_page ne $their_page || $our_page !~ /&lt;$rows&gt;/;
        my @rounds = map { [ map { best_microseconds($_) } @requests ] } 1 .. $ROUNDS;
        my ($ours, $theirs) = map { my $side = $_; min map { $_->[$side] } @rounds } 0, 1;
        printf "%-12s %5d %9.0f %9.0f %6.2f  %s\n", $framework, $rows, $ours, $theirs, $theirs / $ours, $peer;
    }
}
