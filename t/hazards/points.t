# Each misdeed, at each point where the glue lets Perl code run, in a process of its own.
# A stray access seldom shows here by itself: xt/valgrind.t runs this file too.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Config;
use Hazard::Child qw(observed $EXIT_STATUS);
use Hazard::Points qw(points %held %unread);
use IO::Handle     ();
use Storable       qw(dclone);
use Test::More;
use TestContext qw(context enter_temp_dir write_file);

my $MAX_SECONDS = 60;

# `effect` is what the misdeed does to the call: by default, nothing.
my @MISDEEDS = (
    'does nothing' => { code   => sub { } },
    'dies'         => { effect => 'dies',  code => sub { die "on purpose\n" }, error => 'on purpose' },
    'exits'        => { effect => 'exits', code => sub { exit $EXIT_STATUS } },
    'leaves by last' => {
        effect => 'dies',
        error  => 'no way out',
        code   => sub { no warnings 'exiting'; last CALL },
    },
    'leaves by goto'      => { effect => 'dies',     error => 'no way out', code => sub { goto AFTER_CALL } },
    'destroys the tree'   => { effect => 'destroys', code  => \&destroy_tree },
    'frees the arguments' => { effect => 'frees',    code  => sub { %held = %unread = (); reuse_memory() } },
    'changes the arguments'      => { code => \&change_arguments },
    'renders the same tree'      => { code => \&reenter },
    'makes the tree move'        => { code => \&move_tree },
    "grows Perl's stacks"        => { code => sub { my @list = (0) x 20_000; recurse(90, @list) } },
    'reblesses the context'      => { code => \&rebless },
    'uses a copy of the context' => { code => \&use_copy },
    'forks'                      => { effect => 'forks', code => \&fork_and_wait },
    $Config{useithreads} ? ('starts a thread' => { code => \&use_thread }) : (),
);

sub expect {
    my ($got, $expected) = @_;
    $got //= 'undef';
    print "[got $got, not $expected]" if $got ne $expected;
    return;
}

# So that what has been freed is unlikely to keep its contents.
sub reuse_memory {
    my @contexts = map { context(v => 'reused', kept => 'reused') } 1 .. 3;
    my @strings  = map { '#' x $_ } 1 .. 300;
    return;
}

sub destroy_tree {
    $held{context}->destroy;
    return reuse_memory();
}

sub change_arguments {
    $_ = '#' x 5000 for @held{ grep { $_ ne 'context' } keys %held };
    return reuse_memory();
}

sub reenter {
    $held{context}->register_simple(again => sub { $_[0]->context_get_value('kept') });
    expect($held{context}->parse_string('[if "1"][again][endif]'), 'kept');
    return expect($held{context}->parse_file('missing'), 'undef');
}

# Enough to make every table grow, and to have the litter collected.
sub move_tree {
    my $context = $held{context};
    $context->set_data({ litter => [ map { { "n$_" => '#' x 9000 } } 1 .. 40 ] }) for 1 .. 4;
    $context->register_simple("tag$_" => sub { }) for 1 .. 40;
    return;
}

sub recurse {
    my ($levels) = @_;
    local $_ = $levels;
    return $levels && (1, recurse($levels - 1));
}

sub rebless {
    @Reblessed::ISA = (ref $held{context});
    bless $held{context}, 'Reblessed';
    return;
}

# The copy warns. Since Perl 5.42 a warning inside a __WARN__ handler goes to STDERR, whatever %SIG says.
sub use_copy {
    local $SIG{__WARN__} = 'DEFAULT';
    open(local *STDERR, '>', \my $warning) or die "STDERR: $!\n";    ## no critic (ProhibitBarewordFileHandles)
    my $copy = dclone($held{context});
    expect(Text::Tmpl::parse_string($copy, 'x'), 'undef');
    expect($warning =~ /ctx not magical/ ? 'a warning' : $warning, 'a warning');
    return $copy->destroy;
}

# The child finishes the call first, and then the parent.
sub fork_and_wait {
    my $pid = fork // die "fork: $!\n";
    return if !$pid;
    waitpid $pid, 0;
    return expect($?, 0);
}

sub use_thread {
    require threads;
    my $work = sub {
        my $output = $held{context}->parse_string('[echo $kept]');
        $held{context}->destroy;
        return $output;
    };
    return expect(scalar threads->create($work)->join, 'kept');
}

sub outcome_of {
    my ($call) = @_;
    my $outcome = 'jumped';
CALL: for (1) {
        $outcome = eval { 'gave ' . ($call->() // 'undef') } // "died: $@";
    }
AFTER_CALL:
    return $outcome =~ s/(?:Label not found|Can't find label|Can't "goto" out of).*/no way out/sr =~ s/\n//r;
}

sub state_of_tree {
    my $context = $held{context}                          // return 'freed';
    my $output  = $context->parse_string('[echo $kept]') // return 'errno ' . Text::Tmpl::errno();
    return "$output, v=" . ($context->context_get_value('v') // 'unset');
}

# No render may still count as under way.
sub has_all_levels {
    my $context = context()->set_options(max_depth => 3);
    return $context->parse_string('[if "1"][if "1"]x[endif][endif]') ? 'sound' : 'levels are lost';
}

my $is_case;
END { print '; ', has_all_levels() if $is_case }

sub prepare {
    %held   = (name => 'v', context => context(kept => 'kept'));
    %unread = (name => 'v', value   => 'x');
    return;
}

# What has run before the forks need not be loaded, or translated by valgrind, in each of them.
sub rehearse {
    my ($code) = @_;
    prepare();
    outcome_of($code);
    %held = ();
    return;
}

sub run_case {
    my ($point, $misdeed) = @_;
    $is_case = 1;
    alarm $MAX_SECONDS;
    open STDERR, '>&', \*STDOUT or die "STDERR: $!\n";
    $_->autoflush(1) for \*STDOUT, \*STDERR;
    local $SIG{__WARN__} = sub { print "[warned @_]" if $_[0] !~ /\(in cleanup\)/ };
    prepare();
    $Hazard::Points::MISDEED = $misdeed->{code};
    print outcome_of($point->{call});
    print $Hazard::Points::MISDEED ? '; the point was not reached' : '; ' . state_of_tree();
    exit 0;
}

sub expected {
    my ($point, $misdeed) = @_;
    my $effect = $misdeed->{effect} // 'none';
    return '; sound (status ' . ($EXIT_STATUS << 8) . ')' if $effect eq 'exits';

    my $result  = $effect eq 'destroys' && exists $point->{destroyed} ? 'destroyed' : 'gives';
    my $outcome = 'gave ' . ($point->{$result} // 'undef');
    my $v       = $point->{leaves} // 'unset';
    if ($effect eq 'dies' && !$point->{destructor}) {
        $outcome = "died: $misdeed->{error}";
        $v       = 'unset';
    }
    my $state = { destroys => 'errno 2', frees => 'freed' }->{$effect} // "kept, v=$v";
    return "$outcome; $state; sound" x ($effect eq 'forks' ? 2 : 1) . ' (status 0)';
}

enter_temp_dir();
write_file('secret.txt', 'secret');
write_file('long.tmpl',  '[echo $long][if "1"][echo $long][endif]');

rehearse($_) for \&reenter, \&move_tree, \&use_copy, \&change_arguments, \&has_all_levels;

my @points = points();
while (my ($where, $point) = splice @points, 0, 2) {
    rehearse($point->{call});
    my @misdeeds = @MISDEEDS;
    while (my ($what, $misdeed) = splice @misdeeds, 0, 2) {
    SKIP: {
            skip 'before 5.28 Perl itself crashes if a thread copies a :via handle', 1
              if $] < 5.028 && $point->{via} && $misdeed->{code} == \&use_thread;
            is observed(\&run_case, $point, $misdeed), expected($point, $misdeed), "$where $what";
        }
    }
}

done_testing;
