# Text::Tmpl::last_error.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(with_options run_perl);

enter_temp_dir();
mkdir 'site' or die "site: $!\n";

sub error_of {
    my ($context, $method, @arguments) = @_;
    $context->$method(@arguments);
    return Text::Tmpl::last_error();
}

is run_perl('-e', 'print Text::Tmpl::last_error() // "none"'), 'none', 'undef before any failure';

subtest 'an unclosed pair, with no option set' => sub {
    write_file('page.tmpl', "\n" x 11 . qq{<ul>[loop "rows"]\n});
    my $error = error_of(with_options({}), parse_file => 'page.tmpl');
    is "$error", qq{page.tmpl:12:5: "loop" is never closed\n<ul>[loop "rows"]\n    ^\n}, 'as a string';
    my %expected = (message => '"loop" is never closed', errno => 10, file => 'page.tmpl', line => 12, column => 5);
    is $error->$_, $expected{$_}, $_ for sort keys %expected;
    is_deeply $error->includes, [], 'includes';
    is Text::Tmpl::last_error() . '', "$error", 'reading it does not clear it';
    with_options({})->parse_file('nope');
    is $error->errno, 10, 'a later failure does not change the object';
};

subtest 'the chain of includes' => sub {
    write_file('page.tmpl',   qq{\n [include "middle.tmpl"]});
    write_file('middle.tmpl', '[if "1"][include "inner.tmpl"][endif]');
    write_file('inner.tmpl',  "\n\n[if]");
    my $error = error_of(with_options({}), parse_file => 'page.tmpl');
    is_deeply $error->includes,
      [ { file => 'middle.tmpl', line => 1, column => 9 }, { file => 'page.tmpl', line => 2, column => 2 } ],
      'innermost first';
    like "$error", qr/\Ainner\.tmpl:3:1: .*included from middle\.tmpl:1:9\n.*included from page\.tmpl:2:2\n\z/s,
      'in the string';
};

subtest places => sub {
    my $context = with_options({});
    like error_of($context, parse_string => "a\r\nb\r\n[if]\r\n"), qr/\A\(string\):3:1: .*\n\[if\]\n\^\n\z/, 'CR LF';
    like error_of($context, parse_string => "\ta[if]"),            qr/\n\t \^\n\z/, 'the caret follows tabs';
    is error_of($context, parse_string => "\xC3\xA9\xE2\x82\xAC[if]")->column, 3, 'columns count characters';
    my $error = error_of($context, parse_string => 'x' x 5000 . '[if]' . 'y' x 5000);
    my (undef, $line, $caret) = split /\n/, "$error";
    cmp_ok length $line, '<', 200, 'a long line is shortened';
    is index($caret, '^'), index($line, '[if]'), '... and the caret moves with it';
};

subtest 'a missing file' => sub {
    write_file('site/header.tmpl', '');
    my $context = with_options({});
    $context->set_dir('site/');
    my $error = error_of($context, parse_file => 'haeder.tmpl');
    is $error->errno, 8, 'errno';
    is $error->message,
      '"haeder.tmpl" is not found (tried "haeder.tmpl", "site/haeder.tmpl"); did you mean "header.tmpl"?',
      'lists the paths and suggests the nearest';
    is $error->line, undef, 'has no place';
    unlike error_of($context, parse_file => 'unrelated.tmpl'), qr/did you mean/, 'a name that is far suggests none';
};

subtest 'any failure' => sub {
    my @calls = (
        [ 2, set_value            => undef, 1 ],
        [ 3, set_delimiters       => '',    '' ],
        [ 3, set_values           => 'no hash' ],
        [ 4, context_get_value    => 'nope' ],
        [ 5, fetch_loop_iteration => 'nope', 0 ],
        [ 6, alias_simple         => qw(nope new) ],
        [ 7, alias_pair           => qw(nope endnope new endnew) ],
        [ 9, parse_file           => 'site' ],
    );
    for my $call (@calls) {
        my ($errno, $method, @arguments) = @{$call};

        # The module tells a literal undef from a variable that holds one.
        my $context = with_options({});
        defined $arguments[0] ? $context->$method(@arguments) : $context->$method(undef, 1);
        my $error = Text::Tmpl::last_error();
        is $error->errno, $errno, "$method: errno $errno";
        like $error->message, qr/\w+ \w+/, '... and a message';
    }
};

done_testing;
