#!perl -T
# Strings keep their taint through each of the other systems, and clean ones stay clean.
use strict;
use warnings;

use Scalar::Util qw(tainted);
use Test::More;

use Text::Tmpl::Compat;
use HTML::Chunks::Super;
use HTML::Myasp;
use Plake;
use Text::Templater;
use Text::Tmpl::Dialect::Capture;
use Text::Tmpl::Segments;

my $TAINT = substr $^X, 0, 0;

sub printed {
    my ($code) = @_;
    return Text::Tmpl::Dialect::Capture::printed_by($code);
}

# Each takes what to append to its template and to its value.
my %systems = (
    chunks => sub {
        my ($template, $value) = @_;
        my $engine = HTML::Chunks::Super->new;
        $engine->addNamedChunk(c => "<!-- IF ##v## -->a ##v##<!-- ENDIF -->$template");
        printed(sub { $engine->output(c => { v => "b$value" }) });
    },
    myasp => sub {
        my ($template, $value) = @_;
        printed(sub { send_page('a v<myasp:z>' . ' ' x 130 . "</myasp:z>$template", {}, { v => "b$value" }) });
    },
    templater => sub {
        my ($template, $value) = @_;
        my $templater = Text::Templater->new;
        $templater->setSource(qq{a <tpl name="v" />$template});
        $templater->setData({ v => ["b$value"] });
        $templater->parse;
    },
    segments => sub {
        my ($template, $value) = @_;
        ExtractAllSegments("<segment s>a {v}</segment>$template", \my %segments);
        ReplaceVariable(\$segments{s}, v => "b$value");
        $segments{s};
    },
    plake => sub {
        my ($template, $value) = @_;
        Plake::reset();
        Plake::parse("!plake s a b$template");
        target(t => "s$value", '');
        (Plake::build('t'))[1];
    },
);

for my $name (sort keys %systems) {
    for my $case ([ template => $TAINT, '' ], [ value => '', $TAINT ], [ nothing => '', '' ]) {
        my ($what, @appended) = @{$case};
        my $output = $systems{$name}->(@appended);
        is $output,            'a b',              "$name with $what tainted";
        is !!tainted($output), $what ne 'nothing', '... and its taint';
    }
}

ok tainted(ReadFile($0)), "a file's text is tainted";

done_testing;
