# The bookshop example, as a visitor uses it.
use strict;
use warnings;
use utf8;

use FindBin qw($Bin);
use Test::More;

plan skip_all => 'needs Mojolicious and DBD::SQLite' if !eval { require Test::Mojo; require Mojo::JSON; require DBD::SQLite };

local $ENV{MOJO_LOG_LEVEL} = 'fatal';
my $browser = Test::Mojo->new(Mojo::File->new("$Bin/../../examples/bookshop/app.pl"));

sub visit {
    my ($url, $status) = @_;
    return $browser->get_ok($url)->status_is($status // 200)->tx->res->dom;
}

sub texts {
    my ($page, $selector) = @_;
    return $page->find($selector)->map('all_text')->to_array;
}

my $page = visit('/');
is_deeply texts($page, 'tr:nth-child(2) td'),
  [ "Alice's Adventures in Wonder…", 'Lewis Carroll', '14 Feb 2026', 'Last copy', '£1,249.00' ], 'a row';
is_deeply texts($page, 'nav > *'), [ 1, 2, 3, 'Next' ], 'the first page';
is_deeply texts(visit('/?page=99'), 'main > p, nav > *'), [ 'Books 17 to 19 of 19', 'Previous', 1, 2, 3 ], 'the last';

$page = visit('/' . visit('/?max=12.50&sort=price')->at('[rel=next]')->{href});
is_deeply texts($page, 'td.price'), [qw(£9.50 £10.50 £11.00 £12.50)], 'the next page keeps the search';
is $page->at('option[selected]')->text, 'price', '... and so does its form';

$page = visit('/?q=x&max=%22%3E%3Cb%3E&sort=id', 400);
is_deeply texts($page, '.error'), [ 'Type at least two letters.', 'Give a price such as 12.50.', 'Choose an order from the list.' ],
  'each field shows its error';
is $page->at('[name=max]')->{value}, '"><b>', '... and what was typed';
is_deeply texts(visit(q{/?q='+or+1--}), 'main > p'), ['No book matches.'], 'SQL is text';

$page = visit('/books/3');
is $page->at('title')->text,                                'Jane Eyre – The Bookshop', "a book's page";
is Mojo::JSON::from_json($page->at('#book')->text)->{cents}, 1250,                       '... has its JSON';
is_deeply texts(visit($page->at('main a')->{href}), 'td a'), [ 'Jane Eyre', 'Villette' ], "... and leads to the author's books";
is visit('/books/99', 404)->at('h1')->text, 'There is no such page', 'a book that is not there';

done_testing;
