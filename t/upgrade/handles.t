# render_to, through the handles and layers that servers have.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestCase qw(prints);

my $CAFE = q{spew('p.tmpl', "caf\xc3\xa9"); $c->set_options(encoding => 'UTF-8');};

prints "IO::Compress's handles get UTF-8, once", '636166c3a9 ' x 2, $CAFE . <<'PERL';
    require IO::Compress::Gzip; require IO::Uncompress::Gunzip;
    my $can_encode = eval { IO::Compress::Gzip->new(\my $unused, Encode => 'UTF-8') };    # not in Perl 5.14's
    for my $options ([], $can_encode ? [ Encode => 'UTF-8' ] : []) {
        my $zip = IO::Compress::Gzip->new(\my $packed, @{$options});
        $c->render_to($zip, 'p.tmpl');
        close $zip;
        IO::Uncompress::Gunzip::gunzip(\$packed, \my $page);
        print unpack('H*', $page), ' ';
    }
PERL

prints "so do FCGI's; others get characters, unless the caller says otherwise", '5 4 4 5 4 5 ', $CAFE . <<'PERL';
    sub Sink::TIEHANDLE { bless [], shift }
    sub Sink::PRINT { print STDOUT length $_[1], ' ' }
    *Sink::print = \&Sink::PRINT;
    @FCGI::Stream::ISA = 'Sink';
    tie *FAST, 'FCGI::Stream';
    tie *OTHER, 'Sink';
    $c->render_to($_->[0], 'p.tmpl', @{$_}[ 1 .. $#{$_} ]) for [ \*FAST ], [ \*FAST, bytes => 0 ], [ \*OTHER ],
        [ \*OTHER, bytes => 1 ], [ bless [], 'Sink' ], [ bless([], 'Sink'), bytes => 1 ];
PERL

prints 'an unknown option dies', 'fails', $CAFE . q{print fails(sub { $c->render_to(\*STDOUT, 'p.tmpl', byts => 1) }, qr/byts/)};

prints 'an IO reference has layers too', '636166c3a9 636166c3a9 636166e9 ', $CAFE . <<'PERL';
    for my $layer (':raw', ':utf8', ':encoding(latin-1)') {
        open my $out, ">$layer", 'out' or die;
        $c->render_to(*{$out}{IO}, 'p.tmpl');
        close $out;
        print unpack('H*', slurp('out')), ' ';
    }
PERL

for my $layers (':raw', ':unix', ':crlf', ':encoding(UTF-8)', ':unix:encoding(UTF-8)', ':encoding(UTF-8):crlf') {
    prints "a write that times out under $layers", 'undef EAGAIN', "my \$layers = '$layers';" . <<'PERL';
        use Socket; use POSIX ();
        spew('big.tmpl', '[loop "rows"]0123456789[endloop]');
        $c->set_data({ rows => [ 1 .. 50_000 ] });
        socketpair my $near, my $far, AF_UNIX, SOCK_STREAM, 0 or die;
        setsockopt $near, SOL_SOCKET, SO_SNDTIMEO, pack 'l!l!', 0, 4000;
        binmode $near, $layers or die;
        my $result = $c->render_to($near, 'big.tmpl');
        print $result // 'undef', $! == POSIX::EAGAIN() ? ' EAGAIN' : " $!";
        POSIX::_exit(0);
PERL
}

prints 'a layer in Perl', '1 X undef undef', <<'PERL';
    spew('p.tmpl', 'x');
    sub Upper::PUSHED { bless [], shift } sub Upper::WRITE { print { $_[2] } uc $_[1] }
    sub Broken::PUSHED { bless [], shift } sub Broken::WRITE { -1 }
    open my $upper, '>:via(Upper)', 'out' or die;
    print $c->render_to($upper, 'p.tmpl') // 'undef', ' ', slurp('out'), ' ';
    open my $broken, '>:via(Broken)', 'out' or die;
    print $c->render_to($broken, 'p.tmpl') // 'undef', ' ';
    pipe my $reader, my $writer or die;
    close $reader;
    $SIG{PIPE} = 'IGNORE';
    binmode $writer, ':via(Upper)';
    print $c->render_to($writer, 'p.tmpl') // 'undef';
PERL

prints 'a handle that only reads', 'undef', <<'PERL';
    spew('p.tmpl', 'x');
    open my $in, '<', 'p.tmpl' or die;
    print $c->render_to($in, 'p.tmpl') // 'undef';
PERL

prints 'an earlier failed read is no failed write', 1, <<'PERL';
    use Socket;
    spew('p.tmpl', 'x');
    socketpair my $near, my $far, AF_UNIX, SOCK_STREAM, 0 or die;
    $near->blocking(0); scalar <$near>; $near->blocking(1);
    print $c->render_to($near, 'p.tmpl') // 'undef';
PERL

prints '$\ stays out of the page', 'xxx', <<'PERL';
    sub Sink::print { shift; print STDOUT @_ }
    sub Sink::TIEHANDLE { bless [], shift }
    *Sink::PRINT = \&Sink::print;
    tie *TIED, 'Sink';
    spew('p.tmpl', 'x');
    local $\ = "\n";
    $c->render_to($_, 'p.tmpl') for bless({}, 'Sink'), \*TIED, \*STDOUT;
PERL

done_testing;
