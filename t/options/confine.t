# confine => 1.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(with_options gives fails warnings_of);

my $top = enter_temp_dir();
mkdir $_ or die "$_: $!\n" for qw(site site/parts site-old);
write_file($_, $_) for qw(secret.tmpl site/page.tmpl site/parts/menu.txt site-old/page.tmpl);
my $has_links = eval { symlink('../secret.tmpl', 'site/out.tmpl') && symlink('page.tmpl', 'site/in.tmpl') };

sub confined {
    my ($dir, %data) = @_;
    my $context = with_options({ confine => 1 }, %data);
    $context->set_dir($dir) if defined $dir;
    return $context;
}

subtest inside => sub {
    my $context = confined('site/');
    is $context->parse_file($_), 'site/page.tmpl', $_ =~ s/\Q$top//r
      for 'page.tmpl', 'site/page.tmpl', "$top/site/page.tmpl", 'parts/../page.tmpl', $has_links ? 'in.tmpl' : ();
    gives $context, '[include "parts/menu.txt"]', 'site/parts/menu.txt';
};

subtest outside => sub {
    for my $name ('secret.tmpl', '../secret.tmpl', "$top/secret.tmpl", '../site-old/page.tmpl',
        $has_links ? 'out.tmpl' : ())
    {
        my $context = confined('site/', name => $name, tag => qq{[include "$name"]})->set_options(values => 'trusted');
        is $context->parse_file($name), undef, 'parse_file refuses ' . $name =~ s/\Q$top//r;
        is Text::Tmpl::errno(),         9,     '... with errno 9';
        my $warnings =
          warnings_of(sub { gives $context, qq{([include "$name"][include \$name][echo \$tag])}, '()', 'include' });
        is scalar(grep { /outside the template directory/ } @{$warnings}), 3, '... warns each time';
        fails $context->set_options(strict => 1), '[include $name]', 9, qr/outside/, '... and fails under strict';
    }
};

subtest 'a file outside does not hide one inside' => sub {
    write_file($_, $_) for qw(both.tmpl site/both.tmpl);
    is with_options({})->parse_file('both.tmpl'),  'both.tmpl',      'the name as given comes first';
    is confined('site/')->parse_file('both.tmpl'), 'site/both.tmpl', '... but not when it is outside';
};

subtest 'a directory without its final slash' => sub {
    my $context = confined("$top/site");
    is $context->parse_file('/page.tmpl'), 'site/page.tmpl', 'serves names that start with one';
    is $context->parse_file('/../secret.tmpl'), undef, 'does not open its parent';
    is $context->parse_file('-old/page.tmpl'),  undef, '... nor a neighbour with a longer name';
};

subtest 'no directory' => sub {
    chdir 'site' or die "site: $!\n";
    is confined()->parse_file('page.tmpl'),      'site/page.tmpl', 'the current one serves';
    is confined()->parse_file('../secret.tmpl'), undef,            '... and confines';
    chdir $top or die "$top: $!\n";
    is confined('missing/')->parse_file('secret.tmpl'), undef, 'a directory that does not exist holds nothing';
};

subtest 'the cache opens no door' => sub {
    my $context = confined('site/')->set_options(confine => 0);
    is $context->parse_file('secret.tmpl'),                            'secret.tmpl', 'read once';
    is $context->set_options(confine => 1)->parse_file('secret.tmpl'), undef,         'then refused';
};

subtest 'INTERNAL_ values' => sub {
    for my $name (qw(INTERNAL_dir INTERNAL_otag INTERNAL_ctag INTERNAL_other)) {
        my $context = confined('site/');
        is $context->set_value($name => './'),                            0, "set_value refuses $name";
        is Text::Tmpl::errno(),                                           3, '... with errno 3';
        is $context->set_values({ $name => './' }),                       0, '... as does set_values';
        is $context->loop_iteration('r')->set_value($name => './'),       0, '... a row';
        is $context->set_data({ $name => sub { './' } }),                 0, '... set_data of code';
        is $context->set_data({ rows => [ { $name => './', n => 1 } ] }), 0, '... and of a row';
        gives $context, '[loop "rows"][echo $n][include "page.tmpl"][endloop]', '1site/page.tmpl', 'the rest works';
    }
    my $context = with_options({});
    $context->set_dir('site/');
    $context->set_values({ INTERNAL_dir => 'site-old/', INTERNAL_otag => '{' });
    gives $context->set_options(confine => 1), '[include "page.tmpl"]', 'site/page.tmpl', 'earlier ones stop counting';
};

done_testing;
