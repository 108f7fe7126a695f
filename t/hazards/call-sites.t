# A place in a script that has called one of our methods calls it directly from then on. Nothing may show that.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Config;
use Test::More;
use TestContext qw(context);
use TestScript  qw(prints);

package Other {
    sub set_value { my (undef, @arguments) = @_; return "other(@arguments)" }
}

package Heir { our @ISA = ('Text::Tmpl') }

package Catcher {
    sub AUTOLOAD { return our $AUTOLOAD }
    sub DESTROY  { return }
}

package Meddler {
    use overload q{""} => sub { $_[0][0]->() };
}

my $c     = context();
my $set   = sub { my ($self) = @_; return $self->set_value(a => 1) };
my $fault = sub { my ($self) = @_; return eval { $set->($self); 'none' } // $@ };

is join(q{ }, map { $set->($_) } $c, $c, bless({}, 'Other'), 'Other', 'Other', bless([], 'Catcher'), $c),
    '1 1 other(a 1) other(a 1) other(a 1) Catcher::set_value 1', 'one place serves any class';
like $fault->(undef),  qr/on an undefined value/,     '... and undef is refused as ever';
like $fault->({}),     qr/on unblessed reference/,    '... and a plain hash';
like $fault->('None'), qr/Can't locate object method/, '... and a class that is not there';

{
    no warnings 'redefine';
    local *Text::Tmpl::set_value = sub { 'replaced' };
    is $set->($c), 'replaced', 'a method may be replaced';
}
is $set->($c), 1, '... and put back';
{
    no warnings 'redefine';
    local *Text::Tmpl::set_value = Text::Tmpl->can('alias_simple');
    is $set->($c), 0, '... or be another of ours';
}

my $heir = Heir->new;
is join(q{ }, map { $set->($heir) } 1, 2), '1 1', 'a subclass inherits it';
unshift @Heir::ISA, 'Other';
is $set->($heir), 'other(a 1)', '... until its parents change';

is_deeply [ map { [ scalar $c->set_strip(1), $c->set_strip(1), 'end' ] } 1, 2 ], [ ([ undef, 'end' ]) x 2 ],
    'no result is undef for a scalar, and nothing in a list';
my $last_call = sub { return $c->set_strip(1) };
is_deeply [ map { [ scalar $last_call->(), $last_call->(), 'end' ] } 1, 2 ], [ ([ undef, 'end' ]) x 2 ],
    "... where that is the caller's choice too";

my @results = map { \$c->set_value(a => 1) } 1, 2;
isnt $results[0], $results[1], 'each result is a scalar of its own';

for my $time (1, 2) {
    like eval { $c->set_value('a'); 'none' } // $@, qr/\AUsage: Text::Tmpl::set_value/, "too few arguments, time $time";
    like eval { $c->set_value(a => 1) = 2; 'none' } // $@, qr/non-lvalue/, "an assignment to the call, time $time";
}

my $name_after;
$name_after = sub {
    my ($name, $number) = @_;
    return $c->set_value($name, "value $number");
};
$name_after->(first => 0);
$name_after->(bless([ sub { $name_after->(inner => 2); 'outer' } ], 'Meddler'), 1);
is $c->parse_string('[echo $outer], [echo $inner]'), 'value 1, value 2', 'a computed argument outlasts a call from the same place';
undef $name_after;

prints 'a handler may undefine the method that is running', 'aa', <<'PERL';
my $times = 0;
$c->register_simple(h => sub { undef *Text::Tmpl::parse_string if $times++; 'a' });
print $c->parse_string('[h]') for 1, 2;
PERL

prints 'a debugger sees every call', 3, <<'PERL';
my $calls = 0;
{ package DB; sub DB { } sub sub { $calls++ if $DB::sub eq 'Text::Tmpl::set_value'; &$DB::sub } }
$^P = 1;
eval '$c->set_value(a => 1) for 1 .. 3; 1' or die $@;
print $calls;
PERL

SKIP: {
    skip 'this Perl has no threads', 1 if !$Config{useithreads};
    prints 'threads share the places', '0 1 2 3 4', <<'PERL';
require threads;
sub page { my $own = Text::Tmpl->new; $own->set_value(a => $_[0]); $own->parse_string('<!--#echo $a-->') }
my @threads = map { threads->create(sub { my $page; $page = page($_[0]) for 1 .. 1000; $page }, $_) } 1 .. 3;
print join ' ', page(0), (map { $_->join } @threads), page(4);
PERL
}

done_testing;
