# HTML::Template's failures: their words, their places, and the call at which they come.
use strict;
use warnings;

use lib 't/lib';
use Test::More;
use TestHtmlTemplate qw(template page failure enter_site put);

enter_site();

my @faults = (
    [ '<TMPL_VAR>',              'No NAME given to a TMPL_VAR tag at bad.tmpl : line 3.' ],
    [ '<TMPL_IF a ESCAPE=HTML>', 'ESCAPE option invalid in a TMPL_IF tag at bad.tmpl : line 3.' ],
    [ '<TMPL_LOOP a DEFAULT=1>', 'DEFAULT option invalid in a TMPL_LOOP tag at bad.tmpl : line 3.' ],
    [ '<TMPL_VAR a b>',          'Syntax error in <TMPL_*> tag at bad.tmpl : 3.' ],
    [ '</TMPL_VAR>',             'Unknown or unmatched TMPL construct at bad.tmpl : line 3.' ],
    [ '</TMPL_LOOP>',            'found </TMPL_LOOP> with no matching <TMPL_LOOP> at bad.tmpl : line 3!' ],
    [ '</TMPL_IF>',              '/TMPL_IF> with no matching <TMPL_IF> at bad.tmpl : line 3.' ],
    [ '<TMPL_ELSE>', 'found <TMPL_ELSE> with no matching <TMPL_IF> or <TMPL_UNLESS> at bad.tmpl : line 3.' ],
    [
        '<TMPL_IF a><TMPL_ELSE><TMPL_ELSE>',
        'found second <TMPL_ELSE> tag for  <TMPL_IF> or <TMPL_UNLESS> at bad.tmpl : line 3.'
    ],
    [
        '<TMPL_UNLESS a></TMPL_IF>',
        'incorrectly terminating a <TMPL_UNLESS> (use </TMPL_UNLESS>) at bad.tmpl : line 3.'
    ],
    [
        '<TMPL_LOOP a><TMPL_IF b></TMPL_LOOP>',
        'Dangling <TMPL_IF> or <TMPL_UNLESS> in loop ending at bad.tmpl : line 3.'
    ],
    [
        '<TMPL_VAR a><TMPL_LOOP a></TMPL_LOOP>',
        'Already used param name a as a TMPL_VAR, TMPL_IF or TMPL_UNLESS, found in'
    ],
    [
        '<TMPL_LOOP a></TMPL_LOOP><TMPL_VAR a>',
        'Already used param name a as a TMPL_LOOP, found in a TMPL_VAR at bad.tmpl'
    ],
    [ "<TMPL_IF a>\n",              'At least one <TMPL_IF> or <TMPL_UNLESS> not terminated at end of file!' ],
    [ "<TMPL_LOOP a>\n",            'At least one <TMPL_LOOP> not terminated at end of file!' ],
    [ '<TMPL_INCLUDE absent.tmpl>', 'Cannot open included file absent.tmpl : file not found.' ],
    [ '<TMPL_INCLUDE bad.tmpl>',    'likely recursive includes - parsed 10 files deep and giving up' ],
);
put('page.tmpl' => "<TMPL_INCLUDE good.tmpl>\n\n\n\n<TMPL_INCLUDE bad.tmpl>", 'good.tmpl' => "good\n");

for my $fault (@faults) {
    my ($text, $words) = @{$fault};
    put('bad.tmpl' => "<TMPL_INCLUDE good.tmpl>\n\n$text");
    like failure { HTML::Template->new(filename => $_) },
      qr/\AHTML::Template->new\(\) : (?=.*\Q$words\E)(?=.*bad\.tmpl : (line )?[13]\b)/s, "$text in $_"
      for 'bad.tmpl', 'page.tmpl';
}

my @file = (filename => 'good.tmpl');
like failure { HTML::Template->new(@{ $_->[0] }) }, qr/\Q$_->[1]\E.* at \Q${\ __FILE__}\E line/s, $_->[1]
  for [ [], 'multiple (or no) template sources' ],
  [ [ @file, scalarref => \q{} ], 'multiple (or no) template sources' ],
  [ [ @file, 'cache' ], 'odd number of option parameters' ],
  [ [ @file, cache => undef ], 'odd number of option parameters' ],
  [ [ filename => q{} ],           'empty filename' ],
  [ [ filename => 'absent.tmpl' ], 'Cannot open included file absent.tmpl : file not found.' ],
  [ [ type => 'filename' ],        q{'type' parameter set, but no 'source'} ],
  [ [ type => 'x', source => 1 ], 'type parameter must be set to' ],
  [ [ scalarref => \q{}, cache => 1 ], 'Cannot have caching when template source is not file' ],
  [ [ @file, double_file_cache => 1 ],  'You must specify the file_cache_dir option' ],
  [ [ @file, default_escape => 'xml' ], q{Invalid setting for default_escape - 'XML'} ],
  [ [ @file, utf8 => 1, open_mode => '<' ], 'utf8 and open_mode cannot be used at the same time' ],
  [ [ @file, force_untaint => 1 ], 'perl does not run in taint mode' ],
  [ [ @file, associate => bless {}, 'X' ], 'containing object of type X which lacks a param() method' ],
  [ [ @file, filter => 1 ], 'bad value set for filter parameter' ],
  [ [ @file, filter => { sub => sub { } } ], 'hash must contain "format" key and "sub" key' ],
  [ [ @file, filter => sub { die "mine\n" } ], 'fatal error occurred during filter call: mine' ],
  [
    [ filename => 'page.tmpl', no_includes => 1 ],
    'Illegal attempt to use TMPL_INCLUDE in template file : (no_includes => 1)'
  ];

my $template = template('<TMPL_VAR a><TMPL_LOOP rows></TMPL_LOOP>');
for my $case (
    [ param  => ['B'],             q{Attempt to get nonexistent parameter 'b'} ],
    [ param  => [ B => 1 ],        q{Attempt to set nonexistent parameter 'b'} ],
    [ param  => [ a => 1, 'b' ],   'You gave me an odd number of parameters to param()!' ],
    [ param  => [ [] ],            'must be a hash-ref!  You gave me a ARRAY.' ],
    [ param  => [ a => [] ],       q{'a' with an array ref - parameter is not a TMPL_LOOP!} ],
    [ param  => [ rows => undef ], q{'rows' with a scalar - parameter is not a TMPL_VAR!} ],
    [ param  => [ a => \[] ],      q{'a' with a reference to a reference!} ],
    [ query  => ['name'],          'Odd number of parameters passed to query!' ],
    [ query  => [ 1 .. 4 ],        'Wrong number of parameters passed to query' ],
    [ query  => [ Kind => 'a' ],   'invalid parameter (kind)' ],
    [ query  => [ loop => 'a' ],   q{Search path [a] doesn't end in a TMPL_LOOP} ],
    [ output => ['print_to'],      'You gave me an odd number of parameters to output()!' ],
  )
{
    my ($method, $arguments, $words) = @{$case};
    like failure { $template->$method(@{$arguments}) }, qr/\Q$words\E.* at \Q${\ __FILE__}\E line \d+\.?$/, $words;
}

my $confused = '<TMPL_LOOP a></TMPL_LOOP><TMPL_VAR a>';
is page($confused, { a => [] }, die_on_bad_params => 0), q{}, 'a loop may be printed while it is empty';
like failure { page($confused, { a => [ {} ] }, die_on_bad_params => 0) }, qr/fatal error in loop output/,
  'and no longer';

done_testing;
