# HTML::Template's loops: scopes, loop_context_vars, global_vars, and rows that are not plain.
use strict;
use warnings;

use lib 't/lib';
use Test::More;
use TestHtmlTemplate qw(template page failure wide);

use Hash::Util qw(lock_keys);
use Tie::Array;
use Tie::Hash;

my $list = '<TMPL_LOOP rows>[<TMPL_VAR a>]</TMPL_LOOP>';
is page($list, { rows => [ { a => 1 }, { A => 2 }, {} ] }), '[1][2][]', 'keys may be in any case';
is page($list, { rows => [ { a => 1, A => 2 } ] }, case_sensitive => 1, die_on_bad_params => 0), '[1]',
  'unless case counts';
is page("<TMPL_VAR a>$list", { a => 1, rows => [ {} ] }), '1[]', 'a row sees nothing outside';
is page("<TMPL_IF rows>y<TMPL_ELSE>n</TMPL_IF>$list", { rows => $_->[0] }), $_->[1], 'a loop as a condition'
  for [ [], 'n' ], [ [ {} ], 'y[]' ];
is page("$list<TMPL_LOOP rows><TMPL_VAR b></TMPL_LOOP>", { rows => [ { a => 1, b => 2 } ] }), '[1]2',
  'a repeated loop shares its names';
is page($list, { rows => [ { a => 1, map { ("key$_" => $_) } 1 .. 2000 } ] }, die_on_bad_params => 0), '[1]',
  'a row of many keys';

like failure { page($list, { rows => [ {}, $_->[0] ] }) },
  qr/\AHTML::Template->output\(\) : fatal error in loop output : .*\Q$_->[1]/, $_->[1]
  for [ { B => 1 }, q{Attempt to set nonexistent parameter 'b'} ], [ { a => [] }, 'parameter is not a TMPL_LOOP' ],
  [ { a => \\1 }, 'a reference to a reference' ], [ [], 'must be a hash-ref' ];

subtest loop_context_vars => sub {
    my $all  = join q{,}, map { "<TMPL_VAR __${_}__>" } qw(first inner outer last odd even counter index);
    my $text = "<TMPL_LOOP rows><TMPL_VAR a>$all;</TMPL_LOOP>";
    for my $value (q{}, sub { q{} }) {
        my @rows = map { { a => $value, __first__ => 'own' } } 1 .. 3;
        is page($text, { rows => \@rows }, loop_context_vars => 1), '1,0,1,,1,,1,0;0,1,0,0,,1,2,1;0,0,1,1,1,,3,2;',
          'their values';
        is_deeply $rows[1], { a => $value, __first__ => 'own' }, 'the rows are left alone';
    }
    is page($text, { rows => [ {} ] }, loop_context_vars => 1), '1,0,1,1,1,,1,0;', 'a single row';
};

subtest global_vars => sub {
    my @global = (global_vars => 1, die_on_bad_params => 0);
    my $nested = "<TMPL_LOOP outer>$list</TMPL_LOOP>";
    is page(
        $nested,
        { a => 'page', outer => [ { rows => [ {}, { a => 'own' } ] }, { a => 'outer', rows => [ { a => undef } ] } ] },
        @global
      ),
      '[page][own][outer]', 'the nearest value serves';
    is page("$nested$list", { rows => [ { a => 1 } ], outer => [ {} ] }, @global), '[1][1]', 'so does a loop';
    is page($nested, { a => 'page', outer => [ { lazy => sub { }, rows => [ {}, { a => sub { 'lazy' } } ] } ] },
        @global), '[page][lazy]',
      'beside lazy values too';
    like failure { page($nested, { outer => [ { x => [] }, { x => 1 } ] }, @global) }, qr/parameter 'x' with a scalar/,
      'a name keeps its kind from row to row, though no tag uses it';
};

subtest 'rows that are not plain' => sub {
    tie my @tied_rows, 'Tie::StdArray';
    tie my %tied_row,  'Tie::StdHash';
    my %locked = (a => 3);
    lock_keys(%locked, qw(a b));
    %tied_row  = (a => 1);
    @tied_rows = (\%tied_row, bless({ a => 2 }, 'Row'), \%locked);
    is page($list, { rows => $_ }), '[1][2][3]', 'ties, objects and restricted hashes'
      for \@tied_rows, bless [@tied_rows], 'List';
    is page("<TMPL_LOOP outer>$list</TMPL_LOOP>", { outer => [ { rows => \@tied_rows } ] }), '[1][2][3]',
      'inside a plain loop';
    is page("\xE9$list", { rows => [ { a => "\x{263A}" }, { a => sub { "\xFF" } } ] }), "\xE9[\x{263A}][\xFF]",
      'a late one, after the output has turned into characters';
};

my @rows     = ({ a => 1 });
my $template = template($list);
$template->param(rows => \@rows);
push @rows, { a => 2 };
$rows[0]{a} = 'changed';
push @{ $template->param('rows') }, { a => 3 };
is $template->output, '[changed][3]', 'param copies the array, but not its rows';

done_testing;
