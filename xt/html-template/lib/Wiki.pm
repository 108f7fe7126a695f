package Wiki;

# The sources of a site for ikiwiki, which uses its templates for pages, a blog, feeds and tags.
use strict;
use warnings;

use Exporter   qw(import);
use File::Path qw(make_path);

use Files qw(write_file);

our @EXPORT_OK = qw(write_wiki ikiwiki_arguments);

sub write_wiki {
    my ($dir, $posts) = @_;
    my %pages = (
        'index.mdwn'          => qq{[[!inline pages="posts/*" show=20 actions=yes]]\n[[archive]]\n},
        'archive.mdwn'        => qq{[[!inline pages="posts/*" archive=yes]]\n[[!map pages="tags/*"]]\n},
        'sidebar.mdwn'        => "[[index]] [[archive]]\n",
        'templates/card.mdwn' =>
          '<TMPL_VAR name ESCAPE=HTML>, <TMPL_VAR raw_name ESCAPE=URL><TMPL_UNLESS age>, ageless</TMPL_UNLESS>',
    );
    $pages{"tags/tag$_.mdwn"} = qq{[[!inline pages="tagged(tag$_)" show=5]]\n} for 0 .. 4;
    for my $post (1 .. $posts) {
        my ($tag, $next) = ($post % 5, $post % $posts + 1);
        $pages{"posts/post$post.mdwn"} =
            qq{[[!meta title="Caf\xC3\xA9 & <$post> \xE2\x98\xBA" author="Ann"]] [[!tag tag$tag]]\n\n}
          . qq{See [[post$next]]. [[!template id=card name="Bo & \xC3\xA9 $post"]] [[!template id=note text="A note."]]\n};
    }
    make_path(map { "$dir/source/$_" } qw(posts tags templates));
    my $time = 1_500_000_000;
    utime $time, $time += 3600, write_file("$dir/source/$_", $pages{$_}) for sort keys %pages;
    return;
}

# Perl's arguments for a full build into the folder `$into`.
sub ikiwiki_arguments {
    my ($into) = @_;
    return (
        '/usr/bin/ikiwiki',
        qw(--rebuild --plugin goodstuff --plugin sidebar --tagbase tags --rss --atom --no-gettime),
        qw(--url http://wiki.example --set deterministic=1 --set html5=1 source), $into
    );
}

1;
