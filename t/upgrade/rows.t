# Iterators and DBI statements lose nothing in silence.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestCase qw(prints has_module);

prints 'an object with a string and next prints, and loops', '2026-01-02 1,2, 2026-01-02 2026-01-02 2026-01-02', <<'PERL';
    package Day { use overload '""' => sub { '2026-01-02' }; sub next { shift @{ $_[0] } } }
    $c->set_data({ due => bless([ 1, 2 ], 'Day'), days => [ bless [], 'Day' ], late => sub { bless [], 'Day' } });
    print $c->parse_string('[echo $due] [loop "due"][echo $item],[endloop] [echo $due] [loop "days"][echo $item][endloop] [echo $late]');
PERL

prints 'one that can only be counted is not asked', '|1', <<'PERL';
    package Found { use overload '0+' => sub { die 'counted' }, fallback => 1; sub next { shift @{ $_[0] } } }
    $c->set_data({ rows => bless([1], 'Found'), other => bless [] });
    print $c->parse_string('[echo $rows]|[loop "rows"][echo $item][endloop]');
PERL

if (!has_module('DBD::SQLite')) {
    note 'the rest needs DBD::SQLite';
    done_testing;
    exit;
}

my $LOOP = <<'PERL';
    my $db = dbh();
    my $OVERFLOW = '(-9223372036854775807 - 1)';
    sub executed { my $query = $db->prepare(shift); $query->execute; $query }
    sub looped { $c->set_data({ rows => shift }); $c->parse_string('[loop "rows"][echo $n][endloop]') }
PERL

prints 'a statement that fails on its third row fails the render', 'fails', $LOOP . <<'PERL';
    print fails(sub { looped(executed("select abs(column1) as n from (values (1), (2), $OVERFLOW)")) }, qr/overflow/);
PERL

prints '... as does one whose execute failed, however long ago', 'fails fails', $LOOP . <<'PERL';
    print fails(sub { looped(executed("select abs($OVERFLOW)")) }, qr/overflow.* at the script line/), ' ';
    my $query = executed("select abs($OVERFLOW)");
    $db->do('select 1');
    print fails(sub { looped($query) }, qr/has failed/);
PERL

prints '... or that was never executed', 'fails fails', $LOOP . <<'PERL';
    print fails(sub { looped($db->prepare('select 1')) }, qr/never executed/), ' ';
    print fails(sub { looped(sub { $db->prepare('select 1') }) }, qr/never executed/);
PERL

prints "no rows, and another statement's error, are no failure", '||12|', $LOOP . <<'PERL';
    my @queries = map { executed($_) } 'select 1 where 0', 'select column1 as n from (values (1), (2))';
    print looped($db->column_info(undef, undef, 'none', undef)), '|';
    print map { $db->do('nonsense'); looped($_) . '|' } @queries;
PERL

prints "Text::Templater's statements fail too", 'fails fails', $LOOP . <<'PERL';
    use Text::Tmpl::Compat; use Text::Templater;
    my $t = Text::Templater->new;
    print fails(sub { $t->setData(executed("select abs(column1) from (values (1), $OVERFLOW)")) }, qr/overflow/), ' ';
    print fails(sub { $t->setData($db->prepare('select 1')) }, qr/never executed/);
PERL

prints 'a statement that a render leaves early is finished', "0 stop\n0 0 0", <<'PERL';
    my $db = dbh();
    sub query { my $query = $db->prepare_cached('select * from (values (1), (2), (3))'); $query->execute; $query }
    $x->register_simple(stop => sub { die "stop\n" });
    $x->register_simple(end => sub { $x->destroy });
    $x->set_data({ rows => \&query });
    eval { $x->parse_string('[loop "rows"][stop][endloop]') };
    print $db->{ActiveKids}, ' ', $@;
    $x->set_data({ rows => query() });
    $x->parse_string('[loop "rows"][echo 1 | nope][endloop]');
    print $db->{ActiveKids}, ' ';
    $x->set_data({ rows => query() });
    $x->parse_string('[loop "rows"][end][endloop]');
    print $db->{ActiveKids}, ' ', scalar @warnings;
PERL

prints "one that it never starts is still the script's", 1, $LOOP . <<'PERL';
    $c->set_data({ rows => my $query = executed('select 1') });
    $c->parse_string('no loop');
    $c->destroy;
    print $query->fetchrow_array;
PERL

my $SQL = 'require Text::Tmpl::DBI; my $db = dbh(); Text::Tmpl::DBI::attach($_, $db) for $c, $x;';

prints 'sql compares a number as a number', '1', $SQL . <<'PERL';
    print $x->parse_string('[sql "select column1 as n from (values (1), (50)) where column1 * 2 < ?", 10][echo $n][endsql]');
PERL

my @TYPES = (
    (map { [ $_, 'integer' ] } qw(10 0 -7 9223372036854775807)),
    (map { [ $_, 'real' ] } qw(1.5 -0.25)),
    (map { [ $_, 'text' ] } qw(01234 1.10 +1 -0 1e3 9223372036854775808 Inf word), ' 1', "1\n"),
);
prints '... and loses nothing of a text', join('', map { "$_->[0] $_->[1]|" } @TYPES) . ' null|',
  $SQL . 'for my $v (' . join(', ', map { "'$_->[0]'" } @TYPES) . <<'PERL';
    , undef) {
        my $row = $c->context_get_anonymous_child;
        $row->set_values({ v => $v });
        print $row->parse_string('[sql "select ? as got, typeof(?) as type", $v, $v][echo $got] [echo $type]|[endsql]');
    }
    print @warnings;
PERL

prints '... even a very small or large one', '1 1 1 1 ', $SQL . <<'PERL';
    for my $v (1e-5, -1e20, 1 / 3, 1.5e-7) {
        $c->set_value(v => $v);
        print $c->parse_string('[sql "select ? < 1 as is_less", $v][echo $is_less] [endsql]');
    }
    print @warnings;
PERL

prints 'sql sees a column that was added', '1 12', $SQL . <<'PERL';
    $db->do('create table t as select 1 as a');
    my $page = '[sql "select * from t"][echo $a $b][endsql]';
    print $c->parse_string($page), ' ';
    $db->do('alter table t add column b default 2');
    print $c->parse_string($page);
PERL

prints "sql does not reuse an earlier call's values", 'fails fails', $SQL . <<'PERL';
    $c->parse_string('[sql "select ? as v, ?", "secret", "x"][endsql]');
    print fails(sub { $c->parse_string('[sql "select ? as v, ?"][echo $v][endsql]') }, qr/needs 2/), ' ';
    print fails(sub { $c->parse_string('[sql "select ? as v, ?", "a"][echo $v][endsql]') }, qr/2 are needed/);
PERL

done_testing;
