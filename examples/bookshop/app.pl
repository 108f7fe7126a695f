#!/usr/bin/env perl
# A bookshop's catalogue: Mojolicious, SQLite and Text::Tmpl. README.md says how to start it.
use Mojolicious::Lite;
use DBI;
use POSIX qw(ceil);

my $PAGE_SIZE = 8;
my %ORDERS    = (title => 'title', price => 'cents, title', newest => 'added desc, title');

plugin Tmpl => { delimiters => [ '[%', '%]' ], strict => 1 };

# A real shop would connect to its own database. This one is made anew in each process.
helper db => sub {
    state $db = do {
        my %settings = (RaiseError => 1, sqlite_unicode => 1, sqlite_allow_multiple_statements => 1);
        my $new      = DBI->connect('dbi:SQLite::memory:', '', '', \%settings);
        $new->do(Mojo::Util::decode('UTF-8', app->home->child('books.sql')->slurp));
        $new;
    };
    return $db;
};

# A message for each field that is wrong.
sub errors_in {
    my ($form) = @_;
    my %errors;
    $errors{q}    = 'Type at least two letters.'     if length $form->{q} == 1;
    $errors{max}  = 'Give a price such as 12.50.'    if $form->{max} !~ /\A(?:[0-9]{1,6}(?:\.[0-9]{1,2})?)?\z/;
    $errors{sort} = 'Choose an order from the list.' if length $form->{sort} && !$ORDERS{ $form->{sort} };
    return \%errors;
}

# One page of the books that match. A page that does not exist gives the nearest that does.
sub search {
    my ($db, $form, $page) = @_;
    my $matching = q{from books where instr(lower(title || ' ' || coalesce(author, '')), lower(?)) and cents <= round(? * 100)};
    my @values   = ($form->{q}, length $form->{max} ? $form->{max} : 1e9);
    my $total    = $db->selectrow_array("select count(*) $matching", undef, @values);
    my $pages    = ceil($total / $PAGE_SIZE) || 1;
    $page = 1      if $page !~ /\A[1-9][0-9]*\z/;
    $page = $pages if $page > $pages;

    my $skipped = ($page - 1) * $PAGE_SIZE;
    my $order   = $ORDERS{ $form->{sort} || 'title' };
    my $books   = $db->selectall_arrayref("select * $matching order by $order limit $PAGE_SIZE offset $skipped",
        { Slice => {} }, @values);
    return { books => $books, total => $total, skipped => $skipped, page => $page, pages => [ 1 .. $pages ] };
}

get '/' => sub {
    my ($c)    = @_;
    my %form   = map { $_ => Mojo::Util::trim($c->param($_) // '') } qw(q max sort);
    my $errors = errors_in(\%form);
    my $found  = %{$errors} ? undef : search($c->db, \%form, $c->param('page') // 1);
    $c->render(form => \%form, errors => $errors, orders => [ sort keys %ORDERS ], found => $found, status => $found ? 200 : 400);
} => 'search';

get '/books/<id:num>' => sub {
    my ($c) = @_;
    my $book = $c->db->selectrow_hashref('select * from books where id = ?', undef, $c->param('id'));
    return $book ? $c->render(book => $book) : $c->reply->not_found;
} => 'book';

app->start;
