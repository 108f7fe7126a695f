package Text::Tmpl::Compat::HTML::Template::Original;

# Gives the original HTML::Template to a subclass that reaches into its internals. Both then live in
# the one package: its private methods stay, and our public ones pass its objects on.
## no critic (RequireUseWarnings) HTML::Template warns only under -w, and the pragma is slow to load.
## no critic (ProhibitNoStrict ProhibitProlongedStrictureOverride) Methods are looked up and put back by name.
use strict;

package HTML::Template;

my @PUBLIC =
  qw(new new_file new_filehandle new_array_ref new_scalar_ref config associateCGI param clear_params output query);
my @PRIVATE = qw(
  _cache_key _call_filters _commit_to_cache _commit_to_file_cache _fetch_from_cache _fetch_from_file_cache
  _fetch_from_shared_cache _find_file _find_param _get_cache_filename _globalize_vars _init _init_template _mtime
  _new_from_loop _normalize_options _parse _unglobalize_vars
);

# What stands in an object where the original keeps its parsed template.
my $NO_INTERNALS = bless \my $nothing, 'HTML::Template::NoInternals';

my (%internals_used_by, %original_method);

# The size of the package when it last had no private method.
my $harmless_symbols = 0;

# The rows of its loops keep this class, even if the object is blessed anew.
sub _object {
    my ($class, $options) = @_;
    my %fields =
      (options => $options, text_tmpl_class => $class, param_map => $NO_INTERNALS, parse_stack => $NO_INTERNALS);
    return bless \%fields, $class;
}

sub _needs_original {
    my ($class) = @_;
    _refuse_patches() if keys %HTML::Template:: != $harmless_symbols;
    return $class ne __PACKAGE__ && !ref $class && ($internals_used_by{$class} //= _internal_used_by($class));
}

# A script may put its own private method into this package, which ours would never call.
sub _refuse_patches {
    my @named = grep { exists $HTML::Template::{$_} } @PRIVATE;
    $harmless_symbols = keys %HTML::Template:: if !@named;
    my ($patched) = grep { defined &{$_} && \&{$_} != ($original_method{$_} // 0) } @named;
    return if !$patched;
    return _refuse("HTML::Template's internal $patched has been replaced, but Text::Tmpl::Compat never calls it. "
          . 'Run this script with the original');
}

# The first private method that the class overrides, or field that its source names; or else ''.
sub _internal_used_by {
    my ($class) = @_;
    for my $ancestor (_ancestors($class)) {
        last if $ancestor eq __PACKAGE__;
        no strict 'refs';
        my ($method) = grep { defined &{"${ancestor}::$_"} } @PRIVATE;
        my $internal = $method || _internal_named_in($INC{ $ancestor =~ s{::}{/}gr . '.pm' });
        return $internal if $internal;
    }
    return q{};
}

sub _internal_named_in {
    my ($path) = @_;
    local ($!, $.);    ## no critic (RequireInitializationForLocalVars)
    local $/ = undef;
    return if !defined $path || !-f $path;
    open my $file, '<', $path or return;
    my $source = <$file>;
    close $file;
    my $methods = join q{|}, @PRIVATE;
    return $source =~ /\{\W?(param_map|parse_stack)\W?\}|->($methods)\b/ ? $+ : undef;
}

sub _new_original {
    my ($class, $defaults, @arguments) = @_;
    _load_original($class) if !%original_method;
    my @defaults = map { defined $defaults->{$_} ? ($_, $defaults->{$_}) : () } keys %{$defaults};
    return $original_method{new}->($class, (map { ref eq 'ARRAY' ? [ @{$_} ] : $_ } @defaults), @arguments);
}

sub _load_original {
    my ($class) = @_;
    my ($path)  = grep { -f } map { "$_/HTML/Template.pm" } grep { !ref } @INC;
    _refuse("$class uses HTML::Template's internal $internals_used_by{$class}, which Text::Tmpl::Compat does not have. "
          . 'Install the original HTML::Template, which will then serve this class')
      if !$path;
    no strict 'refs';
    my %ours = map { $_ => \&{$_} } @PUBLIC;
    local ($@, $HTML::Template::VERSION);    ## no critic (RequireInitializationForLocalVars)
    local $^W = 0;
    my $is_loaded = do($path =~ m{\A/} ? $path : "./$path");
    %original_method = map { $_ => \&{$_} } @PUBLIC, @PRIVATE if $is_loaded;
    *{$_} = $ours{$_} for @PUBLIC;
    return $is_loaded || _refuse("$path cannot be loaded: " . ($@ || $!));
}

# The glue calls this for an object that it has not made.
sub _call_original {    ## no critic (RequireArgUnpacking)
    my $method = shift;
    goto &{ $original_method{$method} } if %original_method && ref $_[0] && ref $_[0]{param_map} eq 'HASH';
    return _refuse(
        "HTML::Template->$method() : this is not an object that new() has made. A deep copy of one does not work");
}

# Subclasses name these as they are compiled, before anything shows that they need the original.
## no critic (RequireFinalReturn)
sub HTML::Template::LOOP::TEMPLATE_HASH () { 0 }
sub HTML::Template::LOOP::PARAM_SET ()     { 1 }

package HTML::Template::NoInternals;

# What `use overload` would do, which takes longer to load than all of this.
# Before Perl 5.18 it must come before the `bless`.
BEGIN {
    no strict 'refs';
    *{ __PACKAGE__ . "::$_" } = sub { }
      for '((', '()';
    ${ __PACKAGE__ . '::()' } = 1;
    ${ __PACKAGE__ . '::OVERLOAD' }{dummy}++ if $] < 5.018;
    *{ __PACKAGE__ . "::$_" } = sub {
        HTML::Template::_refuse(
                "HTML::Template's internal param_map and parse_stack are not there under Text::Tmpl::Compat. "
              . 'Use param() and query(), or run this script with the original');
      }
      for '(%{}', '(@{}';
}

1;

__END__

=head1 NAME

Text::Tmpl::Compat::HTML::Template::Original - the original HTML::Template, for subclasses that need it (private)

=head1 DESCRIPTION

See L<Text::Tmpl::Compat::HTML::Template::Engine>.

=cut
