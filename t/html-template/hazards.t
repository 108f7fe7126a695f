# HTML::Template's limits and memory, and a script's code at its worst.
use strict;
use warnings;

use lib 't/lib';
use Test::More;
use Config;
use TestScript qw(prints stays_flat);

my $prelude = <<'PERL';
use Text::Tmpl::Compat 'HTML::Template';
sub template { my $text = shift; HTML::Template->new(scalarref => \$text, @_) }
sub page     { my ($text, $values, @options) = @_; my $t = template($text, @options); $t->param($values); $t->output }
sub limit    { eval { $_[0]->(); 1 } ? 'ran' : $@ =~ /the limit (\w+)|(the stack)/ ? $+ : $@ }
my $list = '<TMPL_LOOP rows><TMPL_VAR a></TMPL_LOOP>';
PERL

prints 'loops nest up to max_depth; conditions without end', 'ran max_depth x', $prelude . <<'PERL';
print limit(sub { template('<TMPL_LOOP a>' x $_ . '</TMPL_LOOP>' x $_) }), ' ' for 1000, 1001;
print page('<TMPL_IF a>' x 100_000 . 'x' . '</TMPL_IF>' x 100_000, { a => 1 });
PERL

prints 'a lazy value at the bottom of deep loops', 'deep', $prelude . <<'PERL';
my $values = { a => sub { 'deep' } };
$values = { rows => [$values] } for 1 .. 300;
print page('<TMPL_LOOP rows>' x 300 . '<TMPL_VAR a>' . '</TMPL_LOOP>' x 300, $values);
PERL

prints 'includes end without max_includes too', 'max_depth max_template', $prelude . <<'PERL';
write_file('self', '<TMPL_INCLUDE self>');
print limit(sub { template('<TMPL_INCLUDE self>', max_includes => 0) });
$ENV{TEXT_TMPL_OPTIONS} = 'max_template=1000000';
write_file($_, sprintf("<TMPL_INCLUDE %d>\n", $_ + 1) x 10) for 1 .. 20;
print ' ', limit(sub { template('<TMPL_INCLUDE 1>', max_includes => 0, die_on_missing_include => 0) });
PERL

prints 'max_template', 'max_template ' x 4, $prelude . <<'PERL';
$ENV{TEXT_TMPL_OPTIONS} = 'max_template=100000';
write_file('large', 'x' x 100_001);
print limit($_), ' ' for sub { template('x' x 100_001) }, sub { template('<TMPL_INCLUDE large>') },
  sub { HTML::Template->new(filename => '/dev/zero') },
  sub { template(join '', map { "<TMPL_LOOP a><TMPL_VAR v$_></TMPL_LOOP>" } 1 .. 100) };
PERL

prints 'max_output', 'ran max_output max_output ', $prelude . <<'PERL';
$ENV{TEXT_TMPL_OPTIONS} = 'max_output=1000';
print limit(sub { page($list, { rows => $_ }) }), ' ' for [ ({ a => 'x' }) x 1000 ], map { [ ({ a => $_ }) x 1001 ] } 'x', sub { 'x' };
PERL

prints 'endless recursion through a lazy value or a filter is refused', 'stopped stopped fine', $prelude . <<'PERL';
my $filter;
write_file('page', 'x');
$filter = sub { HTML::Template->new(filename => 'page', filter => $filter) };
print limit($_) =~ /\A(max_depth|the stack)\z/ ? 'stopped ' : 'not ' for sub { page('<TMPL_VAR a>', { a => sub { $_[0]->output } }) }, $filter;
print page('fine', {});
PERL

prints "a signal's handler runs during a long loop", 'alarm', $prelude . <<'PERL';
use Time::HiRes ();
$SIG{ALRM} = sub { die "alarm\n" };
Time::HiRes::alarm(0.2);
eval { page('<TMPL_LOOP rows>' x 8 . '</TMPL_LOOP>' x 8, { rows => [ ({}) x 100 ] }, global_vars => 1) };
print $@ =~ /(alarm)/;
PERL

prints 'code may free the object, its values and its rows', 'ab|12|x', $prelude . <<'PERL';
my $t = template("<TMPL_VAR a><TMPL_VAR b>");
$t->param(a => sub { %$t = (); undef $t; 'a' }, b => 'b');
print $t->output, '|';
$t = template("<TMPL_LOOP outer>$list</TMPL_LOOP>");
my @rows = ({ a => 1 }, { a => sub { $t->clear_params; 2 } });
$t->param(outer => [ { rows => \@rows } ]);
print $t->output, '|';
sub Name::TIESCALAR { bless [] => 'Name' }
my @pairs = (undef, 'x');
sub Name::FETCH { @pairs = (); 'a' }
tie $pairs[0], 'Name';
($t = template('<TMPL_VAR a>'))->param(@pairs);
print $t->output;
PERL

prints 'code may exit, and a destructor may make a page', 'late', $prelude . <<'PERL';
sub Late::DESTROY { print page('<TMPL_VAR a>', { a => 'late' }) }
our $late = bless [], 'Late';
page($list, { rows => [ { a => sub { exit } } ] });
PERL

prints "a call leaves \$! and \$@ alone", '5 mine', $prelude . <<'PERL';
write_file('page', $list);
($!, $@) = (5, 'mine');
HTML::Template->new(filename => 'page', path => 'absent')->output;
print 0 + $!, " $@";
PERL

prints 'a failure is reported where Carp cannot be loaded', 'Syntax error', $prelude . <<'PERL';
@INC = ();
eval { template('<TMPL_HUH>') };
print $@ =~ /(Syntax error)/;
PERL

SKIP: {
    skip 'this Perl has no threads', 1 if !$Config{useithreads};
    prints 'a thread gets its own copy of an object', '0,0 1,1 2,2 3,3 main,main', $prelude . <<'PERL';
use threads;
my $t = template("<TMPL_VAR a>,$list", global_vars => 1);
$t->param(a => 'main', rows => sub { [ {} ] });
$t->output;
my $work = sub { $t->param(a => shift); $t->output, page($list, {}) for 1 .. 500; $t };
my @threads = map { threads->create($work, $_) } 0 .. 3;
print $_->join->output, ' ' for @threads;
print $t->output;
PERL
}

stays_flat 'requests', $prelude . <<'PERL';
write_file('page', "<TMPL_INCLUDE part><TMPL_VAR b ESCAPE=URL>");
write_file('part', $list);
print growth(100_000, sub {
    my $t = HTML::Template->new(filename => 'page');
    $t->param(b => 'a b', rows => [ map { { a => $_ } } 1 .. 5 ]);
    $t->query(loop => 'rows');
    $t->output;
});
PERL

stays_flat 'ever new texts, lazy values, kept names and failures', $prelude . <<'PERL';
write_file('page', $list);
my $n = 0;
open my $sink, '>', '/dev/null' or die $!;
print growth(20_000, sub {
    my $t = HTML::Template->new(filename => 'page', filter => sub { ${ $_[0] } .= $n++ }, global_vars => 1, die_on_bad_params => 0);
    $t->param({ rows => [ { "key$n" => 1 }, { a => sub { $n % 2 or die } } ] });
    eval { $t->output(print_to => $sink) };
    eval { template("$n<TMPL_IF a>") };
    page("$n$list", {});
});
PERL

done_testing;
