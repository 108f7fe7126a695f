# Which file a name leads to, and what the error says when it leads to none.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(context enter_temp_dir write_file);

my $top = enter_temp_dir();
mkdir $_ or die "$_: $!\n" for qw(index site site/parts other);
write_file($_, $_) for qw(site/index site/page.tmpl site/de_menu.tmpl other/page.tmpl outside.tmpl);

sub in_dir {
    my ($dir, @options) = @_;
    my $context = context()->set_options(@options);
    $context->set_dir($dir) if defined $dir;
    return $context;
}

sub error_of {
    my ($context, $name) = @_;
    return $context->parse_file($name) // Text::Tmpl::errno() . ' ' . Text::Tmpl::last_error();
}

for my $options ([], [ confine => 1 ]) {
    subtest "a folder of the same name (@{$options})" => sub {
        my $context = in_dir('site/', @{$options});
        is $context->parse_file('index'),               'site/index', 'hides no page' for 1, 2;
        is $context->parse_string('[include "index"]'), 'site/index', '... and no include';
        like error_of($context, 'parts'), qr/\A9 .*it is a directory/, '... and is named if there is nothing else';
    };
}

subtest 'a file that takes the place of that folder' => sub {
    rmdir 'index' or die "index: $!\n";
    write_file('index', 'here');
    is in_dir('site/')->parse_file('index'), 'here', 'comes first at once';
};

subtest suggestions => sub {
    like error_of(in_dir('site/'),     'pgae.tmpl'), qr/did you mean "page\.tmpl"/, 'come from the directory';
    like error_of(in_dir('site/de_'),  'mneu.tmpl'), qr/did you mean "menu\.tmpl"/, '... and from after a prefix';
    unlike error_of(in_dir('site/de_'), 'pgae.tmpl'), qr/did you mean/, '... but not from beside it';
    unlike error_of(in_dir('site/', confine => 1), $_), qr/did you mean/, "... nor from outside under confine ($_)"
      for 'outsdie.tmpl', '../outsdie.tmpl';

    chdir 'site' or die "site: $!\n";
    unlike error_of(in_dir(), 'outsdie.tmpl'), qr/did you mean/, '... nor from the parent of the current directory';
    chdir $top or die "$top: $!\n";
};

subtest 'no folder is listed until the error is read' => sub {
    in_dir('site/')->parse_file('alte.tmpl');
    write_file('site/late.tmpl', q{});
    like Text::Tmpl::last_error(), qr/did you mean "late\.tmpl"/, 'so a later file is suggested';
};

subtest 'a name that starts with a slash, without a directory' => sub {
    for my $folder (qw(site other site)) {
        chdir "$top/$folder" or die "$folder: $!\n";
        is in_dir()->parse_file('/page.tmpl'), "$folder/page.tmpl", "follows a chdir to $folder";
    }
    chdir $top or die "$top: $!\n";
};

SKIP: {
    eval { symlink 'site/ring.tmpl', 'ring.tmpl' and symlink '../ring.tmpl', 'site/ring.tmpl' } or skip 'needs links', 1;
    like error_of(in_dir('site/'), 'ring.tmpl'), qr/\A8 .*"site\/ring\.tmpl": .*(?:link|loop)/i, 'a ring of links is named';
}

done_testing;
