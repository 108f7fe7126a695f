# Each misdeed, at each point where a view lets Perl code run, in a process of its own.
# A stray access seldom shows here by itself: xt/valgrind.t runs this file too.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use Config;
use Hazard::Child qw(observed $EXIT_STATUS);
use Hazard::Points     qw(%held);
use Hazard::ViewPoints qw(view_points prepare_view);
use IO::Handle         ();
use Scalar::Util       qw(reftype);
use TestContext        qw(enter_temp_dir);
use TestView           qw(view);

my $MAX_SECONDS = 120;

# `outcome` is what the misdeed does to the call: by default, nothing. After a change to the data, any page will do.
my @MISDEEDS = (
    'does nothing'         => { code    => sub { } },
    'dies'                 => { outcome => 'died: on purpose', code => sub { die "on purpose\n" } },
    'exits'                => { outcome => 'exits',            code => sub { exit $EXIT_STATUS } },
    'leaves by last'       => { outcome => 'died: no way out', code => sub { no warnings 'exiting'; last CALL } },
    'drops all references' => { code    => sub { %held = (); reuse_memory() } },
    'empties the data'     => { outcome => 'any', code => sub { each_container(\&empty) } },
    'overwrites the data'  => { outcome => 'any', code => sub { each_container(\&overwrite) } },
    'makes the data move'  => { outcome => 'any', code => sub { each_container(\&grow) } },
    'ties the data'        => { outcome => 'any', code => sub { each_container(\&tie_up) } },
    'blesses the data'     => { outcome => 'any', code => sub { each_container(sub { bless $_[0], 'Reblessed' }) } },
    'guts the view'        => { outcome => 'any', code => sub { %{ $held{view} } = (); reuse_memory() } },
    'renders again'        => { code    => \&reenter },
    "grows Perl's stacks"  => { code    => sub { my @list = (0) x 20_000; recurse(90, @list) } },
    'forks'                => { forks   => 1, code => \&fork_and_wait },
    $Config{useithreads} ? ('starts a thread' => { code => sub { require threads; threads->create(\&reenter)->join } }) : (),
);

# So that what has been freed is unlikely to keep its contents.
sub reuse_memory {
    my @values = map { ('#' x $_, [ ('#') x $_ ], { $_ => '#' }) } 1 .. 100;
    return;
}

sub containers_in {
    my ($value) = @_;
    my $type = reftype $value // q{};
    no overloading;
    return $type eq 'HASH' && !tied %{$value} ? ($value, map { containers_in($_) } values %{$value})
        : $type eq 'ARRAY' && !tied @{$value} ? ($value, map { containers_in($_) } @{$value} > 9 ? $value->[0] : @{$value})
        :                                       ();
}

sub each_container {
    my ($misdeed) = @_;
    $misdeed->($_) for containers_in($held{data});
    return reuse_memory();
}

sub empty {
    my ($container) = @_;
    no overloading;
    return reftype $container eq 'HASH' ? undef %{$container} : undef @{$container};
}

sub overwrite {
    my ($container) = @_;
    no overloading;
    $_ = ref $_ ? '#' x 500 : [] for reftype $container eq 'HASH' ? values %{$container} : @{$container};
    return;
}

sub grow {
    my ($container) = @_;
    no overloading;
    return @{$container}{ 1 .. 200 } = () if reftype $container eq 'HASH';
    return unshift @{$container}, (undef) x 200;
}

sub tie_up {
    my ($container) = @_;
    no overloading;
    return reftype $container eq 'HASH' ? tie %{$container}, 'Hazard::Tie', 1 : tie @{$container}, 'Hazard::Tie', 1;
}

sub reenter {
    my $page = $held{view}->render_string('[$h | json | raw][loop $rows][$n | same][endloop]', $held{data});
    print "[got $page]" if $page ne '{"k":"KK"}aabb';
    local $@;    ## no critic (RequireInitializationForLocalVars)
    print '[no error]' if eval { $held{view}->render_string('[loop $rows][$item][endloop]', $held{data}) };
    return;
}

sub recurse {
    my ($levels) = @_;
    return $levels && (1, recurse($levels - 1));
}

# The child finishes the call first, and then the parent.
sub fork_and_wait {
    my $pid = fork // die "fork: $!\n";
    return if !$pid;
    waitpid $pid, 0;
    return $? && print "[status $?]";
}

# No render may still count as under way.
sub has_all_levels {
    return eval { view(max_depth => 3)->render_string('[loop $x][loop $x][endloop][endloop]sound', { x => [1] }) } // $@;
}

my $is_case;
END { print '; ', has_all_levels() if $is_case }

sub run_case {
    my ($point, $misdeed) = @_;
    $is_case = 1;
    alarm $MAX_SECONDS;
    open STDERR, '>&', \*STDOUT or die "STDERR: $!\n";
    $_->autoflush(1) for \*STDOUT, \*STDERR;
    local $SIG{__WARN__} = sub { print "[warned @_]" if $_[0] !~ /\(in cleanup\)/ && ($misdeed->{outcome} // q{}) ne 'any' };
    my ($call, $page) = prepare_view($point);
    $Hazard::Points::MISDEED = $misdeed->{code};
    my $outcome = 'jumped';
CALL: for (1) {
        $outcome = eval { my $got = $call->(); $got eq $page ? 'right' : "gave $got" } // "died: $@";
    }
    $outcome = 'any' if ($misdeed->{outcome} // q{}) eq 'any' && $outcome !~ /panic|internal/i;
    print $outcome =~ s/Label not found.*/no way out/sr =~ s/\n//r, $Hazard::Points::MISDEED ? '; the point was not reached' : q{};
    exit 0;
}

sub expected {
    my ($point, $misdeed) = @_;
    my $outcome = $misdeed->{outcome} // 'right';
    return '; sound (status ' . ($EXIT_STATUS << 8) . ')' if $outcome eq 'exits';
    $outcome = 'right'                                    if $outcome =~ /\Adied/ && $point->{destructor};
    return "$outcome; sound" x ($misdeed->{forks} ? 2 : 1) . ' (status 0)';
}

enter_temp_dir();

# What has run before the forks need not be loaded, or translated by valgrind, in each of them.
has_all_levels();
(prepare_view({}))[0]->();
reenter();
%held = ();

my @points = view_points();
while (my ($where, $point) = splice @points, 0, 2) {
    my @misdeeds = @MISDEEDS;
    while (my ($what, $misdeed) = splice @misdeeds, 0, 2) {
        is observed(\&run_case, $point, $misdeed), expected($point, $misdeed), "$where $what";
    }
}

done_testing;
