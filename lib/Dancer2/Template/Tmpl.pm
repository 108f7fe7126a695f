package Dancer2::Template::Tmpl;

# The template engine `tmpl` for Dancer2, over one Text::Tmpl::View.
use strict;
use warnings;
use Moo;

use File::Spec;
use Text::Tmpl::View;

with 'Dancer2::Core::Role::Template';

our $VERSION = '1.00';

has '+default_tmpl_ext' => (lazy    => 1, default => sub { $_[0]->config->{extension} || 'tmpl' });
has '+engine'           => (clearer => '_clear_engine');
has '_folders'          => (is      => 'lazy', clearer => '_clear_folders');

# `set views => ...` may come at any time.
has '+views' => (trigger => sub { $_[0]->_clear_engine; $_[0]->_clear_folders });

# A bad option stops the application now, not its first request.
sub BUILD {
    my ($self) = @_;
    Text::Tmpl::View->new(dir => File::Spec->devnull, $self->_options);
    return;
}

sub _options {
    my ($self) = @_;
    my %options = (encoding => $self->charset || 'UTF-8', %{ $self->config });

    # These two are Dancer2's own.
    delete @options{qw(extension layout)};
    return %options;
}

sub _build__folders {
    my ($self) = @_;
    my $more = $self->config->{dir};
    return [ map { File::Spec->rel2abs("$_") } $self->views // (), ref $more eq 'ARRAY' ? @{$more} : $more // () ];
}

sub _build_engine {
    my ($self) = @_;
    return Text::Tmpl::View->new($self->_options, dir => @{ $self->_folders } ? $self->_folders : File::Spec->devnull);
}

sub render {
    my ($self, $template, $tokens) = @_;
    my $data = ref $tokens eq 'HASH' ? $tokens : { %{ $tokens // {} } };
    return $self->engine->render_string(${$template}, $data) if ref $template eq 'SCALAR';
    return $self->engine->render($template, $data);
}

sub render_layout {
    my ($self, $layout, $tokens, $content) = @_;
    return $self->render($self->layout_pathname($layout), { %{$tokens}, content => Text::Tmpl::raw($content) });
}

# The view searches its folders, so a path is only a name, as in Dancer2's engine for Template Toolkit.
sub view_pathname {
    my ($self, $view) = @_;
    return $self->_template_name($view);
}

sub layout_pathname {
    my ($self, $layout) = @_;
    return join '/', $self->layout_dir // 'layouts', $self->_template_name($layout);
}

sub pathname_exists {
    my ($self, $name) = @_;
    return $name !~ /\0/ && scalar grep { -f "$_/$name" } @{ $self->_folders };
}

1;
