# Nothing that a script can see tells a cached template from a fresh one.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context enter_temp_dir write_file);

my $top = enter_temp_dir();

sub page {
    my $context = context();
    $context->set_dir('site/');
    return $context->parse_file('page') // 'errno ' . Text::Tmpl::errno();
}

sub succeed {
    my ($result) = @_;
    return $result || die "the change failed: $!\n";
}

# A name, a change to a site whose page includes a part, and the page afterwards.
my @CHANGES = (
    [ 'an edit of the same size', sub { write_file('site/page', '([include "part"])') }, '(old)' ],
    [ 'an edit to an included file', sub { write_file('site/part', 'new') }, '<new>' ],
    [
        'an edit that keeps the modification time',
        sub { write_file('site/part', 'new'); succeed(utime 1e9, 1e9, 'site/part') }, '<new>',
    ],
    [ 'a file renamed into place', sub { write_file('next', 'new'); succeed(rename 'next', 'site/part') }, '<new>' ],
    [ 'a new file earlier in the search order', sub { write_file('part', 'new') },         '<new>' ],
    [ 'a removed include',                      sub { succeed(unlink 'site/part') },       '<>' ],
    [ 'a removed page',                         sub { succeed(unlink 'site/page') },       'errno 8' ],
    [ 'a move to another directory',            sub { succeed(chdir 'other') },            'other' ],
    [ 'a release switched by a symbolic link',  sub { succeed(unlink('site') && symlink 'other/site', 'site') }, 'other' ],
);

# A file is compared byte for byte while it is young, and by its stamp once it has been watched a while.
for my $age (0, 0.1) {
    for my $change (@CHANGES) {
        my ($name, $make_change, $expected) = @{$change};
        my $dir = "$top/$name, $age";
        succeed(mkdir($dir) && chdir $dir);
        succeed(mkdir $_) for qw(release other other/site);
        succeed(symlink 'release', 'site');
        write_file('site/page',       '<[include "part"]>');
        write_file('site/part',       'old');
        write_file('other/site/page', 'other');
        succeed(utime 1e9, 1e9, 'site/part');
        my $before = page();
        select undef, undef, undef, $age;    ## no critic (ProhibitSleepViaSelect)
        $before .= page() . page();
        $make_change->();
        is $before . page(), '<old>' x 3 . $expected, "$name shows, after $age s";
    }
}

succeed(chdir $top);
my $context = context();
my @missed  = grep { write_file('quick', $_); $context->parse_file('quick') ne $_ } 100 .. 999;
is "@missed", q{}, 'each of many edits within a tick of the clock shows';

write_file('part', 'old');
$context->register_simple(edit => sub { write_file('part', 'new') });
is $context->parse_string('[include "part"] [edit][include "part"]'), 'old new', "a handler's edit shows in the same render";

my $text = qq{[echo "a"]\n{echo "b"}\n};
write_file('shared', $text);
my %READERS = (
    qq{a{echo "b"}\n}   => sub { },
    qq{a\n{echo "b"}\n} => sub { $_[0]->set_strip(0) },
    qq{[echo "a"]\nb}   => sub { $_[0]->set_delimiters('{', '}') },
    qq{H{echo "b"}\n}   => sub { $_[0]->register_simple(echo => sub { 'H' }) },
);
for my $method (qw(parse_file parse_string)) {
    my @wrong = grep {
        my $reader = context();
        $READERS{$_}->($reader);
        $reader->$method($method eq 'parse_file' ? 'shared' : $text) ne $_;
    } (sort keys %READERS) x 3;
    is "@wrong", q{}, "$method: contexts with other settings and tags share a template";
}

# A string that is used once leaves its memory to the next.
my $extended = context()->set_options(syntax => 'extended');
$extended->parse_string('[block "part"]block[endblock][if 1 > 0]yes[endif][unterminated');
$extended->parse_string('[block "part"]block[endblock][if 1 > 0]yes[endif]');
is context()->parse_string('[if "0"]a[else]b[endif][include "part"]'), 'new', 'nothing of a string stays for the next';

my $small = context()->set_options(max_output => 10_000);
$small->set_value(tagged => '[echo "seen once"]');
write_file('echoes', '[echo $tagged]');
context()->parse_string('[echo "x"]' x 5000);
is $small->parse_file('echoes'), 'seen once', '... and its size counts towards no limit';

done_testing;
