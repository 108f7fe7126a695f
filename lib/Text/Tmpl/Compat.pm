package Text::Tmpl::Compat;

## no critic (RequireUseWarnings) The pragma would take a CGI process longer than its page does.
use strict;

our $VERSION = '1.00';

my $folder = __FILE__ =~ s/\.pm\z//r;

# A script may change directory before it loads a module.
if ($folder !~ m{\A/}) {
    require File::Spec;

    # Perl has just run this file from there, so the path is as trusted as the file.
    ($folder) = File::Spec->rel2abs($folder) =~ /\A(.*)\z/s;
}

my @ALWAYS = qw(HTML/Chunks.pm HTML/Myasp.pm Text/Templater.pm Plake.pm);

sub import {
    my (undef, @modules) = @_;
    my @named = map { s{::}{/}gr . '.pm' } @modules;
    for my $file (@ALWAYS, grep { $_ eq 'HTML/Template.pm' } @named) {
        next if !$INC{$file} || $INC{$file} =~ m{Text/Tmpl/Compat/};
        warn "Text::Tmpl::Compat comes too late: $INC{$file} is already loaded\n";
    }
    unshift @INC, $folder if $INC[0] ne $folder;
    for my $file (grep { !$INC{$_} } @named) {
        if ($file eq 'HTML/Template.pm') {
            _load_html_template();
        }
        elsif (!-e "$folder/$file") {
            warn "Text::Tmpl::Compat has no replacement for $file\n";
        }
    }
    return;
}

# It is loaded at once, so that no later `use lib` can bring the original back.
sub _load_html_template {
    require Text::Tmpl::Compat::HTML::Template::Engine;
    $INC{'HTML/Template.pm'} = $INC{'Text/Tmpl/Compat/HTML/Template/Engine.pm'};    ## no critic (RequireLocalizedPunctuationVars)
    return;
}

unshift @INC, $folder;

1;

__END__

=head1 NAME

Text::Tmpl::Compat - run HTML::Template, HTML::Chunks, HTML::Myasp, Text::Templater and Plake on Text::Tmpl's engine

=head1 SYNOPSIS

    use Text::Tmpl::Compat;
    use HTML::Chunks;

    my $chunks = HTML::Chunks->new;
    $chunks->addNamedChunk( greeting => "Hello, ##name##!\n" );
    $chunks->output( greeting => { name => 'Ann' } );    # Hello, Ann!

=head1 DESCRIPTION

This distribution has its own versions of four old template modules. They are
installed in a folder of their own, so they hide no original that you have.
Loading this module puts that folder first in C<@INC>.

To switch a script without editing it:

    perl -MText::Tmpl::Compat script.pl
    PERL5OPT=-MText::Tmpl::Compat                # in the environment
    PerlSwitches -MText::Tmpl::Compat            # in httpd.conf, for mod_perl 2

Load it before the modules that it replaces; it warns if one is there already.
A later C<use lib> puts its own folder first, so if your site keeps a private
copy of an original there, say C<use Text::Tmpl::Compat> after it.
C<PerlModule> may be too late as well: mod_perl 2 runs every C<PerlRequire> first.

=head1 HTML::TEMPLATE

HTML::Template is replaced only if you name it:

    use Text::Tmpl::Compat 'HTML::Template';
    perl -MText::Tmpl::Compat=HTML::Template script.pl

Ours is then loaded at once, and a later C<use HTML::Template> gets it, whatever
C<use lib> has said. F<docs/html-template.md> has the details. The rest of this
page is about the other modules.

=head1 THE MODULES

=over

=item L<HTML::Chunks|Text::Tmpl::Compat::HTML::Chunks>

with L<HTML::Chunks::Super|Text::Tmpl::Compat::HTML::Chunks::Super> and
L<HTML::Chunks::Local|Text::Tmpl::Compat::HTML::Chunks::Local>

=item L<HTML::Myasp|Text::Tmpl::Compat::HTML::Myasp>

=item L<Text::Templater|Text::Tmpl::Compat::Text::Templater>

=item L<Plake|Text::Tmpl::Compat::Plake>

=back

L<Text::Tmpl::Segments> has no older name, and loads without this module.

=head1 WHAT THEY SHARE

Values are text, and are never scanned for tags. Nothing is escaped for you. A
file name is never a command. Strings keep their characters and their taint.
Files are read as bytes; one in UTF-16 with a byte-order mark comes out as UTF-8.

Past one of these limits, a call dies and names it:

    max_depth       1,000        nested loops; renders inside routines
    max_expansion   20 million   steps of one Text::Templater parse or Plake build
    max_output      1 GiB        output held in memory
    max_template    256 MiB      a template

Set others in the environment, as in
C<TEXT_TMPL_OPTIONS=max_depth=50,max_output=1000000>. Text::Tmpl's other options
have no effect here, and the variable is ignored under taint checks.

F<docs/other-systems.md> lists every difference from the originals.

=cut
