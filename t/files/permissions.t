# Folders and files that a server may not search or read once it has dropped its privileges.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestCase qw(prints);

# Root may do anything, so it becomes somebody else. Errors are loaded first, from wherever the module is.
my $setup = <<'PERL';
    umask 022;
    $c->parse_file('none');
    my $loaded = '' . Text::Tmpl::last_error();
    require Cwd;
    my $top = Cwd::getcwd();
    chmod 0755, '.';
    mkdir $_ for qw(site site/parts views);
    spew($_, $_) for qw(site/f.tmpl site/parts/g.tmpl views/v.tmpl secret.tmpl);
    symlink 'parts/g.tmpl', 'site/link.tmpl';
    symlink '../secret.tmpl', 'site/out.tmpl';
    sub with_closed {
        my ($path, $code) = @_;
        open my $closed, '<', $path or die "$path: $!";
        chmod 0, $closed;
        { local $> = $> || 65534; $code->() }
        chmod 0755, $closed;
    }
PERL

sub beneath_closed_parent {
    my ($why, $wanted, $code) = @_;
    return prints $why, $wanted, "$setup chdir 'site'; with_closed(\$top, sub { $code });";
}

beneath_closed_parent 'data includes a template beneath a parent that may not be searched',
  'site/f.tmpl site/parts/g.tmpl site/parts/g.tmpl',
  q{$c->set_value(v => '[include "f.tmpl"] [include "parts/g.tmpl"] [include "link.tmpl"]'); print $c->parse_string('[echo $v]')};
beneath_closed_parent 'confine works there', 'site/f.tmpl site/parts/g.tmpl site/f.tmpl',
  q{$c->set_options(confine => 1); print join ' ', map { $c->parse_file($_) } qw(f.tmpl link.tmpl parts/../f.tmpl)};
beneath_closed_parent '... with a relative directory', 'site/parts/g.tmpl fails',
  q{$c->set_options(confine => 1)->set_dir('parts/'); print $c->parse_file('g.tmpl'), ' ', fails(sub { $c->parse_file('f.tmpl') }, qr/outside/)};
beneath_closed_parent '... and with an absolute one', 'site/f.tmpl',
  q{$c->set_options(confine => 1)->set_dir("$top/site/"); print $c->parse_file('f.tmpl')};
beneath_closed_parent 'a missing file there is only missing', 'fails',
  q{print fails(sub { $c->parse_file('none.tmpl') }, qr/\A(?!.*permission).*not found/is)};

prints 'a directory beside the current one, beneath such a parent', 'site/f.tmpl', $setup . q{
    chdir 'site/parts'; $c->set_options(confine => 1)->set_dir('../');
    with_closed($top, sub { print $c->parse_file('f.tmpl') })};

for my $confine (0, 1) {
    prints "a folder that may not be searched is named as the cause (confine $confine)", 'fails 8', $setup . qq{
        \$c->set_options(confine => $confine);} . q{
        with_closed('views', sub { print fails(sub { $c->parse_file('views/v.tmpl') }, qr/v\.tmpl": permission denied/i) });
        print ' ', Text::Tmpl::errno()};
    prints "... and so is a file that may not be read (confine $confine)", 'fails 9', $setup . qq{
        \$c->set_options(confine => $confine);} . q{
        with_closed('secret.tmpl', sub { print fails(sub { $c->parse_file('secret.tmpl') }, qr/permission denied/i) });
        print ' ', Text::Tmpl::errno()};
}

done_testing;
