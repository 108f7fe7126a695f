# The Perl suite under valgrind, with the scripts and forks that it starts: no invalid access
# anywhere, and no definite leak of ours. Arguments name test files to run in place of all.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/lib";
use File::Temp ();
use Files      qw(read_file);
use List::Util qw(first);
use Test::More;

my $JOBS = 2;

# These measure memory, which valgrind changes, take millions of steps, or shut it out of its reports' folder.
my %LEFT_OUT = map { $_ => 1 } qw(
    t/departures/limits.t t/departures/memory.t t/dialects/limits.t t/hazards/memory.t
    t/hazards/view-memory.t t/options/budget.t
    t/upgrade/errno.t t/upgrade/files.t t/upgrade/loading.t t/upgrade/signals.t
);
my $LONGEST = 't/hazards/points.t';

my @VALGRIND = qw(
    valgrind --quiet --xml=yes --trace-children=yes --num-callers=12 --read-inline-info=no --vgdb=no
    --leak-check=full --show-leak-kinds=definite --errors-for-leak-kinds=definite
);

plan skip_all => 'valgrind is not installed' if !first { -x "$_/valgrind" } split /:/, $ENV{PATH};
chdir "$Bin/.." or die "$Bin/..: $!\n";
local $ENV{TEXT_TMPL_TEST_WATCHED} = 1;

# Starts Perl under valgrind. The folder gets its output, and a report for each process.
sub start {
    my ($dir, @arguments) = @_;
    my $pid = fork // die "fork: $!\n";
    return $pid if $pid;
    open STDOUT, '>',  "$dir/output" or die "$dir: $!\n";
    open STDERR, '>&', \*STDOUT      or die "$dir: $!\n";
    exec @VALGRIND, "--xml-file=$dir/%p.xml", $^X, qw(-Iblib/lib -Iblib/arch), @arguments or die "valgrind: $!\n";
}

# Perl leaves much of its own to the system at exit, and valgrind takes Cwd's memmove for a memcpy.
# So a leak or an overlap counts only if the engine or the glue made the call.
sub counts {
    my ($error) = @_;

    # In this safe Rust the optimiser tests a stack slot that is not yet set, and ignores the result.
    return 0 if $error =~ /<kind>UninitCondition/ && $error =~ /<fn>tmpl::dialect::templater::compile::/;
    return 1 if $error !~ /<kind>(?:Leak_|Overlap)/;
    my $caller = first { !/vgpreload|<fn>Perl_safesys/ } $error =~ m{<frame>(.*?)</frame>}gs;
    return ($caller // q{}) =~ m{<obj>[^<]*/auto/Text/Tmpl/};
}

sub findings {
    my ($dir) = @_;
    my @reports = glob "'$dir'/*.xml" or return "valgrind wrote no report\n";
    my @errors  = map { read_file($_) =~ m{<error>(.*?)</error>}gs } @reports;
    return map { join("\n    ", m{<(?:what|auxwhat|text|fn)>(.*?)</}g) . "\n" } grep { counts($_) } @errors;
}

my $canary = File::Temp->newdir;
waitpid start($canary, '-e', 'my $s = "x"; $s x= 5000; my $p = pack "p", $s; undef $s; $s = unpack "p", $p'), 0;
like join(q{}, findings($canary)), qr/Invalid read/, 'a read of freed memory is reported';

my @waiting = @ARGV ? @ARGV : ($LONGEST, grep { !$LEFT_OUT{$_} && $_ ne $LONGEST } glob 't/*/*.t');
my %running;
while (@waiting || %running) {
    while (@waiting && keys %running < $JOBS) {
        my $job = { test => shift @waiting, dir => File::Temp->newdir, started => time };
        my @switches = read_file($job->{test}) =~ /\A#!.*perl.* -T/ ? '-T' : ();
        $running{ start($job->{dir}, @switches, $job->{test}) } = $job;
    }
    my $job = delete $running{ wait() };
    is $?, 0, "$job->{test} passes" or diag grep { !/^ok / } split /^/, read_file("$job->{dir}/output");
    my @findings = findings($job->{dir});
    is scalar @findings, 0, '... and valgrind finds nothing' or diag splice @findings, 0, 5;
    note time - $job->{started}, ' s';
}

done_testing;
