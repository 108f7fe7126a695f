# The workloads of dialects.pl. A builder takes a number of rows, and returns code that makes the page.
use strict;
use warnings;

use File::Temp;
use SelectSaver;

my @COLUMNS = qw(id name price stock);

sub rows {
    my ($count) = @_;
    return map { +{ id => $_, name => "item $_", price => "$_.95", stock => $_ % 7 } } 1 .. $count;
}

sub table_row {
    my (@cells) = @_;
    return '<tr>' . join('', map { "<td>$_</td>" } @cells) . "</tr>\n";
}

sub printed {
    my ($code) = @_;
    open my $sink, '>', \(my $page = '') or die "$!\n";
    my $selected = SelectSaver->new($sink);
    $code->();
    close $sink;
    return $page;
}

sub chunks {
    my ($class, $last_cell, $count) = @_;
    my @rows   = rows($count);
    my $engine = $class->new;
    $engine->addNamedChunk(page => "<h1>##title##</h1><table>\n##rows##</table>\n");
    $engine->addNamedChunk(row  => table_row('##id##', '##name##', '##price##', $last_cell));
    my %data = (title => 'Stock', rows => sub { $engine->output(row => $_) for @rows });
    return sub {
        printed(sub { $engine->output(page => \%data) });
    };
}

# Fifty keywords, one in each row, and one zone. With $alternates, no call has the keywords of the
# call before, so that the page must be searched again.
sub myasp {
    my ($count, $alternates) = @_;
    require HTML::Myasp;
    my $file = File::Temp->new;
    print {$file} qq{<h1><myasp:title level="1">Title</myasp:title></h1><table>\n},
        (map { table_row(@{$_}{qw(id name price)}, '__word' . $_->{id} % 50 . '__') } rows($count)), "</table>\n";
    close $file or die "$!\n";
    my %keywords = map { ("__word${_}__" => "value $_") } 0 .. 49;
    my %zones    = (-title => sub { print 'Stock' });
    return sub {
        delete $keywords{__unused__} or $keywords{__unused__} = 1 if $alternates;
        printed(sub { HTML::Myasp::send_page("$file", \%zones, \%keywords) });
    };
}

sub templater {
    my ($count) = @_;
    require Text::Templater;
    my @rows = rows($count);
    my %data;
    for my $column (@COLUMNS) {
        $data{$column} = [ map { $_->{$column} } @rows ];
    }
    my $source = qq{<table>\n<tpl name="id">} . table_row(map { qq{<tpl name="$_" />} } @COLUMNS) . "</tpl></table>\n";
    return sub {
        my $templater = Text::Templater->new;
        $templater->setSource($source);
        $templater->setData(\%data);
        $templater->parse;
    };
}

# One segment a row; with $nested, each inside the one before.
sub segments {
    my ($count, $nested) = @_;
    require Text::Tmpl::Segments;
    my @opened = map { "<segment row$_->{id}>\n" . table_row(@{$_}{@COLUMNS}) } rows($count);
    my $source = $nested ? join('', @opened, '</segment>' x $count) : join '</segment>', @opened, '';
    return sub {
        my $page = Text::Tmpl::Segments::ExtractAllSegments($source, \my %segments);
        $page . $segments{"row$count"};
    };
}

# One section a row, and a target that names them all.
sub plake {
    my ($count) = @_;
    require Plake;
    my @lines = map { ("!plake row$_->{id}:\n", table_row(@{$_}{@COLUMNS})) } rows($count);
    my $list  = join ' ', map { "row$_" } 1 .. $count;
    return sub {
        Plake::reset();
        Plake::parse($_) for @lines;
        Plake::target(all => $list, '');
        (Plake::build('all', 'on'))[1];
    };
}

my $CONDITION = '<!-- IF ##stock## > 0 -->##stock##<!-- ELSE -->sold out<!-- ENDIF -->';

return {
    chunks => {
        original => 'chunks',
        builder  => sub { require HTML::Chunks; chunks('HTML::Chunks', '##stock##', shift) },
    },
    super => {
        original => 'chunks',
        builder  => sub { require HTML::Chunks::Super; chunks('HTML::Chunks::Super', $CONDITION, shift) },
    },
    myasp      => { original => 'myasp',     builder => \&myasp },
    myasp_cold => { original => 'myasp',     builder => sub { myasp(shift, 1) } },
    templater  => { original => 'templater', builder => \&templater },
    segments   => { builder  => \&segments },
    nested     => { builder  => sub { segments(shift, 1) } },
    plake      => { builder  => \&plake },
};
