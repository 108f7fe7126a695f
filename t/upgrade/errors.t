# Errors that hold more than ASCII.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestCase qw(prints);

prints "a word processor's quotes are named, and shown whole", 'fails', <<'PERL';
    $x->set_options(encoding => 'UTF-8');
    print fails(sub { $x->parse_string("[include \x{201c}a.tmpl\x{201d}]") }, qr/\A(?=.*quot)(?!.*\xe2)/s);
PERL

prints 'an error is characters where the page is, and bytes elsewhere', 'characters bytes characters', <<'PERL';
    spew('p.tmpl', "Gr\xc3\xbc\xc3\x9fe [nope]");
    my @errors = map { context(strict => 1, encoding => $_)->parse_file('p.tmpl'); Text::Tmpl::last_error() } qw(UTF-8 none UTF-8);
    print join ' ', map { /Gr\x{fc}\x{df}e/ ? 'characters' : /Gr\xc3\xbc/ ? 'bytes' : $_ } @errors;
PERL

prints 'so are its parts, and warnings', 'yes yes yes', <<'PERL';
    $c->set_options(encoding => 'UTF-8', strict => 1);
    spew("\xe2\x82\xac.tmpl", qq{[include "\xe2\x82\xac.none"]});
    $c->parse_file("\x{20ac}.tmpl");
    my $error = Text::Tmpl::last_error();
    $c->set_options(max_template => 1);
    $c->parse_file("\x{20ac}.tmpl");
    print join ' ', map { /\x{20ac}/ ? 'yes' : 'no' } $error->message, $error->file, "@warnings";
PERL

prints 'a log that takes bytes gets a warning as UTF-8', 'UTF-8', <<'PERL';
    delete $SIG{__WARN__};
    open STDERR, '>', 'log' or die;
    spew("\xc3\xa9.tmpl", 'long');
    context(encoding => 'UTF-8', max_template => 1)->parse_file("\xc3\xa9.tmpl");
    close STDERR;
    print slurp('log') =~ /\AText::Tmpl: .*"\xc3\xa9\.tmpl".*\n\z/ ? 'UTF-8' : slurp('log');
PERL

done_testing;
