# HTML::Template's param, clear_params, query, associate and config.
use strict;
use warnings;

use lib 't/lib';
use Test::More;
use TestHtmlTemplate qw(template page failure);

my $text =
  '<TMPL_VAR Title><TMPL_IF rows><TMPL_LOOP rows><TMPL_IF a></TMPL_IF><TMPL_LOOP inner><TMPL_VAR b></TMPL_LOOP></TMPL_LOOP></TMPL_IF>';
my $template = template($text);

is_deeply [ sort $template->$_ ], [qw(rows title)], "$_ lists the names" for qw(param query);
is scalar $template->param, 2, 'or counts them';
is_deeply [ $template->param('title') ], [undef], 'an unset parameter is undef';
$template->param(TITLE => 1, rows => [ {} ]);
is_deeply [ map { $template->param($_) } qw(Title rows) ], [ 1, [ {} ] ], 'what is set can be read';
$template->param(bless { title => 2 }, 'Any');
is $template->output, 2, 'any hash sets parameters';
$template->clear_params;
is $template->output . ($template->param('rows') // 'unset'), 'unset', 'clear_params';

my $value = 'before';
$template->param(title => $value);
$value = 'after';
is $template->output, 'before', 'a value is copied';
failure { $template->param(title => 'first', nothing => 1, title => 'last') };
is $template->output, 'first', 'pairs are set in order, up to a fault';

is $template->query(name => $_->[0]), $_->[1], 'query name'
  for [ TITLE => 'VAR' ], [ rows => 'LOOP' ], [ [qw(rows a)], 'VAR' ], [ [qw(rows inner)], 'LOOP' ], [ a => undef ],
  [ [qw(title a)], undef ];
is_deeply [ sort $template->query(LOOP => 'rows') ], [qw(a inner)], 'query loop';
is_deeply [ $template->query(loop => [qw(rows inner)]) ], ['b'],   'with a path';
is_deeply [ $template->query(loop => 'nothing') ],        [undef], 'of an unknown name';
is_deeply [ sort(template($text, global_vars => 1)->param) ], [qw(a b rows title)],
  'global_vars adds the variables of loops';

my $lenient = template($text, die_on_bad_params => 0);
$lenient->param(other => 1);
is $lenient->param('other'), undef, 'an unknown name is ignored';
my @keeping = (die_on_bad_params => 0, parent_global_vars => 1);
($lenient = template($text, @keeping))->param(other => 1) for 1 .. 3;
is $lenient->param('other') . $lenient->query(name => 'other'), '1VAR', 'or kept, as ikiwiki asks';
is template($text, @keeping)->query(name => 'other'),           undef,  'by that object alone';
$template->{options}{die_on_bad_params} = 0;
is failure { $template->param(other => 1) }, 'it did not die', 'a script may turn die_on_bad_params off later';

package Query {
    sub param { my ($self, $name) = @_; return defined $name ? $self->{$name} : keys %{$self} }
}
my @queries = map { bless $_, 'Query' } { A => 'one', b => 'one', c => 'one' }, { b => 'two', unknown => 1 };
is page('<TMPL_VAR a> <TMPL_VAR b> <TMPL_VAR c>', { c => 'own' }, associate => \@queries), 'one two own', 'associate';
my $global = template('<TMPL_LOOP rows><TMPL_VAR a></TMPL_LOOP>', associate => $queries[0], global_vars => 1);
for (1, 2) {
    $global->clear_params;
    $global->param(rows => [ {} ]);
    is $global->output, 'one', 'with global_vars, each time';
}

HTML::Template->config(default_escape => 'html', associate => $queries[0]);
is page('<TMPL_VAR x><TMPL_LOOP rows><TMPL_VAR a></TMPL_LOOP>', { x => '<', rows => [ {} ] }), '&lt;one',
  'config sets defaults';
is page('<TMPL_VAR x>', { x => '<' }, DEFAULT_ESCAPE => 'none'), '<', 'which new overrides';
my %config = HTML::Template->config;
is $config{max_includes}, 10, 'and lists them';

done_testing;
