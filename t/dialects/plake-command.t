# plake.pl, and the two examples.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;

use File::Copy qw(copy);
use Config;
use TestDialect qw(scratch_dir file slurp perl_command run_in);

my $root  = "$Bin/../..";
my $dir   = scratch_dir();
my @plake = (perl_command(), "$root/script/plake.pl");

sub plake {
    my ($source, @args) = @_;
    file($source, "$dir/in.plake");
    return [ run_in($dir, @plake, 'file=in.plake', @args) ];
}

sub fails {
    my ($source, $message, $why)    = @_;
    my ($status, $output,  $errors) = @{ plake($source, 'target=t') };
    return like "$status|$output|$errors", qr/\A1\|\|plake\.pl: $message/, $why;
}

my $source = "loose\n!plake b B\n!plake:\ntarget(t, 'a b', '');\ntarget(f, 'a', 'out');\n!plake a:\nA";

subtest building => sub {
    is_deeply plake($source, 'target=t'), [ 0, "loose\nB\nA", '' ], 'to standard output';
    is_deeply plake($source, 'target=t', 'stickler=on'), [ 0, "A\nB\n", '' ], 'stickler; a last line without its end';
    is plake($source, 'target=t', 'stickler=off')->[1], "loose\nB\nA", 'stickler=off';
    my $windows = "!plake:\r\ntarget(t, 'a', '');\r\n!plake a A\r\n";
    is plake($_, 'target=t')->[1], "A\r\n", 'CR LF and a mark'
        for "\xEF\xBB\xBF$windows", "\xFF\xFE" . $windows =~ s/(.)/$1\0/gsr;
    is plake("!plake:\nmy_builder(sub { ('', \"mine \$_[0]\") });", 'target=t')->[1], 'mine t',
        "the file's own builder";

    chmod oct 751, file('old', "$dir/out");
    is_deeply plake($source, 'target=f'), [ 0, '', '' ], 'to a file';
    is slurp("$dir/out"), "loose\nA", '... which is replaced';
    is((stat "$dir/out")[2] & oct 777, oct 751, '... and keeps its permissions');
};

subtest errors => sub {
    fails "x\n!plake:\n1;\n!plake.\n!plake:\n1 1;\n", 'syntax error at in.plake line 6',
        'Perl has the lines of the file';
    fails "\n!plake head H\n!plake:\ntarget(t, 'haed', 'out');", 'in.plake line 4: .* "haed"; did you mean "head"',
        'an unknown section';
    fails "!plake:\ntarget(t, 'u', 'out');\ntarget(u, 't', '');", 'in.plake line 3: .*"t" -> "u" -> "t"', 'a cycle';
    fails "!plake:\ntarget(t);", 'target needs .* at in.plake line 2',           'a target without sections';
    fails "x\n!plake name\n",    'in.plake: the marker "!plake name" on line 2', 'a marker without its colon';
    fails '',                    qq{in.plake: there is no target "t"\n\\z},      'an unknown target';
    fails "!plake:\ntarget(t, '', 'no/such/out');", 'in.plake: cannot write .*no/such/out: \w', 'a missing directory';
    fails "!plake:\ntarget(t, '', './in.plake');",  '.*its own source', 'the source is not overwritten';
    is slurp("$dir/out"), "loose\nA", 'a failure leaves the old file';
    is_deeply [ glob "$dir/.plake*" ], [], '... and no draft';
    is plake('', @{$_})->[0], 2, "wrong arguments: @{$_}" for [], [qw(target=t x)], [qw(target=t stickler=maybe)];
    like plake('', 'target=t', 'file=nope')->[2], qr/nope: cannot be read: \w/, 'a missing file';
};

subtest examples => sub {
    copy("$root/examples/plake-config/$_", $dir) or die "$_: $!" for qw(Makefile server.conf.plake);
    delete local @ENV{qw(MAKEFLAGS MFLAGS)};
    my ($status, undef, $errors) = run_in($dir, $Config{make}, 'PLAKE=' . join ' ', map { "'$_'" } @plake);
    is "$status$errors", 0, 'make succeeds';
    my ($development, $production) = map { slurp("$dir/$_.conf") } qw(development production);
    like $development, qr/127\.0\.0\.1:8080\nworkers = 4\n\n\[log\]\nlevel = debug\n.*\n\z/,    'one variant';
    like $production,  qr/0\.0\.0\.0:443\nworkers = 4\n\n\[log\]\nlevel = warning\n.*\[tls\]/s, 'the other';

    my @run = (perl_command(), "$root/examples/plake-perl/run.pl");
    is_deeply [ run_in($dir, @run, 'plain') ],  [ 0, "total: 12\n",                '' ], 'a target as Perl';
    is_deeply [ run_in($dir, @run, 'traced') ], [ 0, "adding: 3 4 5\ntotal: 12\n", '' ], '... and another';
};

done_testing;
