# A loop remembers what its rows inherit. That must never hide a row's own value, or a change.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context);

my $PAGE = '[loop "rows"][echo $v][if $v]y[endif][change];[endloop]';

sub with_rows {
    my ($value, @rows) = @_;
    my $context = context();
    $context->set_value(v => $value) if defined $value;
    $context->loop_iteration('rows')->set_values($_) for @rows;
    return $context;
}

is with_rows($_, {}, {})->parse_string($PAGE), "${_}y;${_}y;", "each tree has its own: $_" for qw(a b c);
is with_rows(undef, {}, {})->parse_string($PAGE), ';;', '... or none';
is with_rows('a', {}, { v => 0 }, {}, { v => 'b' })->parse_string($PAGE), 'ay;0;ay;by;', 'some rows have their own';

my %crowd = map { ("k$_" => 1) } 1 .. 70;
my $wide  = with_rows('a', \%crowd, \%crowd, \%crowd);
$wide->fetch_loop_iteration('rows', 1)->set_value(v => 'b');
is $wide->parse_string($PAGE), 'ay;by;ay;', '... among very many names';

my $context = with_rows('a', {}, {}, {});
is $context->parse_string($PAGE), 'ay;ay;ay;', 'before a change' for 1, 2;
$context->set_value(v => 'b');
is $context->parse_string($PAGE), 'by;by;by;', '... and after';
my @later = qw(c 0 d);
$context->register_simple(change => sub { $context->set_value(v => shift @later); q{} });
is $context->parse_string($PAGE), 'by;cy;0;', 'a handler changes it';
$context->destroy;

my $groups = context();
for my $value (qw(a b)) {
    my $group = $groups->loop_iteration('groups');
    $group->set_value(v => $value);
    $group->loop_iteration('rows') for 1, 2;
}
is $groups->parse_string(qq{[loop "groups"]${PAGE}[endloop]}), 'ay;ay;by;by;', 'each outer row has its own';

my $loops = context();
$loops->loop_iteration('rows')->set_value(v => $_) for qw(a b);
$loops->set_data({ rows => [ { v => 'c' } ] });
$loops->loop_iteration('rows')->set_value(v => 'd');
is $loops->parse_string($PAGE), 'cy;dy;', 'a row goes to the loop that has replaced the last';

done_testing;
