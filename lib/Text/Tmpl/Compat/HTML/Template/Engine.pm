package Text::Tmpl::Compat::HTML::Template::Engine;

# HTML::Template's constructors and options. `param`, `query` and `output` are in xs/html_template/.
## no critic (RequireUseWarnings) HTML::Template warns only under -w, and the pragma is slow to load.
use strict;
use XSLoader;
use Text::Tmpl::Compat::HTML::Template::Calls;
use Text::Tmpl::Compat::HTML::Template::Original;

our $VERSION = '1.00';

XSLoader::load(__PACKAGE__, $VERSION);

package HTML::Template;

$HTML::Template::VERSION = '2.97';

my @CACHES = qw(cache blind_cache file_cache shared_cache double_cache double_file_cache);
my @LISTS  = qw(associate filter path);

my %DEFAULTS = (
    (map { $_ => [] } @LISTS),
    (map { $_ => 1 } qw(die_on_bad_params die_on_missing_include strict)),
    (map { $_ => 0 } @CACHES, qw(cache_lazy_loops cache_lazy_vars ipc_max_size)),
    (map { $_ => 0 } qw(cache_debug debug memory_debug shared_cache_debug stack_debug timing)),
    (map { $_ => 0 } qw(case_sensitive force_untaint global_vars loop_context_vars no_includes)),
    (map { $_ => 0 } qw(search_path_on_include utf8 vanguard_compatibility_mode)),
    file_cache_dir      => q{},
    file_cache_dir_mode => oct 700,
    ipc_key             => 'TMPL',
    ipc_mode            => oct 666,
    ipc_segment_size    => 65_536,
    max_includes        => 10,
    open_mode           => q{},
);

# These serve the rows of loops too.
our $_DEFAULT_ASSOCIATES = $DEFAULTS{associate};

my %READERS = (
    scalarref  => sub { ${ $_[0] } },
    arrayref   => sub { join q{}, @{ $_[0] } },
    filehandle => sub { local $/ = undef; scalar readline $_[0] },
);

my $NEW = 'HTML::Template->new';

sub new {    ## no critic (RequireArgUnpacking)
    my $class = shift;
    return _new_original($class, \%DEFAULTS, @_) if _needs_original($class);
    my $options = _options(\%DEFAULTS, @_);
    my $self    = _object($class, $options);

    _take_type($options) if exists $options->{type};
    _refuse("$NEW() : 'force_untaint' option set but perl does not run in taint mode!")
      if $options->{force_untaint} && !${^TAINT};
    ref $_ eq 'ARRAY' or $_ = [$_] for @{$options}{@LISTS};
    _check_associate($_) for @{ $options->{associate} };
    my $source = _source($options);
    _take_caches($options, $source)   if grep { $_ } @{$options}{@CACHES};
    _take_default_escape($options)    if $options->{default_escape};
    _take_utf8($options)              if $options->{utf8};
    $options->{die_on_bad_params} = 0 if $options->{vanguard_compatibility_mode};

    my $text       = $source eq 'filename' ? undef : _filter($self, $READERS{$source}->(delete $options->{$source}));
    my $was_cached = _load($self, $options, $text);
    delete $options->{filter};
    _report_load($options, $was_cached) if $options->{cache_debug} || $options->{debug};
    return $self;
}

## no critic (RequireArgUnpacking) These only pass their arguments on.
sub new_file       { return shift->new(filename   => @_) }
sub new_filehandle { return shift->new(filehandle => @_) }
sub new_array_ref  { return shift->new(arrayref   => @_) }
sub new_scalar_ref { return shift->new(scalarref  => @_) }

sub config {
    my (undef, %given) = @_;
    for my $name (grep { exists $given{$_} } @LISTS) {
        my $more = delete $given{$name};
        push @{ $DEFAULTS{$name} }, ref $more eq 'ARRAY' ? @{$more} : $more;
    }
    @DEFAULTS{ keys %given } = values %given;
    return %DEFAULTS;
}

sub associateCGI {
    my ($self, $query) = @_;
    _refuse("Warning! non-CGI object was passed to HTML::Template::associateCGI()!\n") if ref $query ne 'CGI';
    $self->{options}{associate} = [ @{ $self->{options}{associate} }, $query ];
    return 1;
}

sub _take_type {
    my ($options) = @_;
    _refuse("$NEW() called with 'type' parameter set, but no 'source'!") if !exists $options->{source};
    my $type = delete $options->{type};
    _refuse("$NEW() : type parameter must be set to 'filename', 'arrayref', 'scalarref' or 'filehandle'!")
      if $type ne 'filename' && !$READERS{$type};
    $options->{$type} = delete $options->{source};
    return;
}

sub _check_associate {
    my ($object) = @_;
    return if defined $object->can('param');
    return _refuse("$NEW called with associate option, containing object of type "
          . ref($object)
          . ' which lacks a param() method!');
}

# The name of the one option that gives the template.
sub _source {
    my ($options) = @_;
    my @sources = grep { exists $options->{$_} } qw(filename scalarref arrayref filehandle);
    _refuse("$NEW called with multiple (or no) template sources specified!  A valid call to new() has exactly one "
          . q{filename => 'file' OR exactly one scalarref => \$scalar OR exactly one arrayref => \@array }
          . q{OR exactly one filehandle => *FH})
      if @sources != 1;
    _refuse("$NEW called with empty filename parameter!") if $sources[0] eq 'filename' && !length $options->{filename};
    return $sources[0];
}

# One cache serves all of these options. Their rules stay, so that a script can go back.
sub _take_caches {
    my ($options, $source) = @_;
    _refuse('Cannot have caching when template source is not file') if $source ne 'filename';
    $options->{cache} ||= 1;
    $options->{shared_cache} = 1 if $options->{double_cache};
    $options->{file_cache}   = 1 if $options->{double_file_cache};
    _refuse('You must specify the file_cache_dir option if you want to use file_cache.')
      if $options->{file_cache} && !length $options->{file_cache_dir};
    return;
}

sub _take_default_escape {
    my ($options) = @_;
    my $escape = $options->{default_escape} = uc $options->{default_escape};
    return if $escape =~ /\A(?:NONE|HTML|URL|JS)\z/;
    return _refuse(
        "$NEW(): Invalid setting for default_escape - '$escape'.  Valid values are 'none', 'html', 'url', or 'js'.");
}

sub _take_utf8 {
    my ($options) = @_;
    _refuse("$NEW(): utf8 and open_mode cannot be used at the same time") if $options->{open_mode};
    $options->{open_mode} = '<:encoding(UTF-8)';
    return;
}

sub _report_load {
    my ($options, $was_cached) = @_;
    my $event = ($options->{file_cache} ? 'FILE ' : q{}) . ($was_cached ? 'CACHE HIT' : 'CACHE LOAD');
    my $file  = $options->{filepath} // 'a string';
    print {*STDERR} "### HTML::Template Cache Debug ### $event : $file\n"
      if $options->{cache_debug} && $options->{cache};
    print {*STDERR} "### HTML::Template Debug ### $file : ", ($was_cached ? 'cached' : 'parsed'), "\n"
      if $options->{debug};
    return;
}

1;

__END__

=head1 NAME

Text::Tmpl::Compat::HTML::Template::Engine - HTML::Template on Text::Tmpl's engine

=head1 SYNOPSIS

    use Text::Tmpl::Compat 'HTML::Template';
    use HTML::Template;

    my $template = HTML::Template->new(scalarref => \'Hello, <TMPL_VAR name ESCAPE=HTML>!');
    $template->param(name => 'Ann & Bo');
    print $template->output;    # Hello, Ann &amp; Bo!

=head1 DESCRIPTION

This module defines the class HTML::Template, with the interface of its version
2.97. Do not load it yourself: name HTML::Template to L<Text::Tmpl::Compat>.

HTML::Template's own manual describes the tags, methods and options.
F<docs/html-template.md> says how to switch and go back, and lists every
difference.

=cut
