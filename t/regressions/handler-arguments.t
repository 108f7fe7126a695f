# The scalars in a handler's @_ are used again, which no handler may be able to tell.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Scalar::Util qw(weaken);
use Test::More;
use TestContext qw(context);

## no critic (RequireArgUnpacking) The aliases in @_ are the subject.
sub three_calls {
    my ($handler) = @_;
    my $c = context();
    $c->register_simple(h => $handler);
    return $c->parse_string('[h "1"][h "22"][h "3"]');
}

my (@references, @copies, @weak, $freed);
three_calls(sub { push @references, \$_[2]; push @copies, $_[2]; q{} });
is_deeply [ map { ${$_} } @references ], [ 1, 22, 3 ], 'a reference keeps its value';
is_deeply \@copies,                      [ 1, 22, 3 ], 'so does a copy';

three_calls(sub { push @weak, \$_[2]; weaken $weak[-1]; q{} });
is_deeply \@weak, [ undef, undef, undef ], 'a weak reference ends with the call';

is three_calls(sub { ($_[2] + 1) . q{,} }), '2,23,4,', 'no number is left from the last call';
is three_calls(sub { my $was = utf8::is_utf8($_[2]) ? 'y' : 'n'; utf8::upgrade($_[2]); $was }), 'nnn', '... nor a flag';
is three_calls(sub { $_[2] =~ /\d/g ? pos($_[2]) . q{} : q{-} }), '111', '... nor a position';

sub Guard::DESTROY { $freed++; return }
is three_calls(sub { $_[2] = bless [], 'Guard'; ($freed // 0) . q{} }), '012', 'an object put there goes with the call';
is three_calls(sub { $_[2] == 22 ? $_[0]->parse_string('[h "9"]') . $_[2] : $_[2] }), '19223', 'a nested call has its own';

done_testing;
