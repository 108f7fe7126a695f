package HTML::Chunks::Local;    ## no critic (RequireFilenameMatchesPackage)

use strict;
use warnings;
no warnings 'recursion';
use parent 'HTML::Chunks';

our $VERSION = '1.02';

sub new {
    my ($class, @files) = @_;
    my $self = $class->SUPER::new(@files);
    $self->{langdefaults} = [];
    return $self;
}

sub output {    ## no critic (RequireArgUnpacking)
    my ($self, $name, $languages) = splice @_, 0, 3;
    my @candidates = map  { "${name}_$_" } map { @{ $_ // [] } } $languages, $self->{langdefaults};
    my ($found)    = grep { defined $self->{chunk}{$_} } @candidates;
    return $self->SUPER::output($found // $name, @_);
}

sub setLangDefaults {
    my ($self, $languages) = @_;
    return $self->{langdefaults} = $languages;
}

sub getLangDefaults {
    my ($self) = @_;
    return $self->{langdefaults};
}

sub guessLanguage {
    my (undef, @tags) = @_;
    return [ map { ($_, /(.+)_/) } map { s/-/_/r } grep { defined } @tags ];
}

1;

__END__

=head1 NAME

Text::Tmpl::Compat::HTML::Chunks::Local - HTML::Chunks in several languages

=head1 SYNOPSIS

    use Text::Tmpl::Compat;
    use HTML::Chunks::Local;

    my $chunks = HTML::Chunks::Local->new;
    $chunks->addNamedChunk( hello    => "Hello, ##name##!\n" );
    $chunks->addNamedChunk( hello_fr => "Salut, ##name##!\n" );

    my $languages = $chunks->guessLanguage('fr-ca');
    $chunks->output( hello => $languages, { name => 'Ann' } );    # Salut, Ann!

=head1 DESCRIPTION

A subclass of L<HTML::Chunks|Text::Tmpl::Compat::HTML::Chunks>. The translation of
a chunk is the chunk C<name_language>.

=head1 METHODS

=over

=item new(@files)

As in HTML::Chunks.

=item output($name, \@languages, \%data, @extra)

Prints the first translation that exists, trying these languages and then the
defaults. If there is none, it prints the chunk C<$name>.

=item setLangDefaults(\@languages), getLangDefaults

The defaults, of which there are none at first.

=item guessLanguage(@tags)

Turns a browser's language tags into a list for C<output>: C<'fr-ca'> gives
C<['fr_ca', 'fr']>.

=back

=cut
