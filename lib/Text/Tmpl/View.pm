package Text::Tmpl::View;

use strict;
use warnings;
use Carp         qw(croak);
use Scalar::Util qw(blessed openhandle reftype weaken);
use Text::Tmpl   ();
use mro          ();

our $VERSION = '1.00';

# Defines `render`, `render_string` and `_stream`.
Text::Tmpl::_boot_view();

my @OWN_OPTIONS = qw(dir delimiters filters tags);

sub new {
    my ($class, @arguments) = @_;
    @arguments = %{ $arguments[0] } if @arguments == 1 && ref $arguments[0] eq 'HASH';
    croak 'Text::Tmpl::View: new takes pairs of a name and a value' if @arguments % 2;
    my %options = @arguments;
    my %own;
    @own{@OWN_OPTIONS} = delete @options{@OWN_OPTIONS};

    my $settings = Text::Tmpl::_view_settings(_folders($own{dir}));
    $settings->set_options(safe => 1, syntax => 'extended', encoding => 'UTF-8');
    _set_options($settings, %options);
    croak 'Text::Tmpl::View: the option "dir" is required; it names the folder of the templates' if !defined $own{dir};
    _set_delimiters($settings, $own{delimiters}) if defined $own{delimiters};

    my $self = bless { _settings => $settings }, ref $class || $class;
    $self->_register_methods;
    _register($settings, 'register_filter', filters => $own{filters});
    _register($settings, 'register_simple', tags    => $own{tags});
    return $self;
}

# The folders as the engine takes them: absolute, so that a later `chdir` does not move them.
sub _folders {
    my ($dir) = @_;
    return q{} if !defined $dir;
    my @folders = ref $dir eq 'ARRAY' ? @{$dir} : $dir;
    croak 'Text::Tmpl::View: the option "dir" takes a folder or a list of folders'
      if !@folders || grep { !defined || ref && !blessed $_ || !length || /\0/ } @folders;
    return join "\0", map { _absolute("$_") } @folders;
}

sub _absolute {
    my ($folder) = @_;
    utf8::encode($folder) if utf8::is_utf8($folder);
    return $folder =~ m{\A/} ? $folder : Text::Tmpl::_absolute_path($folder);
}

sub _set_options {
    my ($settings, %options) = @_;
    local $@;    ## no critic (RequireInitializationForLocalVars)
    return if eval { $settings->set_options(%options) };
    croak $@ =~ s/\AText::Tmpl:/Text::Tmpl::View:/r =~ s/ at \S+ line \d+.*\z//sr;
}

sub _set_delimiters {
    my ($settings, $pair) = @_;
    return if ref $pair eq 'ARRAY' && @{$pair} == 2 && 2 == grep({ length } @{$pair}) && $settings->set_delimiters($pair->[0], $pair->[1]);
    croak 'Text::Tmpl::View: the option "delimiters" takes [ OPEN, CLOSE ], and neither may be empty';
}

sub _register {
    my ($settings, $register, $option, $table) = @_;
    return                                                              if !defined $table;
    croak qq{Text::Tmpl::View: the option "$option" takes a hash of code} if ref $table ne 'HASH';
    for my $name (sort keys %{$table}) {
        croak qq{Text::Tmpl::View: "$name" in "$option" is not code} if (reftype $table->{$name} // q{}) ne 'CODE';
        $settings->$register($name, $table->{$name});
    }
    return;
}

# A subclass's tag_NAME, filter_NAME and rows_NAME. The engine finds the last among the filters.
sub _register_methods {
    my ($self) = @_;
    weaken(my $view = $self);
    my %names = map { $_ => 1 } map { _symbols_of($_) } @{ mro::get_linear_isa(ref $self) };
    for my $name (sort keys %names) {
        my ($kind, $word) = $name =~ /\A(tag|filter|rows)_(\w+)\z/ or next;
        my $method = $self->can($name)                             or next;
        my $register = $kind eq 'tag' ? 'register_simple' : 'register_filter';
        $self->{_settings}->$register($kind eq 'rows' ? "rows $word" : $word, sub { $view->$method(@_) });
    }
    return;
}

sub _symbols_of {
    my ($class) = @_;
    no strict 'refs';    ## no critic (ProhibitNoStrict) A symbol table is found by its name.
    return keys %{"${class}::"};
}

sub render_to {
    my ($self, $sink, $file, $data, @options) = @_;
    my $render = sub { _stream($self, $file, $data, $_[0]) };
    return Text::Tmpl::_part('Stream')->can('_send')->($render, $sink, @options) if !_is_psgi_writer($sink);
    $render->(
        sub {
            my ($text) = @_;
            utf8::encode($text) if utf8::is_utf8($text);
            $sink->write($text);
            return 1;
        }
    );
    return 1;
}

# A closed handle has both methods, and is refused like any other that cannot be written to.
sub _is_psgi_writer {
    my ($sink) = @_;
    return blessed $sink && !openhandle($sink) && !$sink->can('print') && $sink->can('write');
}

1;
