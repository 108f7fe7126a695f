# Runs the examples of the manual. Each stands after a line "=for example KIND":
#   script      a whole program
#   setup       code that starts each later `code` and `lines`
#   code        a program, after the setup
#   output      what the last program prints, but for a final line feed
#   lines       on each line a template, "=>", and what it gives in the setup's $context and $view
#   view_lines  the same, in the $view alone
#   file NAME   a file for later examples, without a final line feed
#   template NAME   the same, with one
#   table       nothing to run
# "=for example needs MODULE" skips the page where that is not installed.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use File::Basename qw(dirname);
use File::Path     qw(make_path);
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(run_perl);

my @PAGES = qw(Text/Tmpl Mojolicious/Plugin/Tmpl Dancer2/Template/Tmpl);
push @PAGES, map { "Text/Tmpl/$_" } qw(Tutorial View Syntax Handlers Options Extended Safe DBI);

my %RENDER = (context => q{$context->parse_file('example.tmpl')}, view => q{$view->render('example.tmpl', $data)});

sub read_page {
    my ($page) = @_;
    open my $file, '<', "$Bin/../../lib/$page.pod" or die "$page: $!\n";
    my $pod = do { local $/ = undef; <$file> };
    close $file or die "$page: $!\n";
    return $pod;
}

sub run {
    my ($program) = @_;
    write_file('example.pl', "use strict; use warnings; BEGIN { \$SIG{__WARN__} = sub { die \@_ } }\n$program");
    return run_perl('example.pl');
}

sub check_lines {
    my ($setup, $lines, @renderers) = @_;
    @renderers = grep { $setup =~ /my \$$_\b/ } @renderers or die "the setup has nothing to render with:\n$lines";
    for my $line (split /\n/, $lines) {
        my ($template, $expected) = split / +=> /, $line;
        write_file('example.tmpl', $template);
        is run("$setup print $RENDER{$_};"), $expected, "$template, in a $_" for @renderers;
    }
    return;
}

sub check_page {
    my ($pod) = @_;
    for my $module ($pod =~ /^=for example needs (\S+)/mg) {
        my $file = "$module.pm" =~ s{::}{/}gr;
        plan skip_all => "needs $module" if !eval { require $file };
    }
    my ($setup, @printed) = ('');
    my %check = (
        script => sub { push @printed, run($_[0]) },
        setup  => sub { $setup = $_[0] },
        code   => sub { push @printed, run($setup . $_[0]) },
        output => sub { is shift(@printed) =~ s/\n?\z/\n/r, $_[0], 'prints ' . $_[0] =~ s/\n.*//sr },
        lines  => sub { check_lines($setup, $_[0], qw(context view)) },
        file   => sub { write_file($_[1], $_[0] =~ s/\n\z//r) },
        table  => sub { },

        view_lines => sub { check_lines($setup, $_[0], 'view') },
        template   => sub { make_path(dirname($_[1])); write_file($_[1], $_[0]) },
    );
    while ($pod =~ /(?:^=for example (\w+) ?(.*)\n\n)?((?:^ .*\n+)+)/mg) {
        my ($kind, $name, $block) = ($1, $2, $3);
        die "an example has no kind:\n$block" if !defined $kind;
        $check{$kind}->($block =~ s/^ {4}//mgr =~ s/\n+\z/\n/r, $name);
    }
    return is scalar @printed, 0, 'every program has its output';
}

enter_temp_dir();
for my $page (@PAGES) {
    subtest $page => sub { check_page(read_page($page)) };
}

done_testing;
