# For pages.pl --pages: pages in other shapes than page-list.pl's, in the same form.
use strict;
use warnings;
use utf8;

package Product {
    sub new   { my ($class, %fields) = @_; return bless {%fields}, $class }
    sub name  { return $_[0]{name} }     ## no critic (RequireArgUnpacking) As accessors are written.
    sub price { return $_[0]{price} }    ## no critic (RequireArgUnpacking)
    sub maker { return $_[0]{maker} }    ## no critic (RequireArgUnpacking)
    sub sizes { return $_[0]{sizes} }    ## no critic (RequireArgUnpacking)
}

package Link { use overload q{""} => sub { $_[0]{url} } }

my @rows = map { +{ id => $_, name => "Product number $_", price => $_ * 101.25, count => $_ % 9 + 1, sold => 1_767_225_600 + $_ * 86_400 } } 1 .. 100;
my @links  = map { +{ url => "/section/$_", label => "Section $_", current => $_ == 3 ? 1 : 0 } } 1 .. 8;
my @fields = qw(name email street town postcode country phone company);
my $static = qq{<p class="legal">Prices include tax. Delivery takes two to four working days.</p>\n} x 12;

sub tree {
    my ($name, $depth) = @_;
    return { name => $name, kids => [ map { tree("$name.$_", $depth - 1) } $depth ? 1 .. 3 : () ] };
}

[
    {
        'base.tmpl' => '<title>[section "title"]Shop[endsection]</title><main>[section "content"][endsection]</main>',
        'base.tx'   => '<title><: block title -> { :>Shop<: } :></title><main><: block content -> { :><: } :></main>',
        'head.tmpl' => '<title>[$title]</title><nav>[loop "links"]<a href="[$url]"[if $current] class="on"[endif]>[$label]</a>[endloop]</nav>',
        'head.tx'   => '<title><: $title :></title><nav><: for $links -> $l { :><a href="<: $l.url :>"<: if $l.current { :> class="on"<: } :>><: $l.label :></a><: } :></nav>',
        'foot.tmpl' => '<footer>[$user.name]</footer>',
        'foot.tx'   => '<footer><: $user.name :></footer>',
    },
    [
        invoice => { title => 'Orders', rows => \@rows },
        '[extends "base.tmpl"][section "title"][$title] / [parent][endsection][loop $rows as $row]<tr><td>[$loop.number]<td>[$row.name]'
          . '<td>[$row.price * $row.count | number(2)]<td>[$row.sold | date("%d %b %Y")][endloop]',
        '<: cascade base :><: around title -> { :><: $title :> / <: super :><: } :><: around content -> { :><: for $rows -> $row { :>'
          . '<tr><td><: $~row.count :><td><: $row.name :><td><: number($row.price * $row.count) :><td><: date($row.sold) :><: } } :>',
    ],
    [
        objects => { products => [ map { Product->new(%{$_}) } @rows ] },
        '[loop $products as $product]<li>[$product.name]: [$product.price]</li>[endloop]',
        '<: for $products -> $product { :><li><: $product.name() :>: <: $product.price() :></li><: } :>',
    ],
    [
        callbacks => { rows => \@rows },
        '[loop "rows"]<li>[$name]: [$count | plural("item")]</li>[endloop]',
        '<: for $rows -> $r { :><li><: $r.name :>: <: plural($r.count, "item") :></li><: } :>',
    ],
    [
        small => { title => 'About us', links => \@links, user => { name => 'Ann' } },
        qq{[include "head.tmpl"]<h1>[\$title]</h1>${static}[include "foot.tmpl"]},
        qq{<: include head :><h1><: \$title :></h1>$static<: include foot :>},
    ],
    [
        form => { fields => \@fields, values => { map { $_ => "Your $_" } @fields }, errors => { email => 'It has no @', town => 'Required' } },
        '[loop $fields as $field]<input name="[$field]" value="[$values.($field)]">[if $errors.($field)]<em>[$errors.($field)]</em>[endif][endloop]',
        '<: for $fields -> $field { :><input name="<: $field :>" value="<: $values[$field] :>"><: if $errors[$field] { :><em><: $errors[$field] :></em><: } } :>',
    ],
    [
        matrix => { grid => [ map { [ $_ * 30 .. $_ * 30 + 29 ] } 0 .. 29 ] },
        '[loop "grid"]<tr>[loop "item"]<td>[$item][endloop][endloop]',
        '<: for $grid -> $row { :><tr><: for $row -> $cell { :><td><: $cell :><: } } :>',
    ],
    [
        recursion => tree('1', 4),
        '[block "node"]<li>[$name][if $kids]<ul>[loop "kids"][include "node"][endloop]</ul>[endif]</li>[endblock][include "node"]',
        '<: macro node -> ($name, $kids) { :><li><: $name :><: if $kids.size() { :><ul><: for $kids -> $k { node($k.name, $k.kids) } :></ul><: } :></li><: } :><: node($name, $kids) :>',
    ],
    [
        accents => { people => [ map { +{ name => "Ren\x{e9}e M\x{fc}ller $_", town => 'Łódź', note => qq{"O'Neil" & co} } } 1 .. 200 ] },
        '[loop "people"]<li>[$name], [$town] ([$note])</li>[endloop]',
        '<: for $people -> $p { :><li><: $p.name :>, <: $p.town :> (<: $p.note :>)</li><: } :>',
    ],
    [
        sparse => { user => { admin => 0 }, rows => [ map { +{ id => $_, $_ % 10 ? () : (badge => 'new'), tags => $_ % 3 ? [] : [qw(a b)] } } 1 .. 200 ] },
        '[loop "rows"]<li>[$id][if $badge]<b>[$badge]</b>[endif][if $user.admin]edit[endif][if $tags]([$tags | join(", ")])[endif][ifn $loop.last],[endifn][endloop]',
        '<: for $rows -> $r { :><li><: $r.id :><: if $r.badge { :><b><: $r.badge :></b><: } :><: if $user.admin { :>edit<: } :><: if $r.tags.size() { :>(<: $r.tags.join(", ") :>)<: } :><: if !$~r.is_last { :>,<: } } :>',
    ],
    [
        sums => { limit => 50, rows => \@rows },
        '[loop "rows"][set twice=$count * 2]<td>[$id + $twice]<td>[if $id % 2 == 0 and $id > $limit]late[else]early[endif][endloop]',
        '<: for $rows -> $r { my $twice = $r.count * 2; :><td><: $r.id + $twice :><td><: if $r.id % 2 == 0 && $r.id > $limit { :>late<: } else { :>early<: } } :>',
    ],
    [
        tuples => { rows => [ map { [ $_, "Name $_", [qw(a b c)] ] } 1 .. 200 ] },
        '[loop $rows as $row]<td>[$row.0]<td>[$row.1]<td>[$row.2.size][endloop]',
        '<: for $rows -> $row { :><td><: $row[0] :><td><: $row[1] :><td><: $row[2].size() :><: } :>',
    ],
    [
        markup => { posts => [ map { +{ body => "<p>Post <b>$_</b></p>", $_ % 2 ? (by => "Writer $_") : () } } 1 .. 200 ] },
        '[loop "posts"]<div>[$body | raw]<i>[$by | default("Guest")]</i></div>[endloop]',
        '<: for $posts -> $p { :><div><: $p.body | raw :><i><: $p.by // "Guest" :></i></div><: } :>',
    ],
    [
        options => { chosen => '17', names => { 0 => 'Tools', 1 => 'Seeds' }, rows => [ map { +{ id => "$_", kind => $_ % 2, price => "$_.50" } } 1 .. 200 ] },
        '[loop "rows"]<option[if $id == $chosen] selected[endif]>[$names.($kind)][if $price > 99.9] (large)[endif][endloop]',
        '<: for $rows -> $r { :><option<: if $r.id == $chosen { :> selected<: } :>><: $names[$r.kind] :><: if $r.price > 99.9 { :> (large)<: } } :>',
    ],
    [
        chains => { products => [ map { Product->new(maker => Product->new(name => "Maker $_"), sizes => [qw(S L)]) } 1 .. 100 ] },
        '[loop $products as $product]<li>[$product.maker.name][loop $product.sizes as $size] [$size][endloop][endloop]',
        '<: for $products -> $product { :><li><: $product.maker().name() :><: for $product.sizes() -> $size { :> <: $size :><: } } :>',
    ],
    [
        overloads => { links => [ map { bless { url => "/page/$_" }, 'Link' } 1 .. 200 ] },
        '[loop $links as $link]<a href="[$link]">[endloop]',
        '<: for $links -> $link { :><a href="<: $link :>"><: } :>',
    ],
];
