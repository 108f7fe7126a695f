# For pages.pl --pages: pages of plain data that lean on one part of the language each, in page-list.pl's form.
use strict;
use warnings;
use utf8;

# As a database gives them: all text.
my @db = map {
    +{
        id => "$_", name => "Item $_", price => sprintf('%.2f', $_ * 1.37), qty => '' . ($_ % 9 + 1),
        status => (qw(new paid sent lost))[ $_ % 4 ], note => $_ % 5 ? undef : 'Handle with care', paid => !!($_ % 2),
    }
} 1 .. 200;
my %words = map { ("label_for_field_$_" => "Phrase number $_") } 1 .. 60;
my @groups = map { my $g = $_; +{ title => "Group $g", rows => [ map { +{ name => "Row $_", cells => [ map { +{ v => $_ * $g } } 1 .. 4 ] } } 1 .. 5 ] } } 1 .. 15;
my @mail = map {
    +{
        from => { name => "Sender $_", address => "s$_\@example.org" }, subject => "Re: order <$_> – naïve café",
        unread => $_ % 3 == 0, size => $_ * 311, labels => [ map { +{ text => "l$_", colour => '#abc' } } 1 .. $_ % 3 ],
    }
} 1 .. 120;

[
    {
        'l.tmpl' => '<html><title>[section "t"][endsection]</title>[include "nav.tmpl"][section "c"][endsection]</html>',
        'l.tx' => '<html><title><: block t -> { } :></title><: include nav :><: block c -> { } :></html>',
        'nav.tmpl' => '<nav>[$user.name]</nav>',
        'nav.tx' => '<nav><: $user.name :></nav>',
        'cell.tmpl' => '<td class="[$c]">[$v]</td>',
        'cell.tx' => '<td class="<: $c :>"><: $v :></td>',
    },
    [
        totals => { rows => \@db },
        '[loop "rows"]<td>[$name]<td>[$qty * 2]<td>[$id + $qty][endloop]',
        '<: for $rows -> $r { :><td><: $r.name :><td><: $r.qty * 2 :><td><: $r.id + $r.qty :><: } :>',
    ],
    [
        money => { rows => \@db },
        '[loop "rows"]<td>[$price * $qty][endloop]',
        '<: for $rows -> $r { :><td><: $r.price * $r.qty :><: } :>',
    ],
    [
        statuses => { rows => \@db },
        '[loop $rows as $r]<td class="[if $r.status eq "new"]n[elsif $r.status eq "paid"]p[elsif $r.status eq "sent"]s[else]x[endif]">[$r.id][endloop]',
        '<: for $rows -> $r { :><td class="<: if $r.status == "new" { :>n<: } elsif $r.status == "paid" { :>p<: } elsif $r.status == "sent" { :>s<: } else { :>x<: } :>"><: $r.id :><: } :>',
    ],
    [
        flags => { rows => \@db, admin => !!0 },
        '[loop "rows"][if $paid and not $admin]yes[endif][if $note or $admin]![endif][ifn $paid]no[endifn][endloop]',
        '<: for $rows -> $r { if $r.paid && !$admin { :>yes<: } if $r.note || $admin { :>!<: } if !$r.paid { :>no<: } } :>',
    ],
    [
        labels => { t => \%words },
        join('', map { "<label>[\$t.label_for_field_$_]</label>\n" } (1 .. 60) x 3),
        join('', map { "<label><: \$t.label_for_field_$_ :></label>\n" } (1 .. 60) x 3),
    ],
    [
        lookups => { rows => \@db, text => { new => 'New', paid => 'Paid', sent => 'On its way', lost => 'Lost' } },
        '[loop "rows"]<td>[$text.($status)][endloop]',
        '<: for $rows -> $r { :><td><: $text[$r.status] :><: } :>',
    ],
    [
        columns => { rows => [ @db[0..59] ], cols => [qw(id name price qty)] },
        '[loop $rows as $r]<tr>[loop $cols as $c]<td>[$r.($c)][endloop][endloop]',
        '<: for $rows -> $r { :><tr><: for $cols -> $c { :><td><: $r[$c] :><: } } :>',
    ],
    [
        pairs => { h => \%words },
        '[loop $h as $k, $v]<dt>[$k]<dd>[$v][endloop]',
        '<: for $h.kv() -> $p { :><dt><: $p.key :><dd><: $p.value :><: } :>',
    ],
    [
        nests => { groups => \@groups, unit => 'kg' },
        '[loop "groups"]<h2>[$title]</h2>[loop "rows"]<tr><th>[$name][loop "cells"]<td>[$v] [$unit][endloop][endloop][endloop]',
        '<: for $groups -> $g { :><h2><: $g.title :></h2><: for $g.rows -> $r { :><tr><th><: $r.name :><: for $r.cells -> $c { :><td><: $c.v :> <: $unit :><: } } } :>',
    ],
    [
        framed => { title => 'T', user => { name => 'Ann' }, rows => [ @db[0..49] ] },
        '[extends "l.tmpl"][section "t"][$title][endsection][section "c"][loop "rows"]<li>[$name] [$price][endloop][endsection]',
        '<: cascade l :><: around t -> { $title } :><: around c -> { for $rows -> $r { :><li><: $r.name :> <: $r.price :><: } } :>',
    ],
    [
        commas => { names => [ map { "tag$_" } 1 .. 300 ] },
        '[loop "names"][$item][ifn $loop.last], [endifn][endloop]',
        '<: for $names -> $n { $n; if !$~n.is_last { :>, <: } } :>',
    ],
    [
        joins => { rows => [ map { +{ tags => [qw(alpha beta gamma delta)] } } 1 .. 100 ] },
        '[loop "rows"]<p>[$tags | join(", ")] ([$tags.size])[endloop]',
        '<: for $rows -> $r { :><p><: $r.tags.join(", ") :> (<: $r.tags.size() :>)<: } :>',
    ],
    [
        links => { base => '/shop', rows => \@db },
        '[loop "rows"][set href=($base "/" $id)]<a href="[$href]">[$href]</a>[endloop]',
        '<: for $rows -> $r { my $href = $base ~ "/" ~ $r.id; :><a href="<: $href :>"><: $href :></a><: } :>',
    ],
    [
        either => { rows => \@db },
        '[loop "rows"]<td>[$note or $name]<td>[$loop.index][if $loop.index % 3 == 2]</tr>[endif][endloop]',
        '<: for $rows -> $r { :><td><: $r.note || $r.name :><td><: $~r.index :><: if $~r.index % 3 == 2 { :></tr><: } } :>',
    ],
    [
        quotes => { rows => [ map { +{ a => qq{<b>"$_"</b> & 'x'}, b => 'A sentence of middling length, which has no markup in it at all.' } } 1 .. 200 ] },
        '[loop "rows"]<p title="[$a]">[$b]</p>[endloop]',
        '<: for $rows -> $r { :><p title="<: $r.a :>"><: $r.b :></p><: } :>',
    ],
    [
        hidden => { rows => \@db },
        '[loop "rows"][if $qty > 8]<li>[$name][endif][endloop]',
        '<: for $rows -> $r { if $r.qty > 8 { :><li><: $r.name :><: } } :>',
    ],
    [
        inbox => { mail => \@mail, me => { id => 7 } },
        '[loop "mail"]<tr[if $unread] class="new"[endif]><td><a href="mailto:[$from.address]">[$from.name]</a><td>[$subject][loop "labels"]<i style="color:[$colour]">[$text]</i>[endloop]<td>[if $size > 10000]large[else][$size][endif][endloop]',
        '<: for $mail -> $m { :><tr<: if $m.unread { :> class="new"<: } :>><td><a href="mailto:<: $m.from.address :>"><: $m.from.name :></a><td><: $m.subject :><: for $m.labels -> $l { :><i style="color:<: $l.colour :>"><: $l.text :></i><: } :><td><: if $m.size > 10000 { :>large<: } else { $m.size } } :>',
    ],
    [
        calendar => { today => 17, weeks => [ map { my $w = $_; [ map { +{ day => $w * 7 + $_, events => $_ % 4 ? [] : ['Meeting'] } } 0 .. 6 ] } 0 .. 29 ] },
        '[loop $weeks as $w]<tr>[loop $w as $d]<td[if $d.day == $today] id="now"[endif]>[$d.day][loop $d.events as $e]<p>[$e][endloop][endloop][endloop]',
        '<: for $weeks -> $w { :><tr><: for $w -> $d { :><td<: if $d.day == $today { :> id="now"<: } :>><: $d.day :><: for $d.events -> $e { :><p><: $e :><: } } } :>',
    ],
    [
        cells => { mail => \@mail },
        '[loop "mail"]<tr>[include "cell.tmpl" c="a" v=$size][include "cell.tmpl" c="b" v=$from.name][endloop]',
        '<: for $mail -> $m { :><tr><: include cell { c => "a", v => $m.size }; include cell { c => "b", v => $m.from.name } } :>',
    ],
    [
        settings => { site => { map { my $s = $_; ("part$s" => { map { ("key$_" => "v$s.$_") } 1 .. 12 }) } 1 .. 12 } },
        join('', map { my $s = $_; map { "k=[\$site.part$s.key$_]\n" } 1 .. 12 } 1 .. 12),
        join('', map { my $s = $_; map { "k=<: \$site.part$s.key$_ :>\n" } 1 .. 12 } 1 .. 12),
    ],
    [
        legal => { rows => [ map { +{ n => $_ } } 1 .. 100 ] },
        '[loop "rows"]' . ('Fixed words of a long clause. ' x 12) . '[$n][endloop]',
        '<: for $rows -> $r { :>' . ('Fixed words of a long clause. ' x 12) . '<: $r.n :><: } :>',
    ],
    [
        queries => { mail => \@mail },
        '[loop "mail"]<a href="?s=[$subject | url]&f=[$from.address | url]">[$loop.number]</a>[endloop]',
        '<: for $mail -> $m { :><a href="?s=<: $m.subject | uri :>&f=<: $m.from.address | uri :>"><: $~m.count :></a><: } :>',
    ],
    [
        roles => { user => { role => 'editor', active => 1 }, mail => \@mail },
        '[loop "mail"][if $user.active and ($user.role eq "admin" or $user.role eq "editor") and not $unread]<b>[$size]</b>[elsif $loop.first]first[else]-[endif][endloop]',
        '<: for $mail -> $m { if $user.active && ($user.role == "admin" || $user.role == "editor") && !$m.unread { :><b><: $m.size :></b><: } elsif $~m.is_first { :>first<: } else { :>-<: } } :>',
    ],
    [
        numbers => { xs => [ map { $_ * 7919 - 500_000 } 1 .. 1000 ] },
        '[loop $xs as $x][$x],[endloop]',
        '<: for $xs -> $x { $x :>,<: } :>',
    ],
];
