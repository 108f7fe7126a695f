package Mojolicious::Plugin::Tmpl;

# The handler `tmpl` for Mojolicious, over one Text::Tmpl::View.
use strict;
use warnings;
use parent 'Mojolicious::Plugin';

use File::Spec;
use Mojo::Exception;
use Mojo::File   qw(tempdir);
use Mojo::Loader qw(data_section);
use Mojo::Util   qw(encode);
use Scalar::Util qw(blessed refaddr);
use Text::Tmpl::View;

our $VERSION = '1.00';

# The controller of the render under way, for the helpers.
our $_controller;

# A helper of such a name would hide the language's own tag.
my %IS_BUILT_IN = map { ($_ => 1, "end$_" => 1) }
  qw(block comment debug echo else elsif extends if ifn include loop parent section set value);

sub register {
    my ($self, $app, $config) = @_;
    my %options = %{ $config // {} };
    my $name    = $self->{name} = delete $options{name} // 'tmpl';
    $self->{options} = \%options;

    # A bad option stops the application now, not its first request.
    Text::Tmpl::View->new(dir => File::Spec->devnull, %options);

    $app->renderer->add_handler($name => sub { $self->_render(@_) });
    _answer_missing_with_404($app, $name);
    return $self;
}

sub _render {
    my ($self, $renderer, $c, $output, $options) = @_;
    my ($site, $inline) = ($self->_site($renderer), $options->{inline});
    my $file = defined $inline ? undef : $renderer->template_name($options);

    # Without output, Mojolicious takes the template to be missing.
    return if !defined $inline && !(defined $file && grep { -f "$_/$file" } @{ $site->{folders} });

    local $_controller = $c;
    my ($view, $data) = ($site->{view}, _data($c->stash, $file));
    return if eval { ${$output} = defined $inline ? $view->render_string($inline, $data) : $view->render($file, $data); 1 };
    die _exception($@, $site, $inline);
}

sub _data {
    my ($stash, $file) = @_;
    my %data = map { $_ => _marked($stash->{$_}) } grep { !/\Amojo\./ && $_ ne 'cb' } keys %{$stash};

    # Mojolicious holds the page under this key while it renders the layouts, and whatever those render to a string.
    my $blocks = $stash->{'mojo.content'};
    return \%data if !$blocks || !exists $blocks->{content};
    my $is_part = $stash->{'mojo.string'} && ($file // q{}) !~ m{\Alayouts/};
    $data{content} = Text::Tmpl::raw($blocks->{content} // q{}) if !($is_part && exists $data{content});
    return \%data;
}

# A byte stream is Mojolicious's mark for finished markup.
sub _marked {
    my ($value) = @_;
    return ref $value eq 'Mojo::ByteStream' ? Text::Tmpl::raw($value) : $value;
}

# The view and its folders. An application may add paths, classes and helpers at any time.
sub _site {
    my ($self, $renderer) = @_;
    my $key = join "\0", @{ $renderer->paths }, @{ $renderer->classes }, $renderer->encoding // q{},
      scalar keys %{ $renderer->helpers };

    # The system may clear out old temporary files under a server that stays up.
    my $site = $self->{site};
    return $site if $site && $site->{key} eq $key && !grep { !-O } @{ $site->{copies} };

    my %options = (encoding => $renderer->encoding || 'none', %{ $self->{options} });
    $site = { key => $key, $self->_copy_data_sections($renderer, $options{encoding}) };
    my @more    = ref $options{dir} eq 'ARRAY' ? @{ $options{dir} } : $options{dir} // ();
    my @folders = map { File::Spec->rel2abs("$_") } @{ $renderer->paths }, @more, $site->{scratch} // ();
    $site->{folders} = \@folders;
    $site->{view}    = Text::Tmpl::View->new(
        %options,
        dir     => @folders ? \@folders : File::Spec->devnull,
        filters => { _marking($options{filters}) },
        tags    => { _helper_tags($renderer), _marking($options{tags}) },
    );
    return $self->{site} = $site;
}

# A view includes and extends files, so the templates of __DATA__ become files in a private folder.
sub _copy_data_sections {
    my ($self, $renderer, $encoding) = @_;
    my %texts = map { %{ data_section($_) } } reverse @{ $renderer->classes };
    my @names = grep { /\.\Q$self->{name}\E\z/ && !m{(?:\A|/)\.\./} } keys %texts;
    return (copies => []) if !@names;

    my $scratch = tempdir('tmpl-XXXXXXXX', TMPDIR => 1);
    for my $name (@names) {
        my $file = $scratch->child($name);
        $file->dirname->make_path;

        # The byte-order mark wins over the encoding of the other files.
        my $handle = $file->open('>:raw');
        print {$handle} $encoding eq 'none' ? $texts{$name} : encode('UTF-8', "\x{FEFF}$texts{$name}");
        close $handle or die "$file: $!\n";
    }
    return (scratch => $scratch, copies => [ "$scratch/$names[0]" ]);
}

sub _marking {
    my ($table) = @_;
    my %marking;
    while (my ($name, $code) = each %{ $table // {} }) {
        $marking{$name} = sub { _marked(scalar $code->(@_)) };
    }
    return %marking;
}

sub _helper_tags {
    my ($renderer) = @_;

    # The helper `include` is this method by a name that is taken.
    my %tags = (render_to_string => sub { _call_helper('include', @_) });
    for my $name (grep { /\A\w+\z/ && !$IS_BUILT_IN{$_} } keys %{ $renderer->helpers }) {
        $tags{$name} = sub { _call_helper($name, @_) };
    }
    return %tags;
}

sub _call_helper {
    my ($name, $named, @arguments) = @_;
    my $c      = $_controller;
    my $helper = $c->app->renderer->helpers->{$name};

    # A content block is printed as markup, so text is escaped on its way in.
    if ($name =~ /\Acontent(?:_for|_with)?\z/ && @arguments > 1) {
        $c->$helper($arguments[0], Text::Tmpl::escape($arguments[1]));
        return q{};
    }
    my $result = $c->$helper(@arguments, map { $_ => $named->{$_} } sort keys %{$named});

    # Those that set something, such as `layout` and `title`, return the controller.
    return ref $result && refaddr $result == refaddr $c ? q{} : _marked($result);
}

# A template's error, with the lines around it for the development page.
sub _exception {
    my ($error, $site, $inline) = @_;
    return $error if !(blessed $error && $error->isa('Text::Tmpl::Error'));
    my $exception = Mojo::Exception->new;
    if (defined $error->line) {
        $exception->message(sprintf 'at %s line %d', $error->file, $error->line)->inspect($inline // ());
    }
    my $text = "$error";
    $text =~ s{\Q$site->{scratch}\E/}{__DATA__/}g if $site->{scratch};
    return $exception->message($text)->trace;
}

# Mojolicious once did this itself, and now dies with one of these messages.
sub _answer_missing_with_404 {
    my ($app, $name) = @_;
    my $reply = $app->renderer->get_helper('reply.exception');
    $app->helper(
        'reply.exception' => sub {
            my ($c, @arguments) = @_;
            my $is_missing = ($arguments[0] // q{}) =~ /\A(?:Could not render a response|Route without action and nothing to render) at /;
            return $c->$reply(@arguments) if !$is_missing || ($c->stash->{handler} // $name) ne $name;
            $c->app->log->debug("Template not found: $arguments[0]");
            return $c->helpers->reply->not_found;
        }
    );
    return;
}

1;
