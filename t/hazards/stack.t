# With max_depth out of the way, nesting either takes no machine stack or is refused in time.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Config;
use Test::More;
use TestScript qw(prints);

my $setup = <<'PERL';
    $c->set_options(max_depth => 1e9, syntax => 'extended');
    my $problem = '';
    $SIG{__WARN__} = sub { $problem .= shift };
    sub attempt {
        my $result = eval { $_[0]->() };
        my $outcome = "$problem$@" =~ /stack is nearly used up/ ? 'refused' : $result // "$problem$@";
        return $outcome . $c->parse_string('[if "1"], and on[endif]');
    }
PERL

# A name, the outcome, the body of a sub, and the outcome on a small stack where that differs.
my @CASES = (
    [ 'pairs', 'x', q{$c->parse_string('[if "1"]' x 5_000 . 'x' . '[endif]' x 5_000)} ],
    [
        'values that expand', 'x', <<'PERL' ],
        $c->set_value("v$_", '[echo $v' . ($_ + 1) . ']') for 1 .. 5_000;
        $c->set_value(v5001 => 'x');
        $c->parse_string('[echo $v1]');
PERL
    [
        'a debug copy of a deep tree', 'x', <<'PERL' ],
        my $row = $c;
        $row = $row->loop_iteration("rows$_") for 1 .. 2_000;
        $c->parse_string('[debug]x[enddebug]');
PERL
    [
        'a handler that renders itself', 'refused', <<'PERL' ],
        $c->register_simple(h => sub { $_[0]->parse_string('[h]') });
        $c->parse_string('[h]');
PERL
    [
        'a filter that renders a new tree', 'refused', <<'PERL' ],
        sub descend {
            my $context = Text::Tmpl->new->set_options(max_depth => 1e9, syntax => 'extended');
            $context->register_filter(f => \&descend);
            $context->parse_string('<!--#echo "x" | f-->');
        }
        descend();
PERL
    [
        'lazy code that asks for more', 'refused', <<'PERL' ],
        sub ask {
            my $context = Text::Tmpl->new->set_options(max_depth => 1e9);
            $context->set_data({ v => \&ask });
            $context->context_get_value('v');
        }
        ask();
PERL
    [
        'a handle that renders as it is written to', 'refused', <<'PERL' ],
        write_file 'page', 'x';
        sub Again::print { $c->render_to($_[0], 'page') }
        $c->render_to(bless([], 'Again'), 'page');
PERL
    [
        'deep data', '1', <<'PERL', 'refused' ],
        my @levels = map { {} } 0 .. 2_000;
        $levels[ $_ - 1 ]{rows} = [ $levels[$_] ] for 1 .. $#levels;
        my $is_set = eval { $c->set_data($levels[0]) };
        %{$_} = () for @levels;    # older Perls free a deep structure by recursion
        $is_set // die $@;
PERL
);

for my $case (@CASES) {
    my ($name, $outcome, $body, $small_outcome) = @{$case};
    prints $name, "$outcome, and on", "$setup print attempt(sub { $body });";
    next if !$Config{useithreads};
  SKIP: {
        skip "a small stack's bounds are known only on Linux", 1 if $^O ne 'linux';
        prints '... on a thread with 64 KiB of stack', ($small_outcome // $outcome) . ', and on',
            "use threads; $setup print threads->create({ stack_size => 64 << 10 }, \\&attempt, sub { $body })->join;";
    }
}

SKIP: {
    skip 'needs Linux, its own stack, and the right to chroot', 2 if $^O ne 'linux' || $ENV{TEXT_TMPL_TEST_WATCHED} || !chroot q{/};
    my $jailed = $setup . <<'PERL';
        write_file 'page', 'x';
        sub Again::print { $c->render_to($_[0], 'page') }
        $c->render_to(\*STDOUT, 'page');    # loads what is needed later
        chroot '.' or die "chroot: $!";
PERL
    prints 'where there is no /proc, the whole stack is used', 'xy, and on', $jailed . <<'PERL';
        $c->register_simple(h => sub { our $level++ < 900 ? $_[0]->parse_string('[h]') : 'y' });
        print attempt(sub { $c->parse_string('[h]') });
PERL
    prints '... and no more', 'xrefused, and on', $jailed . q{print attempt(sub { Again::print(bless [], 'Again') })};
}

done_testing;
