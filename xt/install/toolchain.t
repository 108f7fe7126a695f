# What a user sees whose Rust is missing or old; and that the glue compiles for a Perl without threads.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Config;
use File::Copy qw(copy);
use File::Temp ();
use Command    qw(run_in succeeds_in);
use Files      qw(write_file);
use Test::More;
use Text::ParseWords qw(shellwords);

my $checkout = "$Bin/../..";
my $dir      = File::Temp->newdir;

sub is_refused {
    my ($name, $problem) = @_;
    local $ENV{PATH} = "$dir";
    delete local $ENV{CARGO};
    my ($output, $status) = run_in($dir, $^X, 'Makefile.PL');
    ok $status && !-e "$dir/Makefile", "$name: Makefile.PL stops";
    like $output, qr/needs cargo 1\.85 or later; \Q$problem\E\./, '... says why';
    like $output, qr{rustup.*docs/deployment\.md}s,               '... and what to do';
    return;
}

copy("$checkout/$_", $dir) or die "$_: $!\n" for qw(Makefile.PL Cargo.toml);
is_refused('no cargo', 'none was found');

# As a decimal fraction, 1.9 would be the later version.
for my $version (qw(1.63 1.9)) {
    write_file("$dir/cargo", "#!/bin/sh\necho 'cargo $version.0'\n");
    is_refused("cargo $version", "this one is $version");
}

# Perl's headers read config.h only once, so this stands in for that of a Perl without threads.
write_file("$dir/unthreaded.h", <<'C');
#include "config.h"
#undef USE_ITHREADS
#undef USE_THREADS
#undef USE_REENTRANT_API
#undef MULTIPLICITY
#define PERL_NO_GET_CONTEXT
#include "EXTERN.h"
#include "perl.h"
#if defined(MULTIPLICITY) || defined(PERL_IMPLICIT_CONTEXT) || defined(USE_ITHREADS)
#error "threads are still on"
#endif
C

my @compile = (
    shellwords("$Config{cc} $Config{ccflags}"), qw(-std=gnu99 -Wall -Wextra -Werror -fsyntax-only),
    '-isystem', "$Config{archlibexp}/CORE", '-include', "$dir/unthreaded.h",
);
chdir $checkout or die "$checkout: $!\n";
ok -e 'xs/Tmpl.c', 'the XS has been translated';
succeeds_in("$_ compiles without threads", q{.}, @compile, $_) for glob 'xs/*.c xs/*/*.c';

done_testing;
