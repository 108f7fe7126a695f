# DBI statements in set_data, and Text::Tmpl::DBI, on SQLite.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../t/lib";
use DBI;
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(with_options gives fails death);
use Text::Tmpl::DBI;

enter_temp_dir();

my $dbh = DBI->connect('dbi:SQLite::memory:', '', '', { RaiseError => 1, PrintError => 0, sqlite_unicode => 1 });
$dbh->do('create table people (id integer, boss integer, name text)');
$dbh->do('insert into people values (?, ?, ?)', undef, @{$_})
  for [ 1, 0, 'Ann' ], [ 2, 1, '<Bob>' ], [ 3, 2, "Zo\x{EB}" ], [ 4, 1, undef ];

my @statements;
$dbh->{Callbacks} = { prepare => sub { push @statements, $_[1]; return } };

sub attached {
    my ($options, %data) = @_;
    my $context = with_options($options, %data);
    Text::Tmpl::DBI::attach($context, $dbh) or die "attach failed\n";
    return $context;
}

my %EXTENDED = (syntax => 'extended');
my $IDS      = '[sql "select id from people order by id"][echo $id][endsql]';

subtest 'a statement handle is a loop' => sub {
    my $sth = $dbh->prepare('select name from people where id < ? order by id');
    $sth->execute(3);
    my $names = '[loop "people"][echo $name];[endloop]';
    gives with_options({ safe => 1 }, people => $sth), $names, 'Ann;&lt;Bob&gt;;';
    my $context = with_options(\%EXTENDED, people => sub { $sth->execute($_[0]{below}); $sth });
    gives $context, '[loop "people" below=2][echo $name][endloop][loop "people" below=0][else]-[endloop]', 'Ann-';
};

subtest sql => sub {
    gives attached({}, id => 2), '[sql "select name from people where id = ?", $id][echo $name][endsql]', '<Bob>';
    gives attached({ safe => 1, encoding => 'UTF-8' }, a => '<Bob>', b => "Zo\xEB"),
      '[sql "select name from people " "where name in (?, ?)", $a, $b][echo $name][endsql]', "&lt;Bob&gt;Zo\x{EB}";
    gives attached({}), '[sql "select id from people where name is ?", $nope][echo $id][endsql]', '4', 'unset is NULL';
    gives attached(\%EXTENDED), '[sql "select name from people where id = 4"][echo $name | default("?")][endsql]', '?',
      'NULL is unset';
    gives attached(\%EXTENDED), '[sql "select 1 where 0"]row[else]none[endsql]', 'none';
    gives attached(\%EXTENDED), '[sql "select 1 from people limit ?", 3][echo $loop.number $loop.last] [endsql]',
      '10 20 31 ';
    gives attached({}), '[sql "update people set id = 9 where 0"]row[endsql]done', 'done', 'a statement without rows';

    @statements = ();
    gives attached({}), '[if "0"][sql "select 2"][endsql][endif]', '';
    is_deeply \@statements, [], 'a statement that is not reached is not sent';
};

subtest 'one statement, many times' => sub {
    my $context = attached(\%EXTENDED, id => 0, rows => [ 1 .. 3 ]);
    gives $context, $IDS x 3,                        '1234' x 3, 'in a row';
    gives $context, qq{[loop "rows"]$IDS\[endloop]}, '1234' x 3, 'in a loop';
    my $staff =
      '[sql "select id from people where boss = ? order by id", $id]([echo $id $loop.last][include "staff"])[endsql]';
    gives $context, qq{[block "staff"]$staff\[endblock][include "staff"]}, '(11(20(31))(41))', 'inside itself';
};

subtest 'no value can change a statement' => sub {
    my $attack = q{1; delete from people; --' or ''='};
    @statements = ();
    gives attached({}, v => $attack), '[sql "select count(*) n from people where name = ?", $v][echo $n][endsql]', '0';
    is_deeply [ splice @statements ], ['select count(*) n from people where name = ?'], 'a value is bound';

    for my $arguments ('$v', '"select " $v', '"select 1" $nope', '', '""') {
        fails attached({}, v => 'select 1'), "[sql $arguments][endsql]", 3,
          qr/:1:1: the statement of "sql" must be a plain string/;
    }
    my $tag = '[sql "delete from people"][endsql]';
    for my $values (qw(expand trusted)) {
        my $context =
          attached({ values => $values }, tag => $tag, head => '[sql "delete ', tail => 'from people"][endsql]');
        $context->register_simple(same => sub { $_[2] });
        $context->alias_pair(qw(sql endsql query endquery));
        $context->set_value(alias => $tag =~ s/sql/query/gr);
        gives $context, $_, $tag for '[echo $tag]', '[same $tag]', '[echo $head $tail]';
        gives $context, '[echo $alias]', $tag =~ s/sql/query/gr;
    }
    write_file('manual.tmpl', 'For example: {sql "delete from people"}{endsql}');
    fails attached({}, rows => [ { INTERNAL_otag => '{', INTERNAL_ctag => '}' } ]),
      '[loop "rows"][include "manual.tmpl"][endloop]',
      3, qr/must be a plain string/, 'nor can values that change the delimiters';
    is_deeply \@statements, [], 'none of those reached the database';
};

subtest errors => sub {
    $dbh->sqlite_create_function(explode => 1, sub { $_[0] < 3 ? $_[0] : die "exploded\n" });
    for my $raises (1, 0) {
        local $dbh->{RaiseError} = $raises;
        my %reason = (
            '"select from"'                                 => qr/syntax error/,
            '"select ?", "1", "2"'                          => qr/2 bind variables/,
            "\"select explode(id) from people -- $raises\"" => qr/exploded/,
        );
        for my $arguments (sort keys %reason) {
            like death(sub { attached({})->parse_string("[sql $arguments][endsql]") }), $reason{$arguments},
              "RaiseError $raises: $arguments dies";
        }
    }
    like death(sub { attached(\%EXTENDED)->parse_string('[sql "select 1" a=1][endsql]') }), qr/no named arguments/,
      'named arguments';
    like death(sub { Text::Tmpl::DBI::attach(with_options({}), 'dbi:SQLite:') }), qr/Usage/, 'attach needs a handle';
};

subtest 'a render that stops early leaves no statement open' => sub {
    for my $rows (1, 50_000) {
        my $context = attached({}, rows => [ 1 .. $rows ]);
        $context->register_simple(throw => sub { die "stop\n" });
        is death(sub { $context->parse_string('[sql "select id from people"][throw][endsql]') }), "stop\n",
          'a handler dies';
        is $dbh->{ActiveKids}, 0, "... in a tree of $rows rows";
    }
};

done_testing;
