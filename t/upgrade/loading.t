# What loads on first use, after a script has moved or dropped its privileges.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestCase qw(prints is_root);

# A private copy of the build, which a child finds by a relative @INC.
my $COPY = <<'PERL';
    use Config;
    my ($lib) = $INC{'Text/Tmpl.pm'} =~ m{(.*)/Text/Tmpl.pm};
    my ($arch) = grep { -f "$_/auto/Text/Tmpl/Tmpl.$Config{dlext}" } @INC;
    mkdir 'own', 0700;
    system('cp', '-RL', "$_/.", 'own') == 0 or die for $lib, $arch;
    chmod 0700, 'own';
    chmod 0755, '.';
    delete @ENV{qw(PERL5LIB PERL5OPT)};
    open STDERR, '>&', \*STDOUT;
    sub child { spew('child.pl', shift); system $^X, '-Iown', 'child.pl' }
PERL

my $PARTS = <<'PERL';
    my $c = Text::Tmpl->new;
    sub Rows::fetchrow_hashref { shift @{ $_[0] } }
    $c->set_data({ raw => Text::Tmpl::raw('raw'), object => bless([]), rows => bless [ { n => 1 } ], 'Rows' });
    print $c->parse_string('<!--#echo $raw--> <!--#loop "rows"--><!--#echo $n--><!--#endloop--> ');
    print $c->inspect_string('<!--#echo $v-->')->{variables}[0]{name}, ' ';
    $c->render_to(\*STDOUT, '/no such file') or print Text::Tmpl::last_error()->errno;
PERL

my $SYSTEMS = <<'PERL';
    HTML::Chunks::Super->new->outputAsChunk('<!-- IF ##n## -->yes<!-- ENDIF -->', { n => sub { print 1 } });
    print ' ', ReadFile('/');
    eval { ReplaceVariable('text') };
    print $@ =~ /pass a reference/ ? ' refused' : $@;
PERL

my $USE_SYSTEMS = 'use Text::Tmpl::Compat; use HTML::Chunks::Super; use Text::Tmpl::Segments;';

sub after {
    my ($change) = @_;
    return (
        [ 'raw 1 v 8',     $COPY . "child(<<'CHILD');\nuse Text::Tmpl; $change\n${PARTS}CHILD\n" ],
        [ 'yes 0 refused', $COPY . "child(<<'CHILD');\n$USE_SYSTEMS $change\n${SYSTEMS}CHILD\n" ],
    );
}

prints 'after chdir', @{$_} for after('chdir "/";');

prints 'in a statement that is tainted', 'raw', <<'PERL', '-T';
    print Text::Tmpl::raw('raw' . substr $ENV{PATH}, 0, 0);
PERL

SKIP: {
    skip 'needs root, to become another user', 4 if !is_root();
    skip "needs a Perl that any user may read", 4 if system $^X, '-e', '$> = 65534; close STDERR; @INC = grep { !/blib/ } @INC; require Carp';
    prints 'after a change of the effective user', @{$_} for after('$> = 65534;');
    prints 'after a change of both users',         @{$_} for after('($<, $>) = (65534, 65534);');
}

SKIP: {
    skip 'needs to be allowed to chroot', 1 if system $^X, '-e', 'exit !chroot "/"';
    prints "after chroot, with Perl's own modules loaded", 'raw 1 v 8',
      "use Carp; use Scalar::Util; use overload; use warnings; chroot '.' or die; chdir '/'; { $PARTS }";
}

done_testing;
