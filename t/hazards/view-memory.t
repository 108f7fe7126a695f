# A view takes no more memory with each render, nor with each streamed row.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestScript qw(stays_flat);

my $SETUP = <<'PERL';
    use Text::Tmpl::View;
    package Row { sub name { "n$_[0]{n}" } sub next { $_[0]{left}-- > 0 ? $_[0]{make}->() : undef } sub write { } use overload '""' => sub { 'row' } }
    sub Tied::TIEHASH { bless [], 'Tied' } sub Tied::FETCH { [ $_[1] ] }
    sub new_view { Text::Tmpl::View->new(dir => '.', delimiters => [qw([ ])], filters => { f => sub { [@_] } }, tags => { t => sub { die "no\n" } }) }
    my ($view, $n) = new_view();
    tie my %tied, 'Tied';
    write_file 'layout', '[section "content"][endsection]';
    sub data { +{ n => ++$n, "key$n" => 1, o => bless({ n => $n }, 'Row'), code => sub { [$n] }, tied => \%tied, h => { a => [$n] } } }
PERL

my %RENDERS = (
    'every kind of value' => q{$view->render_string('[$n][$o][$o.name][$code.0][$tied.k.0][loop $h as $k, $v][$v | f | json][endloop]', data())},
    'layouts'             => q{$view->render_string('[extends "layout"][set a=$h][block "b"][$a.a.0][endblock][include "b"]', data())},
    'errors'              => q{eval { $view->render_string('[loop $code][$h | f | join][endloop]', data()) }},
    'exceptions'          => q{eval { $view->render_string('[loop $code][t $o a=$h][endloop]', data()) }},
    'new views'           => q{new_view()->render_string('[$o.name]', data())},
);
stays_flat $_, "$SETUP print growth(50_000, sub { $RENDERS{$_} });" for sort keys %RENDERS;

my %ROWS = (
    'hashes'  => [ '[$n]',         q{+{ n => ++$n }} ],
    'objects' => [ '[$item.name]', q{bless { n => ++$n }, 'Row'} ],
    'code'    => [ '[$c]',         q{my $v = ++$n; +{ c => sub { $v } }} ],
    'sets'    => [ '[set a=$item][include "layout" b=$a][$a | f | json]', q{+{ n => ++$n }} ],
);
for my $kind (sort keys %ROWS) {
    my ($body, $row) = @{ $ROWS{$kind} };
    my $count = $kind eq 'hashes' ? 1_000_000 : 200_000;
    stays_flat "$count streamed rows of $kind", $SETUP . <<"PERL";
        write_file 'page', '[loop \$rows]${\ $body}\[endloop][\$end]';
        my (\$start, \$peak);
        my \$rows = bless { left => $count, make => sub { \$start = resident_kib() if \$n == 10_000; $row } }, 'Row';
        \$view->render_to(bless({}, 'Row'), 'page', { rows => \$rows, end => sub { \$peak = resident_kib() } });
        print \$n == $count && \$peak - \$start < 2048 ? 'flat' : "grew from \$start to \$peak";
PERL
}

done_testing;
