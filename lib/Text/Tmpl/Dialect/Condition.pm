package Text::Tmpl::Dialect::Condition;

use strict;
use warnings;
no warnings 'recursion';
use Opcode ();
use Safe;
use Text::Tmpl::Dialect::Capture;

our $VERSION = '1.00';

# Shared with the compartments: the elements' values, and the condition just compiled.
our (%values, $compiled);

my $MOST_KEPT = 1000;

# Safe allows these by default, though they reach the system.
my @SYSTEM_OPS = qw(prtf select sselect pipe_op sockpair dbmopen dbmclose tie untie setpgrp setpriority);

# After each call, Safe searches its compartment for methods that an object could carry out of it,
# which costs many times what a comparison does. Code without these operations calls no routine
# and makes no object, and so needs no search.
my @OBJECT_OPS = qw(bless qr entersub goto sort);

my (%compartments, %tests, $error);

sub holds {    ## no critic (RequireArgUnpacking)
    my $code = shift;
    my $test = $tests{$code} // _compile($code);
    %values = @_;
    my $holds = $test->();
    return $holds if defined $holds;
    warn "HTML::Chunks::Super: the condition ($code) failed: $error", $error =~ /\n\z/ ? '' : "\n";
    return 0;
}

# What the element would print, where that takes Perl to find out.
sub value_of {    ## no critic (RequireArgUnpacking)
    my ($engine, $name) = splice @_, 0, 2;
    my $extra = \@_;
    return Text::Tmpl::Dialect::Capture::printed_by(sub { $engine->outputData($name, @{$extra}) });
}

# A test returns 1 or 0, or undef with the reason in $error.
sub _compile {
    my ($code) = @_;
    %tests = () if keys %tests >= $MOST_KEPT;
    local ($@, $!);    ## no critic (RequireInitializationForLocalVars)

    my $plain = $compartments{plain} //= _compartment(@OBJECT_OPS);
    if (my $test = _compile_in($plain, $code)) {
        my ($root, $mask) = ($plain->root, $plain->mask);
        return $tests{$code} = sub { Opcode::_safe_call_sv($root, $mask, $test) };
    }
    my $general = $compartments{general} //= _compartment();
    if (my $test = _compile_in($general, $code)) {
        return $tests{$code} = $general->wrap_code_ref($test);
    }
    my $reason = "$@";
    return $tests{$code} = sub { $error = $reason; return };
}

sub _compartment {
    my (@denied) = @_;
    my $compartment = Safe->new;
    $compartment->deny(@SYSTEM_OPS, @denied);
    $compartment->share_from(__PACKAGE__, [qw(%values $compiled)]);

    # Before any code runs there: Perl forgets the script's signal handlers when it makes a %SIG of its own.
    *{ $compartment->varglob('SIG') } = {};
    return $compartment;
}

sub _compile_in {
    my ($compartment, $code) = @_;
    local $SIG{__DIE__} = 'DEFAULT';
    undef $compiled;

    # Chunks from files are tainted, and their conditions must run all the same.
    my ($untainted) = $code =~ /\A(.*)\z/s;
    $compartment->reval("\$compiled = sub { $untainted\n}; 1") or return;
    my $condition = $compiled;
    return sub {
        local $@ = '';
        my $holds = eval { $condition->() ? 1 : 0 };
        $error = "$@" if !defined $holds;
        return $holds;
    };
}

1;

__END__

=head1 NAME

Text::Tmpl::Dialect::Condition - run the conditions of HTML::Chunks::Super (private)

=head1 DESCRIPTION

The glue calls C<holds($code, %values)> for each condition that it meets, and
C<value_of($engine, $name, @extra)> for each element in it that is not plain text.

=cut
