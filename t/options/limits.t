# The options that adjust the limits.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(with_options gives fails warnings_of);

enter_temp_dir();

sub is_refused {
    my ($limit, $context, $template) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    my $warnings = warnings_of(sub { fails $context, $template, 10, qr/the limit $limit/, "past $limit" });
    return like "@{$warnings}", qr/the limit $limit/, '... with a warning';
}

sub nested { my ($levels) = @_; return '[if $a]' x $levels . 'x' . '[endif]' x $levels }

subtest max_depth => sub {
    gives with_options({ max_depth => 3 }, a => 1), nested(3), 'x', 'at the limit';
    is_refused
      max_depth => with_options({ max_depth => 3 }, a => 1),
      nested(4);
    is_refused
      max_depth => with_options({}, a => 1),
      nested(1001);
    gives with_options({ max_depth => 50_000 }, a => 1), nested(50_000), 'x', 'raised';
};

subtest max_expansion => sub {
    my %data = (rows => [ 1 .. 100 ], tag => '[loop "rows"].[endloop]');
    gives with_options({ max_expansion => 500 }, %data), '[echo $tag]', '.' x 100, 'within the limit';
    my $context = with_options({}, %data)->set_options(max_expansion => 50);
    is_refused max_expansion => $context, '[echo $tag]';
    gives $context, $data{tag}, '.' x 100, "the template's own steps do not count";
};

subtest max_output => sub {
    my $template = '[loop "rows"][echo $item][endloop]';
    gives with_options({ max_output => 9 }, rows => [ 1 .. 9 ]), $template, '123456789', 'at the limit';
    is_refused
      max_output => with_options({ max_output => 8 }, rows => [ 1 .. 9 ]),
      $template;
    is_refused
      max_output => with_options({ max_output => 3, escape => 'html' }, rows => ['<']),
      $template;
};

subtest max_template => sub {
    write_file('page.tmpl', 'x' x 30);
    gives with_options({ max_template => 30 }), 'x' x 30,                'x' x 30, 'a string at the limit';
    gives with_options({ max_template => 30 }), '[include "page.tmpl"]', 'x' x 30, 'a file at the limit';
    is_refused
      max_template => with_options({ max_template => 29 }),
      $_
      for 'x' x 30, '[include "page.tmpl"]';
};

done_testing;
