#!/usr/bin/perl
# Times whole requests (new, param, output) on our HTML::Template, the original and HTML::Template::Pro.
#   perl bench/html-template.pl [--rounds N] [--wiki]
# It needs a build in blib/, and Debian's libhtml-template-perl, libhtml-template-pro-perl and ikiwiki.
# Each engine has a process of its own. They take turns, and the best round counts, in processor time.
use strict;
use warnings;

use Digest::MD5  qw(md5_hex);
use File::Path   qw(remove_tree);
use File::Temp   ();
use FindBin      qw($Bin);
use Getopt::Long qw(GetOptions);
use IPC::Open2   qw(open2);
use List::Util   qw(min);
use Time::HiRes  qw(clock_gettime CLOCK_PROCESS_CPUTIME_ID);

use lib "$Bin/../xt/lib", "$Bin/../xt/html-template/lib";
use Wiki qw(write_wiki ikiwiki_arguments);

GetOptions('rounds=i' => \(my $rounds = 25), wiki => \my $builds_wiki, 'serve=s' => \my $served) or exit 2;

my @ENGINES  = qw(ours original pro);
my %SWITCHES = (
    ours     => [ "-I$Bin/../blib/lib", "-I$Bin/../blib/arch", '-MText::Tmpl::Compat=HTML::Template' ],
    original => [],
    pro      => []
);
my %CLASS = (ours => 'HTML::Template', original => 'HTML::Template', pro => 'HTML::Template::Pro');

my @TABLE = (filename => "$Bin/templates/table.ht", cache => 1);
my @PAGE  = (filename => '/usr/share/ikiwiki/templates/page.tmpl', die_on_bad_params => 0, loop_context_vars => 1);

sub table_values {
    my ($owner) = @_;
    my @rows = map { { id => $_, name => "Item number $_", price => "$_.50", sale => $_ % 3 ? 0 : 1, owner => $owner } }
      1 .. 1000;
    return (title => 'Stock', rows => \@rows);
}

my @PAGE_VALUES = (
    (map { $_ => "http://wiki.example/ikiwiki.cgi?do=$_" } qw(editurl prefsurl historyurl recentchangesurl)),
    (map { $_ => 1 } qw(html5 have_actions responsive_layout)),
    (map { $_ => '<span class="date">Fri Jul 14 02:40:00 2017</span>' } qw(mtime ctime)),
    title       => 'A post',
    wikiname    => 'A wiki',
    baseurl     => '../../',
    content     => "<p>A paragraph of the post, some sixty characters in all.</p>\n" x 50,
    parentlinks => [ map { { url  => '../',        page => "parent $_" } } 1 .. 2 ],
    backlinks   => [ map { { url  => "../post$_/", page => "post $_" } } 1 .. 5 ],
    tags        => [ map { { link => qq{<a href="../../tags/$_/">$_</a>} } } qw(perl rust) ],
);

# A name, the options, and the values.
my @WORKLOADS = (
    [ 'a table of 1,000 rows, cache => 1', \@TABLE,                              [ table_values('Ann & Bo') ] ],
    [ '  with default_escape',             [ @TABLE, default_escape => 'HTML' ], [ table_values('Ann & Bo') ] ],
    [
        '  with global_vars and context vars',
        [ @TABLE, global_vars => 1, loop_context_vars => 1 ],
        [ table_values('Ann') ]
    ],
    [ '  with a lazy value in each row',      \@TABLE, [ table_values(sub { 'Ann' }) ] ],
    [ "ikiwiki's page.tmpl, no cache option", \@PAGE,  \@PAGE_VALUES ],
    [ '  with a filter that decodes it',      [ @PAGE, filter => sub { utf8::decode(${ $_[0] }) } ], \@PAGE_VALUES ],
);

# For each workload's number on standard input, prints the microseconds of a request and the page's digest.
sub serve {
    my ($class) = @_;
    require($class =~ s{::}{/}gr . '.pm');    ## no critic (RequireBarewordIncludes)
    local $| = 1;
    while (my $line = readline *STDIN) {
        my (undef, $options, $values) = @{ $WORKLOADS[$line] };
        my ($page, $took, $requests);
        for (my $batch = 1 ; !$took || $took < 0.02 ; $batch *= 2) {
            my $start = clock_gettime(CLOCK_PROCESS_CPUTIME_ID);
            for (1 .. $batch) {
                my $template = $class->new(@{$options});
                $template->param(@{$values});
                $page = $template->output;
            }
            ($took, $requests) = (clock_gettime(CLOCK_PROCESS_CPUTIME_ID) - $start, $batch);
        }
        print 1e6 * $took / $requests, q{ }, md5_hex($page), "\n";
    }
    return;
}

# `measure` gives an engine's microseconds, and what it has made.
sub compare {
    my ($name, $count, $measure, @engines) = @_;
    my (%times, %made);
    for (1 .. $count) {
        for my $engine (@engines) {
            (my $time, $made{$engine}) = $measure->($engine);
            push @{ $times{$engine} }, $time;
        }
    }
    die "$name: our page differs from the original's\n" if $made{ours} ne $made{original};
    my @best = map { min @{ $times{$_} } } @engines;
    printf '%-38s %10.1f',  $name, $best[0];
    printf ' %12.1f %7.2f', $_,    $_ / $best[0] for @best[ 1 .. $#best ];
    print "\n";
    return;
}

# The processor time of a command, which `times` gives in ticks: so it is run several times.
sub run_timed {
    my ($count,  @command) = @_;
    my ($before, $output)  = ((times)[2] + (times)[3]);
    for (1 .. $count) {
        open my $child, '-|', @command or die "$command[0]: $!\n";
        $output = do { local $/ = undef; <$child> };
        close $child or die "@command: status $?\n";
    }
    return (1e6 * ((times)[2] + (times)[3] - $before) / $count, $output);
}

# Each workload gets new processes, or the original's cache would keep the options of the one before.
sub compare_requests {
    my ($index) = @_;
    my %servers;
    for my $engine (@ENGINES) {
        open2(my $from, my $to, $^X, @{ $SWITCHES{$engine} }, $0, '--serve', $CLASS{$engine});
        $servers{$engine} = [ $from, $to ];
    }
    my $measure = sub {
        my ($from, $to) = @{ $servers{ $_[0] } };
        print {$to} "$index\n";
        return split q{ }, readline($from) // die "$_[0] has died\n";
    };
    return compare($WORKLOADS[$index][0], $rounds, $measure, @ENGINES);
}

sub compare_processes {
    my $script =
      'my $t = shift->new(@ARGV); $t->param(title => "A post", content => "Text."); my $page = $t->output; print $page';
    my $measure =
      sub { run_timed(100, $^X, @{ $SWITCHES{ $_[0] } }, "-M$CLASS{$_[0]}", '-e', $script, $CLASS{ $_[0] }, @PAGE) };
    return compare('a CGI process with page.tmpl', 3, $measure, @ENGINES);
}

sub compare_wikis {
    my $dir = File::Temp->newdir;
    write_wiki($dir, 300);
    chdir $dir or die "$dir: $!\n";
    my $measure = sub {
        remove_tree('source/.ikiwiki', 'site');
        return run_timed(1, $^X, @{ $SWITCHES{ $_[0] } }, ikiwiki_arguments('site'));
    };
    compare('ikiwiki builds a site of 300 posts', 3, $measure, qw(ours original));
    return chdir q{/};
}

if ($served) {
    serve($served);
    exit;
}
printf "%-38s %10s %12s %7s %12s %7s\n", 'microseconds', qw(ours original times Pro times);
compare_requests($_) for 0 .. $#WORKLOADS;
compare_processes();
compare_wikis() if $builds_wiki;
