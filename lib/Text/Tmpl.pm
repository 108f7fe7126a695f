package Text::Tmpl;

# Under CGI, loading is most of the cost, so nothing is loaded until it is needed: not even `warnings`.
## no critic (RequireUseWarnings)
use strict;

our $VERSION   = '1.00';
our @EXPORT_OK = qw(TEMPLATE_TRUE TEMPLATE_FALSE);

require XSLoader;
XSLoader::load(__PACKAGE__, $VERSION);

# A script may leave the directory that a relative @INC is good for. `_part` loads from here.
our $_library = substr __FILE__, 0, -length 'Text/Tmpl.pm';
$_library = _absolute_path($_library) if $_library !~ m{\A/};

sub TEMPLATE_TRUE ()  { '1' }    ## no critic (RequireFinalReturn) A constant has no `return`.
sub TEMPLATE_FALSE () { '0' }    ## no critic (RequireFinalReturn)

sub import {    ## no critic (RequireArgUnpacking)
    return if @_ == 1 && $_[0] eq __PACKAGE__;
    _load('Exporter.pm');
    goto &Exporter::import;
}

# Empty, so that Perl skips the call: magic frees the tree.
sub DESTROY { }

sub destroy {
    my ($self) = @_;
    our $is_destroying;
    if (!$is_destroying) {
        local $is_destroying = 1;
        $self->DESTROY;
    }
    _end_tree($self);
    return;
}

# `set_values` for subclasses, ties and overloading.
sub _set_each_value {
    my ($self, $values) = @_;
    if (!ref $self || ref $values ne 'HASH') {
        _fail(3, 'set_values takes a context and a reference to a hash');
        return 0;
    }
    for my $name (keys %{$values}) {
        next     if !defined $values->{$name};
        return 0 if !$self->set_value($name, $values->{$name});
    }
    return 1;
}

## no critic (RequireArgUnpacking) These only pass their arguments on.
sub raw            { return _part('Raw')->new(@_) }
sub last_error     { return _part('Error')->_new(_last_error()) }
sub render_to      { return _part('Stream')->_render_to(@_) }
sub inspect_file   { return _part('Inspect')->_file(@_) }
sub inspect_string { return _part('Inspect')->_string(@_) }
sub _plain_copy    { return _part('Data')->_plain_copy(@_) }

1;
