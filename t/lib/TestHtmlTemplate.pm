package TestHtmlTemplate;

# Loads our HTML::Template, and makes pages and files for its tests.
use strict;
use warnings;

use Text::Tmpl::Compat 'HTML::Template';
use HTML::Template;

use Exporter       qw(import);
use File::Basename qw(dirname);
use File::Path     qw(make_path);
use File::Temp     ();

our @EXPORT_OK = qw(template page failure wide enter_site put);

sub template {
    my ($text, @options) = @_;
    return HTML::Template->new(scalarref => \$text, @options);
}

sub page {
    my ($text, $values, @options) = @_;
    my $template = template($text, @options);
    $template->param($values // {});
    return $template->output;
}

# What the code dies of.
sub failure(&) {
    my ($code) = @_;
    return eval { $code->(); 1 } ? 'it did not die' : $@;
}

# The same characters, with Perl's character flag.
sub wide {
    my ($text) = @_;
    utf8::upgrade($text);
    return $text;
}

my $site;

# Goes to an empty directory, which lasts until the test ends.
sub enter_site {
    require File::Spec;
    @INC  = map { ref() ? $_ : File::Spec->rel2abs($_) } @INC;    ## no critic (RequireLocalizedPunctuationVars)
    $site = File::Temp->newdir;
    chdir $site or die "$site: $!\n";
    return "$site";
}

END { chdir q{/} if $site }

# Writes files, given as paths and bytes.
sub put {
    my (%files) = @_;
    for my $path (keys %files) {
        make_path(dirname $path);
        open my $file, '>:raw', $path or die "$path: $!\n";
        print {$file} $files{$path};
        close $file or die "$path: $!\n";
    }
    return;
}

1;
