# Installs outside the checkout: by cpanm from the tarball and from a git URL, and by copying to a
# host without Rust. Each builds the engine afresh, so this takes minutes.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Checkout   qw(copy_tracked_files);
use File::Path qw(make_path remove_tree);
use File::Spec;
use File::Temp ();
use Files      qw(read_file);
use List::Util qw(first);
use Command    qw(run_in succeeds_in);
use Test::More;

my $checkout = "$Bin/../..";
my $cpanm    = first { -x } map { "$_/cpanm" } File::Spec->path;
plan skip_all => 'cpanm is not installed' if !$cpanm;
plan skip_all => 'needs a git checkout'   if !-e "$checkout/.git";

my $top    = File::Temp->newdir;
my $source = "$top/source";
make_path("$top/empty");

# With an empty mirror, nothing can come from CPAN: core Perl must do.
sub install {
    my ($into, @arguments) = @_;
    local $ENV{PERL_CPANM_HOME} = "$top/cpanm";
    my @cpanm = ($^X, $cpanm, qw(--verbose --no-interactive --mirror-only --mirror), "file://$top/empty");
    succeeds_in('cpanm installs', $top, @cpanm, '--local-lib', $into, @arguments);
    remove_tree("$top/cpanm");
    return;
}

sub perl_with {
    my ($installed, @arguments) = @_;
    my ($output) = run_in("$top/empty", $^X, "-I$installed/lib/perl5", @arguments);
    return $output;
}

sub works {
    my ($installed) = @_;
    my $page        = read_file("$checkout/t/examples/catalogue.html");
    local $ENV{QUERY_STRING} = q{};
    is perl_with($installed, "$source/examples/catalogue.cgi"), "Content-Type: text/html; charset=utf-8\n\n$page",
        'the example renders';
    like perl_with($installed, '-MText::Tmpl', '-e', 'print $INC{"Text/Tmpl.pm"}'), qr/\A\Q$installed\E/,
        '... with this very copy';
    my $parts = 'my $c = Text::Tmpl->new; $c->parse_file("none"); print Text::Tmpl::last_error()->errno';
    is perl_with($installed, '-MText::Tmpl', '-MText::Tmpl::Dialect', '-e', $parts), '8', 'its other parts load';
    return;
}

copy_tracked_files($checkout, $source);

subtest 'from a git URL' => sub {
    my @git = ('git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', '-c', 'commit.gpgsign=false');
    succeeds_in("git $_->[0]", $source, @git, @{$_})
        for ['init'], [qw(add --force .)], [qw(commit --message test)], [ qw(clone --bare .), "$top/text-tmpl.git" ];
    install("$top/from-git", '--notest', "file://$top/text-tmpl.git");
    works("$top/from-git");
};

subtest 'from the tarball, with its tests' => sub {
    succeeds_in('perl Makefile.PL', $source, $^X, 'Makefile.PL');
    succeeds_in('make dist', $source, qw(make dist));
    my ($tarball) = glob "'$source'/Text-Tmpl-*.tar.gz" or return fail 'there is a tarball';
    install("$top/from-tarball", $tarball);
    works("$top/from-tarball");

    # Debian's perldoc command is in another package. Under root, only -U lets it read our folder.
    for my $page (qw(Text::Tmpl template_syntax template_extend)) {
        like perl_with("$top/from-tarball", '-MPod::Perldoc', '-e', 'Pod::Perldoc->run', '--', qw(-U -T -t), $page),
            qr/^NAME\s+\Q$page\E - /m, "perldoc $page";
    }
};

subtest 'copied to a host without Rust' => sub {
    succeeds_in('the tree is copied', $top, qw(cp -R from-tarball copied));
    remove_tree("$top/from-tarball", "$top/from-git");
    local @ENV{qw(PATH HOME)} = ("$top/empty") x 2;
    delete local @ENV{qw(CARGO CARGO_HOME RUSTUP_HOME LD_LIBRARY_PATH)};
    isnt +(run_in($top, qw(cargo --version)))[1], 0, 'there is no cargo';
    works("$top/copied");
};

done_testing;
