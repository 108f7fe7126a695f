# Fills each template beneath the folders with data made up from its own names, and prints a digest of each page.
use strict;
use warnings;

use Digest::MD5    qw(md5_hex);
use File::Basename qw(dirname);
use File::Find     qw(find);
use HTML::Template;

# The options of ikiwiki, Munin, LemonLDAP::NG and the W3C validator, and the defaults.
my @OPTIONS = (
    [
        die_on_bad_params  => 0,
        loop_context_vars  => 1,
        parent_global_vars => 1,
        filter             => sub { utf8::decode(${ $_[0] }) }
    ],
    [ die_on_bad_params => 0, loop_context_vars      => 1, global_vars => 1 ],
    [ die_on_bad_params => 0, search_path_on_include => 1, utf8        => 1 ],
    [ die_on_bad_params => 0, loop_context_vars      => 1, global_vars => 1, case_sensitive => 1 ],
    [],
);
my @VALUES = (q{}, 0, 1, 12.5, 'word', q{<a href="x">it's & so</a>}, "caf\xC3\xA9", "\x{263A}\n");

sub data {
    my ($template, @path) = @_;
    my %data;
    for my $name (sort grep { !/\A__/ } @path ? $template->query(loop => \@path) : $template->param) {
        my $is_loop = $template->query(name => [ @path, $name ]) eq 'LOOP';
        next if !$is_loop && rand() < 0.2;
        $data{$name} = $is_loop ? [ map { data($template, @path, $name) } 1 .. rand 3 ] : $VALUES[ rand @VALUES ];
    }
    return \%data;
}

my @files;
find({ no_chdir => 1, wanted => sub { push @files, $_ if /\.(?:tmpl|tpl)\z/ } }, @ARGV);
for my $file (sort @files) {
    for my $round (0 .. 4 * @OPTIONS - 1) {
        srand $round;
        my $page = eval {
            my @path     = (dirname($file), dirname(dirname $file), dirname(dirname $file) . '/common');
            my $template = HTML::Template->new(filename => $file, path => \@path, @{ $OPTIONS[ $round % @OPTIONS ] });
            $template->param(data($template));
            $template->output;
        };
        my $flag = utf8::is_utf8($page) ? 'characters' : 'bytes';
        utf8::encode($page) if defined $page;
        print "$file $round: ", (defined $page ? "$flag " . md5_hex($page) : 'died: ' . $@ =~ s/(?: at |').*//sr), "\n";
    }
}
