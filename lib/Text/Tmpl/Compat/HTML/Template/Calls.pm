package Text::Tmpl::Compat::HTML::Template::Calls;

# What the glue leaves to Perl, since a script's code may run in it: filters, lazy values, objects,
# ties, associated objects and a subclass's methods. It is HTML::Template's package so that Carp
# blames the script, and not a subclass.
## no critic (RequireUseWarnings) HTML::Template warns only under -w, and the pragma is slow to load.
use strict;

package HTML::Template;

my @CONTEXT_NAMES = qw(__first__ __inner__ __outer__ __last__ __odd__ __even__ __counter__ __index__);
my @ROW_OPTIONS   = qw(case_sensitive debug die_on_bad_params force_untaint loop_context_vars);
my $BAD_FILTER    = 'HTML::Template->new() : bad value set for filter parameter -';

# Dies at the script's line. A detail follows on a line of its own.
sub _refuse {
    my ($message, $detail) = @_;

    # A server may have left Carp behind, by chroot.
    my $has_carp = do {
        local ($@, $!, $SIG{__DIE__});    ## no critic (RequireInitializationForLocalVars)
        eval { require Carp };
    };
    die +($has_carp ? Carp::shortmess($message) : "$message\n") . (length $detail ? "\t$detail\n" : q{});    ## no critic (RequireCarping)
}

sub _read_and_filter {
    my ($self, $path, $most_bytes) = @_;
    my ($mode, $text) = ($self->{options}{open_mode}, q{});
    my $how = $mode ? "with mode $mode" : q{};
    $mode ||= '<';
    open my $file, $mode, $path or _refuse("HTML::Template->new() : Cannot open included file $path $how: $!");
    1 while read($file, $text, 1 << 16, length $text) && _size($text) <= $most_bytes;
    close $file;
    return _filter($self, $text);
}

sub _filter {
    my ($self, $text) = @_;
    for my $filter (@{ $self->{options}{filter} }) {
        my ($code, $format) = ref $filter eq 'CODE' ? ($filter, 'scalar') : _filter_parts($filter);
        my $has_run = eval {
            if ($format eq 'scalar') {
                $code->(\$text);
            }
            else {
                my @lines = map { "$_\n" } split /\n/, $text;
                $code->(\@lines);
                $text = join q{}, @lines;
            }
            1;
        };
        _refuse("HTML::Template->new() : fatal error occurred during filter call: $@") if !$has_run;
    }
    return $text // q{};
}

sub _filter_parts {
    my ($filter) = @_;
    _refuse("$BAD_FILTER must be a code ref or a hash ref.") if !ref $filter;
    _refuse("$BAD_FILTER must be code ref or hash ref")      if ref $filter ne 'HASH';
    my ($code, $format) = @{$filter}{qw(sub format)};
    _refuse(qq{$BAD_FILTER hash must contain "format" key and "sub" key.}) if !defined $code || !defined $format;
    _refuse(qq{$BAD_FILTER "format" must be either 'array' or 'scalar'})   if $format ne 'array' && $format ne 'scalar';
    _refuse(qq{$BAD_FILTER "sub" must be a code ref})                      if ref $code ne 'CODE';
    return ($code, $format);
}

# The argument of `param($reference)` as a plain hash.
sub _plain_hash {
    my ($reference) = @_;
    return { %{$reference} } if UNIVERSAL::isa($reference, 'HASH');    ## no critic (ProhibitUniversalIsa)
    return _refuse('HTML::Template->param() : Single reference arg to param() must be a hash-ref!  You gave me a '
          . ref($reference)
          . q{.});
}

# A plain copy of a value that counts as an array, or else undef.
sub _plain_array {
    my ($value) = @_;
    return ref $value eq 'ARRAY' || $value->isa('ARRAY') ? [ @{$value} ] : undef;
}

sub _path_names {
    my ($path) = @_;
    return [ map { "$_" } @{$path} ];
}

# For each name that the objects have, the last object that has it, and its spelling there.
sub _sources {
    my ($options) = @_;
    my %sources;
    for my $object (@{ $options->{associate} }) {
        $sources{ $options->{case_sensitive} ? $_ : lc } = [ $object, $_ ] for $object->param;
    }
    return \%sources;
}

sub _fill_from_associates {
    my ($self) = @_;
    my $sources = $self->{options}{_sources} || _sources($self->{options});
    for my $name (grep { $sources->{$_} } param($self)) {
        my ($object, $spelling) = @{ $sources->{$name} };
        $self->param($name, scalar $object->param($spelling)) if !defined $self->param($name);
    }
    return;
}

sub _print_to {
    my ($handle, $text) = @_;
    no strict 'refs';    ## no critic (ProhibitNoStrict) A handle may be given by name.
    return print {$handle} $text;
}

# The rest answer the executor's questions. Each gets the object, a reference to the parameter's
# own scalar, and a number that tells more about the tag.

# The value, with its code called.
sub _evaluate {
    my ($self, $parameter, $cache_option) = @_;
    my $value = ${$parameter};
    return $value if ref $value ne 'CODE';
    local $_;    ## no critic (RequireInitializationForLocalVars)
    $value = $value->($self);
    ${$parameter} = $value if $self->{options}{$cache_option};
    return $value;
}

sub _variable_text {
    my ($self, $parameter, $is_escaped) = @_;
    my $is_lazy = ref ${$parameter} eq 'CODE';
    my $value   = _evaluate($self, $parameter, 'cache_lazy_vars');
    my $level   = $self->{options}{force_untaint};
    if (($is_escaped ? $level > 1 : $level) && _is_tainted($value)) {
        my $fault =
          $is_lazy
          ? q{'force_untaint' option but coderef returns tainted value}
          : q{tainted value with 'force_untaint' option};
        _refuse("HTML::Template->output() : $fault");
    }
    return "$value";
}

sub _variable_truth {
    my ($self, $parameter) = @_;
    return !!_evaluate($self, $parameter, 'cache_lazy_vars');
}

sub _loop_truth {
    my ($self, $parameter, $is_unless) = @_;
    my $rows = _evaluate($self, $parameter, 'cache_lazy_loops');
    return !($is_unless && !defined $rows) && !!@{$rows};
}

sub _loop_as_variable {
    my ($self, $parameter, $is_plain) = @_;
    return q{} if $is_plain && !@{ _evaluate($self, $parameter, 'cache_lazy_loops') // [] };
    return _refuse('HTML::Template->output() : '
          . ($is_plain ? 'fatal error in loop output : ' : q{})
          . 'a TMPL_VAR has the name of a TMPL_LOOP');
}

sub _loop_text {
    my ($self, $parameter, $scope) = @_;
    local $_;    ## no critic (RequireInitializationForLocalVars)
    return
      eval { _rows_text($self, ${$parameter}, $scope) }
      // _refuse("HTML::Template->output() : fatal error in loop output : $@");
}

# Each row goes through `param`, `output` and `clear_params` of an object for the loop's body.
sub _rows_text {
    my ($self, $rows, $scope) = @_;
    my $body = $self->{text_tmpl_bodies}{$scope} ||= _new_body($self, $scope);
    clear_params($body);
    if (ref $rows eq 'CODE') {
        $rows = $rows->($body);
        _refuse('HTML::Template->output: TMPL_LOOP code reference did not return an ARRAY reference!')
          if ref $rows ne 'ARRAY';
    }

    my $options = $body->{options};
    my $outer   = $self->{options}{_outer};
    local $options->{_outer}    = $outer || $self->{options}{global_vars} ? [ @{ $outer || [] }, $self ] : undef;
    local $options->{associate} = [ @{$HTML::Template::_DEFAULT_ASSOCIATES}, @{ $options->{_outer} || [] } ];
    local $options->{_sources}  = _sources($options);

    my ($text, $index, $most_bytes) = (q{}, 0, _max_output($self));
    for my $given (@{$rows}) {
        my $row = $given;
        local @{ $row //= {} }{@CONTEXT_NAMES} = _context_values($index++, $#{$rows}) if $options->{loop_context_vars};
        $body->param($row);
        $text .= $body->output;
        $body->clear_params;

        # The engine reports the limit.
        last if _size($text) > $most_bytes;
    }
    return $text;
}

sub _new_body {
    my ($self, $scope) = @_;
    my $outer   = $self->{options};
    my %options = map { $_ => $outer->{$_} } @ROW_OPTIONS;
    $options{parent_global_vars} = $outer->{global_vars} || $outer->{parent_global_vars} || 0;
    $options{associate}          = [];
    my $body = _object($self->{text_tmpl_class}, \%options);
    _enter($self, $body, $scope);
    return $body;
}

sub _context_values {
    my ($index, $last) = @_;
    my $is_odd = $index % 2 == 0;
    my @place  = $index == 0 ? (1, 0, 1, $last == 0) : $index == $last ? (0, 0, 1, 1) : (0, 1, 0, 0);
    return (@place, $is_odd, !$is_odd, $index + 1, $index);
}

1;

__END__

=head1 NAME

Text::Tmpl::Compat::HTML::Template::Calls - the part of HTML::Template that runs a script's code (private)

=head1 DESCRIPTION

See L<Text::Tmpl::Compat::HTML::Template::Engine>.

=cut
