package Differential::Runner;

# Runs a generated script on whichever Text::Tmpl is loaded, and records its events: what each call
# returned or died with, what each handler was given, and each warning.
use strict;
use warnings;

use Text::Tmpl;

use Differential::Departures;
use Differential::Source qw(quote);
use Differential::Values qw(dualvar overloaded tied_hash tied_scalar upgraded used_as_number used_as_string);

# After this many calls the handlers do nothing, which ends the loops that they keep extending.
my $MAX_HANDLER_CALLS = 60;
my $IS_ORIGINAL       = Differential::Departures::is_original();
my $UNABLE_TO_PARSE   = 10;

my $errno_setter = Text::Tmpl->new;
my $run;    # the state of the script at hand

package Differential::Subclass {
    use parent -norequire, 'Text::Tmpl';

    sub set_value {
        my ($self, @arguments) = @_;
        $run->{subclass_calls}++;
        return $self->SUPER::set_value(@arguments == 2 ? @arguments : ());
    }
}

sub _describe {
    my ($value) = @_;
    return 'undef'    if !defined $value;
    return ref $value if ref $value;
    return (utf8::is_utf8($value) ? 'characters ' : '') . quote($value);
}

sub _record {
    my ($text, %more) = @_;
    return                             if $run->{departure};
    $text =~ s/ at \S.*? line \d+.*//s if $text =~ /^(?:warns|\w+ dies)/;
    push @{ $run->{events} }, { text => $text, %more };
    return;
}

sub _count_events { return scalar @{ $run->{events} } }

# Sets errno to a value that the method cannot give, and returns it.
sub _reset_errno {
    my ($method) = @_;
    $method eq 'alias_pair' ? $errno_setter->alias_simple(1, 2) : $errno_setter->alias_pair(1, 2, 3, 4);
    return Text::Tmpl::errno();
}

# errno is unspecified after a success. A render that stops half way has failed, whatever it returns.
sub _reports_failure {
    my ($method, $errno, @results) = @_;
    return $errno >= 8 && $errno <= $UNABLE_TO_PARSE if $method =~ /^parse_/;
    return @results && ($method eq 'context_get_value' ? !defined $results[0] : !$results[0]);
}

sub _after_registry_call {
    my ($context, $method, @arguments) = @_;
    $run->{departures}->note_success($method, @arguments);
    if ($run->{mark_echo} && $method eq 'remove_simple' && ($arguments[0] // '') eq 'echo') {
        $run->{departures}->watch_echo($context, \&_count_events) if $run->{echo_was_redefined};
    }
    Differential::Departures::protect_tag_lists($context) if $IS_ORIGINAL;
    return;
}

# --- The words of a script.

sub root {
    my ($class) = @_;
    my $root = ($class // 'Text::Tmpl')->new;
    $run->{departures}->register_markers($root)            if $run->{mark_data};
    $run->{departures}->watch_echo($root, \&_count_events) if $run->{mark_echo};
    Differential::Departures::protect_tag_lists($root)     if $IS_ORIGINAL;
    push @{ $run->{roots} }, $root;
    return $root;
}

# call(context, method, arguments...). Nothing happens if an earlier call failed to give the context.
sub call {    ## no critic (RequireArgUnpacking) - a copy of a literal undef is another argument to 0.33
    my ($context, $method) = (shift, shift);
    my $departures = $run->{departures};
    return undef if !defined $context || $run->{departure};
    return undef if $departures->would_leave_half_a_definition($method, @_);
    if ($IS_ORIGINAL) {
        $run->{departure} =
            Differential::Departures::departure_in_call($context, $run->{handler_depth}, $method, @_);
        return undef if $run->{departure};
    }

    if ($run->{keep_echo} && $run->{handler_depth} && $method =~ /^(?:register|alias)_simple$/) {
        my $new_name = $_[ $method eq 'alias_simple' ? 1 : 0 ] // '';
        return _record("$method is left out") if $new_name eq 'echo';
    }

    $run->{echo_was_redefined} = $departures->is_redefined('echo');
    my $data_depth = $departures->data_depth;
    my $unchanged  = _reset_errno($method);
    my @results;
    my $lived = eval { @results = $context->$method(@_); 1 };
    my ($error, $errno, $message) = ($@, Text::Tmpl::errno(), Text::Tmpl::strerror());
    $departures->note_end_of_render($data_depth, $lived && $errno == $UNABLE_TO_PARSE);

    if (!$lived) {
        _record("$method dies: " . (ref $error || $error));
        die $error if $run->{handler_depth};
        return undef;
    }
    _record(
        "$method gives (" . join(', ', map { _describe($_) } @results) . ')',
        errno  => "$errno, $message",
        failed => $errno != $unchanged && _reports_failure($method, $errno, @results),
    );
    _after_registry_call($context, $method, @_) if $method =~ /_(?:simple|pair)$/ && (!@results || $results[0]);
    return $results[0];
}

sub _handler {
    my ($code, $is_simple) = @_;
    return sub {
        my ($context, @arguments) = @_;
        return if ++$run->{handler_calls} > $MAX_HANDLER_CALLS;
        _record('a handler gets (' . join(', ', map { _describe($_) } @_) . ')');
        local $run->{handler_depth} = $run->{handler_depth} + 1;
        my $result = $code->(@_);
        return $result if !$is_simple || !$run->{mark_data};
        return $run->{departures}->mark_data($context, $result, _count_events());
    };
}

sub simple_handler { my ($code) = @_; return _handler($code, 1) }
sub pair_handler   { my ($code) = @_; return _handler($code, 0) }
sub calls          { return $run->{handler_calls} }

sub show {
    my @values = @_;
    return join '|', map { $_ // '~' } @values;
}

sub write_file {
    my ($path, $text) = @_;
    utf8::encode($text) if utf8::is_utf8($text);
    open my $file, '>:raw', $path or die "$path: $!\n";
    print {$file} $text;
    close $file or die "$path: $!\n";
    return;
}

# Returns the script's events, and with mark_data the first that came after malformed data.
# In 0.33 the events end at a departure that cannot be avoided, which is then named.
sub run_script {
    my (%request) = @_;
    unlink glob '{,lib/,lib/x-}f?.tmpl';
    $run = { %request, events => [], handler_calls => 0, handler_depth => 0 };
    $run->{departures} = Differential::Departures->new;

    local $ENV{TEXT_TMPL_OPTIONS} = 'max_expansion=20000000' if $request{without_budget};
    local $SIG{__WARN__} = sub { _record("warns: $_[0]") };
    eval "no warnings;\n$request{source};\n1"    ## no critic (ProhibitStringyEval) - the script is generated
        or _record("script dies: $@");
    $_->destroy for @{ $run->{roots} };          # their handlers refer to them, so nothing else would
    _record("the subclass's set_value ran $run->{subclass_calls} times") if $run->{subclass_calls};
    return {
        events         => $run->{events},
        departure      => $run->{departure},
        malformed_data => $run->{departures}->first_malformed_data
    };
}

1;
