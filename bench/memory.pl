# Workloads that are measured by memory. Each entry maps an engine to a sub that returns the
# extra KiB and the digest of the output, or nothing if the build at hand lacks what it needs.
use strict;
use warnings;

use BenchMeasure   qw(extra_kib);
use Digest::MD5    qw(md5_hex);
use File::Basename qw(dirname);
use File::Temp     ();

my $TREE_ROWS     = 200_000;
my $STREAMED_ROWS = 1_000_000;

my $table = dirname(__FILE__) . '/templates/table.tmpl';

# Makes each row when it is asked for, so that Perl's copy of the data is not counted.
package RowSource {

    sub new {
        my ($class, $count) = @_;
        return bless { made => 0, count => $count }, $class;
    }

    sub next {    ## no critic (ProhibitBuiltinHomonyms) - the name that set_data looks for
        my ($self) = @_;
        return if $self->{made} == $self->{count};
        my $id = ++$self->{made};
        return {
            id    => $id,
            name  => "Product number $id",
            price => sprintf('%.2f', $id * 1.37),
            owner => "user$id\@example.org",
            sale  => $id % 3 ? 0 : 1,
        };
    }
}

sub table_context {
    my $c = Text::Tmpl->new;
    $c->set_strip(0);
    $c->set_value(title => 'Spring catalogue');
    return $c;
}

sub fill_tree {
    my $c    = table_context();
    my $rows = RowSource->new($TREE_ROWS);
    while (my $row = $rows->next) {
        $c->loop_iteration('rows')->set_values($row);
    }
    return $c;
}

sub stream_with_render_to {
    my ($handle, $rows) = @_;
    my $c = table_context();
    $c->set_data({ rows => $rows });
    $c->render_to($handle, $table) or die 'render_to: ', Text::Tmpl::strerror(), "\n";
    return;
}

# 0.33 cannot stream, so the bytes to compare with come from plain Perl.
sub stream_with_print {
    my ($handle, $rows) = @_;
    print {$handle} "<h1>Spring catalogue</h1>\n<table>\n";
    while (my $row = $rows->next) {
        printf {$handle} qq{<tr><td>%s</td><td><a href="/item/%s">%s</a></td><td>%s%s</td><td>%s</td></tr>\n},
            @{$row}{qw(id id name price)}, $row->{sale} ? ' <b>sale</b>' : '', $row->{owner};
    }
    print {$handle} "</table>\n";
    return;
}

sub measure_stream {
    my ($stream) = @_;
    my $file     = File::Temp->new;
    my ($kib)    = extra_kib(sub { $stream->($file, RowSource->new($STREAMED_ROWS)) });
    seek $file, 0, 0 or die "$file: $!\n";
    return ($kib, Digest::MD5->new->addfile($file)->hexdigest);
}

sub measure_tree {
    my ($kib, $tree) = extra_kib(\&fill_tree);
    return ($kib, md5_hex($tree->parse_file($table) // die "memory: rendered nothing\n"));
}

return +{
    memory => { tmpl => \&measure_tree },
    stream => {
        one_call => sub { Text::Tmpl->can('render_to') ? measure_stream(\&stream_with_render_to) : () },
        print    => sub { measure_stream(\&stream_with_print) },
    },
};
