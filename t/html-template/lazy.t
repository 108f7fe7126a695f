# HTML::Template's lazy values and objects: when a script's code runs, and what it may do.
use strict;
use warnings;

use lib 't/lib';
use Test::More;
use TestHtmlTemplate qw(template page failure);

my $calls;
my $counter = sub { ++$calls . '<' };
my $thrice  = '<TMPL_IF a><TMPL_VAR a> <TMPL_VAR a ESCAPE=HTML></TMPL_IF><TMPL_IF no><TMPL_VAR a></TMPL_IF>';
$calls = 0;
is page($thrice, { a => $counter }), '2< 3&lt;', 'code is called at each use';
$calls = 0;
is page($thrice, { a => $counter }, cache_lazy_vars => 1), '1< 1&lt;', 'or once, with cache_lazy_vars';
is page('<TMPL_VAR a DEFAULT=x>', { a => sub { undef } }), q{}, 'code counts as a value';

my $rows = sub { [ { a => ++$calls } ] };
my $list = '<TMPL_LOOP rows><TMPL_VAR a></TMPL_LOOP>';
$calls = 0;
is page("<TMPL_IF rows>$list</TMPL_IF>", { rows => $rows }), 2, 'a lazy loop';
$calls = 0;
is page("<TMPL_IF rows>$list</TMPL_IF>", { rows => $rows }, cache_lazy_loops => 1), 1, 'cache_lazy_loops';
like failure {
    page($list, { rows => sub { {} } })
}, qr/did not return an ARRAY reference/, 'it must give an array';

$calls = 0;
is page($list, { rows => [ { a => 'x' }, { a => $counter }, { a => 'y' }, { a => $counter } ] }), 'x1<y2<',
  'code in a row runs once';
is page('<TMPL_LOOP rows><TMPL_VAR a><TMPL_VAR b></TMPL_LOOP>',
    { rows => [ { b => 2, a => sub { $_[0]->param(b => 3); $_[0]->param('b') } } ] }),
  33, "and gets an object with the row's parameters";
is page('<TMPL_VAR a><TMPL_VAR a>', { a => sub { $_[0]->param(a => 'second'); 'first' } }), 'firstsecond',
  'code may replace itself';
is page('<TMPL_VAR a>', { a => sub { page($list, { rows => $rows }) && 'inner' } }), 'inner', 'and make another page';

my $exception = bless {}, 'Exception';
is failure {
    page('<TMPL_VAR a>', { a => sub { die $exception } })
}, $exception, 'an exception passes';    ## no critic (RequireCarping)
like failure {
    page($list, { rows => [ { a => sub { die "mine\n" } } ] })
}, qr/fatal error in loop output : mine/, 'a loop wraps it';

for (my $topic = 'mine') {
    page('<TMPL_VAR a>', { a => sub { $_ = 'changed' } });
    is $_, 'mine', "the script's \$_ is safe";
}

package Amount {
    use overload q{""} => sub { "<$_[0]{amount}>" }, bool => sub { $_[0]{amount} }, fallback => 1;
}
my $both = '<TMPL_VAR a ESCAPE=HTML><TMPL_IF a>!</TMPL_IF>';
my ($none, $some) = map { bless { amount => $_ }, 'Amount' } 0, 5;
is page("$both<TMPL_LOOP rows>$both</TMPL_LOOP>", { a => $none, rows => [ { a => $some } ] }), '&lt;0&gt;&lt;5&gt;!',
  'overloading';

done_testing;
