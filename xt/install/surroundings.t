# Builds in awkward surroundings, all at once so that the engine is compiled only once, and unoptimised:
# beneath another workspace, for a named target, with a space in cargo's path, and with an old Perl's flags.
# Then installs as sudo would.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Checkout qw(copy_tracked_files);
use Command  qw(run_in succeeds_in);
use Config;
use File::Find qw(find);
use File::Path qw(make_path);
use File::Spec;
use File::Temp ();
use Files      qw(read_file write_file);
use List::Util qw(first);
use Test::More;

my $checkout = "$Bin/../..";
plan skip_all => 'needs a git checkout' if !-e "$checkout/.git";

my $top    = File::Temp->newdir;
my $source = "$top/workspace/module";
my $cargo  = "$top/Rust's tools #1/cargo";
my $real   = $ENV{CARGO} || first { -x } map { "$_/cargo" } File::Spec->path;
my ($host) = (run_in($top, $real, '-vV'))[0] =~ /^host: (\S+)/m;

copy_tracked_files($checkout, $source);
write_file("$top/workspace/Cargo.toml", "[workspace]\nmembers = []\n");
make_path("$top/Rust's tools #1");
local @ENV{qw(CARGO_BUILD_TARGET CARGO_PROFILE_RELEASE_OPT_LEVEL CARGO_PROFILE_RELEASE_LTO)} = ($host, 0, 'off');
delete local $ENV{CARGO};

sub give_cargo { return write_file($cargo, qq{#!/bin/sh\nexec "$real" "\$@"\n}) }

# Each shared object is loaded through its module, which checks its version.
sub versions_in {
    my (@libraries) = @_;
    my @modules = map { read_file($_) =~ /^MODULE\s*=\s*([\w:]+)/m } glob "'$source'/xs/*.xs '$source'/xs/*/*.xs";
    my $script  = 'eval "require $_" or die $@ for @ARGV; print join " ", map { $_->VERSION } qw(Text::Tmpl Text::Tmpl::Dialect)';
    return (run_in($top, $^X, (map { "-I$_" } @libraries), '-e', $script, @modules))[0];
}

sub set_version {
    my ($version, $module) = @_;
    my $path = "$source/lib/$module";
    write_file($path, read_file($path) =~ s/^(our \$VERSION\s*=\s*)'[^']*'/$1'$version'/mr);
    return;
}

sub built_files {
    my %time_of;
    find(sub { $time_of{$File::Find::name} = -M if -f && !/\.bs\z/ }, map { "$source/$_" } qw(target xs blib/arch));
    return \%time_of;
}

my @built = map { "$source/blib/$_" } qw(lib arch);

subtest 'the first build' => sub {
    give_cargo();
    local $ENV{CARGO} = $cargo;
    succeeds_in('perl Makefile.PL', $source, $^X, 'Makefile.PL', 'OPTIMIZE=-O0', "INSTALL_BASE=$top/installed",
        "CCFLAGS=$Config{ccflags} -fpcc-struct-return");
    succeeds_in('make', $source, qw(make all libtmpl));
    ok -d "$source/target/perl/$host", 'cargo has built for the named target';
    like versions_in(@built), qr/\A[\d.]+ [\d.]+\z/, 'every shared object loads';
    succeeds_in('small structs reach the glue', $source, $^X, '-Mblib', 't/html-template/parameters.t');
};

subtest 'after a change of version' => sub {
    set_version('98.01', 'Text/Tmpl.pm');
    succeeds_in('make alone', $source, 'make');
    like versions_in(@built), qr/\A98\.01 [\d.]+\z/, 'one module has the new version';

    set_version('98.02', $_) for 'Text/Tmpl.pm', 'Text/Tmpl/Dialect.pm';
    local $ENV{CARGO} = $cargo;
    succeeds_in('perl Makefile.PL', $source, $^X, 'Makefile.PL', 'OPTIMIZE=-O0', "INSTALL_BASE=$top/installed");
    succeeds_in('make', $source, 'make');
    is versions_in(@built), '98.02 98.02', 'both have it';
};

subtest 'after a C file is added' => sub {
    local $ENV{CARGO} = $cargo;
    write_file("$source/xs/added.c", "int added;\n");
    like +(run_in($source, 'make'))[0], qr/Your Makefile has been rebuilt/, 'make notices';
    succeeds_in('make', $source, 'make');
    ok -e "$source/xs/added.o", '... and compiles it';
};

subtest 'installing as another user' => sub {
    delete local $ENV{CARGO_BUILD_TARGET};
    my $before = built_files();
    write_file($cargo, qq{#!/bin/sh\ntouch "$top/called"\n});
    succeeds_in('make install', $source, qw(make install));
    ok !-e "$top/called", "... leaves that user's cargo alone";

    unlink $cargo or die "$cargo: $!\n";
    succeeds_in('without cargo', $source, qw(make install install-libtmpl), "PREFIX=$top/installed");
    succeeds_in('make, without cargo', $source, 'make');
    is versions_in("$top/installed/lib/perl5"), '98.02 98.02', 'the module is installed';
    like +(run_in($top, "$top/installed/bin/tmpl", '--version'))[0], qr/\Atmpl \d/, '... and the command';
    is_deeply built_files(), $before, 'nothing was built again';
};

subtest 'a stale engine is never installed' => sub {
    write_file("$source/src/lib.rs", read_file("$source/src/lib.rs") . "// changed\n");
    my ($output, $status) = run_in($source, qw(make install));
    isnt $status, 0, 'without cargo, make install stops';
    like $output, qr/libtmpl\.a must be built, but .*cargo does not run/, '... and says why';

    give_cargo();
    ($output, $status) = run_in($source, qw(make install));
    is $status, 0, 'with cargo it goes on';
    like $output, qr/Compiling text-tmpl/, '... and builds first';
};

done_testing;
