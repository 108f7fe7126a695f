# For the main thread, musl reports only the stack that has been used so far. A preloaded library imitates that.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Command qw(run_in succeeds_in);
use Config;
use File::Temp ();
use Files      qw(write_file);
use Test::More;
use Text::ParseWords qw(shellwords);

plan skip_all => 'needs Linux' if $^O ne 'linux';

my $dir = File::Temp->newdir;
write_file("$dir/small.c", <<'C');
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <unistd.h>

int pthread_attr_getstack(const pthread_attr_t *attributes, void **low, size_t *size)
{
    int (*real)(const pthread_attr_t *, void **, size_t *) = dlsym(RTLD_NEXT, "pthread_attr_getstack");
    int status = real(attributes, low, size);

    *low = (char *)*low + *size - (128 << 10);
    *size = 128 << 10;
    return write(1, "imitated ", 9) == 9 ? status : -1;
}
C
succeeds_in('the library compiles', $dir, shellwords($Config{cc}), qw(-shared -fPIC -o small.so small.c -ldl));

sub nesting {
    my ($levels) = @_;
    local $ENV{LD_PRELOAD} = "$dir/small.so";
    return (run_in($dir, $^X, (map { "-I$Bin/../../blib/$_" } qw(lib arch)), '-MText::Tmpl', '-e', <<'PERL', $levels))[0];
        my $c = Text::Tmpl->new->set_options(max_depth => 1e9);
        $SIG{__WARN__} = sub { $problem .= shift };
        $c->register_simple(h => sub { $level++ < $ARGV[0] ? $_[0]->parse_string('<!--#h-->') : 'deep' });
        my $page = $c->parse_string('<!--#h-->');
        print $problem =~ /stack is nearly used up/ ? 'refused' : $page;
PERL
}

is nesting(900), 'imitated deep',    'the whole stack is used';
is nesting(1e8), 'imitated refused', '... and no more';

done_testing;
