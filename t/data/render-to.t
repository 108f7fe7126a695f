# render_to.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(with_options death iterator);
use TestScript  qw(stays_flat);
use Errno       qw(ENOSPC);
use IO::File;

enter_temp_dir();
write_file('page.tmpl', '<[loop "rows"][echo $item],[endloop]>');

sub rows { my @rows = @_; return with_options({}, rows => \@rows) }

# The bytes that reach a file through these layers.
sub written {
    my ($context, $layers) = @_;
    open my $handle, ">$layers", \my $bytes or die "$!\n";
    $context->render_to($handle, 'page.tmpl') or return 'failed: ' . Text::Tmpl::last_error();
    close $handle                             or die "$!\n";
    return $bytes;
}

package Sink {

    sub new {
        my ($class, $accepts) = @_;
        return bless { pieces => [], accepts => $accepts // sub { 1 } }, $class;
    }
    sub TIEHANDLE { my (undef, $sink) = @_; return $sink }
    sub PRINT     { my ($self, $piece) = @_; push @{ $self->{pieces} }, $piece; return $self->{accepts}->() }
    sub text      { my ($self) = @_; return join '', @{ $self->{pieces} } }
    *print = *print = \&PRINT;
}

subtest targets => sub {
    my $file = IO::File->new('out', '>') or die "out: $!\n";
    is rows(1, 2)->render_to($file, 'page.tmpl'), 1, 'success is 1';
    is -s 'out',                                  6, '... and the file is flushed';
    ok $file->opened, '... but not closed';

    my $sink = Sink->new;
    rows(1)->render_to($sink, 'page.tmpl');
    is $sink->text, '<1,>', 'an object with print';
    tie *TIED, 'Sink', $sink;
    rows(2)->render_to($_, 'page.tmpl') for \*TIED, *TIED;
    is $sink->text, '<1,><2,><2,>', 'a tied handle, as a reference or a glob';

    local ($\, $,) = ('!', '?');
    is written(rows(1), ''), '<1,>', "Perl's output separators add nothing";
};

subtest 'a long page' => sub {
    my $rows = iterator(1 .. 50_000);
    my @pulled;
    my $sink = Sink->new(sub { push @pulled, $rows->{calls} });
    with_options({ max_output => 100_000 }, rows => $rows)->render_to($sink, 'page.tmpl');
    ok $sink->text eq rows(1 .. 50_000)->parse_file('page.tmpl'), 'is what parse_file gives, even past max_output';
    cmp_ok $pulled[0], '<', 25_000, 'starts before the rows end';
};

stays_flat 'memory does not grow with the rows pulled', <<'PERL';
    write_file('page.tmpl', '[loop "rows"][echo $n $user.name $code][loop "tags"][echo $item][endloop][endloop]');
    my ($count, $start, $end) = (0);
    sub Rows::next {
        $start = resident_kib() if ++$count == 10_000;
        return { n => $count, user => { name => 'x' x 50 }, tags => [ 1, 2 ], code => sub { $count } } if $count < 200_000;
        $end = resident_kib();
        return;
    }
    sub Sink::print { 1 }
    $c->set_data({ rows => bless {}, 'Rows' });
    $c->render_to(bless({}, 'Sink'), 'page.tmpl') or die;
    print $end - $start < 2048 ? 'flat' : 'grew';
PERL

subtest encodings => sub {
    my $characters = rows("\xE9")->set_options(encoding => 'UTF-8');
    is written(rows("\xE9"), ':raw'),               "<\xE9,>",     'without the option, bytes';
    is written($characters,  ':raw'),               "<\xC3\xA9,>", 'with it, UTF-8 to a handle that takes bytes';
    is written($characters,  ':encoding(UTF-8)'),   "<\xC3\xA9,>", '... and not twice';
    is written($characters,  ':encoding(latin-1)'), "<\xE9,>",     "... or the handle's own encoding";
    $characters->render_to(my $sink = Sink->new, 'page.tmpl');
    is $sink->text, "<\xE9,>", '... or characters to an object';
};

subtest 'a failure of the template' => sub {
    my $sink = Sink->new;
    is rows()->render_to($sink, 'nope.tmpl'), undef, 'a missing file';
    is Text::Tmpl::errno(),                   8,     '... has errno 8';
    write_file('open.tmpl', 'text [if]');
    is rows()->render_to($sink, 'open.tmpl'), undef, 'an unclosed pair';
    like Text::Tmpl::last_error(), qr/\Aopen\.tmpl:1:6: /, '... has its place';
    is rows()->render_to($sink, undef), undef, 'an undefined name';
    is $sink->text,                     '',    'none of them has printed';
    is death(
        sub {
            rows(sub { die "row\n" })->render_to($sink, 'page.tmpl');
        }
      ),
      "row\n", 'a die reaches the caller';
};

subtest 'a failure to write' => sub {
    my $rows = iterator(1 .. 50_000);
    is with_options({}, rows => $rows)->render_to(Sink->new(sub { 0 }), 'page.tmpl'), undef, 'is reported';
    cmp_ok $rows->{calls}, '<', 25_000, '... and stops the render';
    is death(
        sub {
            rows()->render_to(Sink->new(sub { die "gone\n" }), 'page.tmpl');
        }
      ),
      "gone\n", 'a die reaches the caller';

    open my $closed, '<', 'page.tmpl' or die "page.tmpl: $!\n";
    close $closed or die "page.tmpl: $!\n";
    like death(sub { rows()->render_to($_, 'page.tmpl') }), qr/takes an open handle.* at \Q$0\E/, 'no open handle dies'
      for $closed, undef, 'out', {};
    like death(sub { rows()->render_to(\*STDOUT) }), qr/Usage/, 'so does a missing argument';
};

subtest 'a full disk' => sub {
    plan skip_all => 'needs /dev/full' if !-c '/dev/full';
    for my $case (
        [ 1,      ':raw' ],
        [ 50_000, ':raw' ],
        [ 1,      ':encoding(UTF-8)' ],
        [ 50_000, ':encoding(UTF-8)' ],
        [ 1,      ':unix' ]
      )
    {
        my ($count, $layers) = @{$case};
        my $full = IO::File->new('/dev/full', ">$layers") or die "/dev/full: $!\n";
        my ($result, $reason) = (rows(1 .. $count)->render_to($full, 'page.tmpl'), 0 + $!);
        is $result,             undef,  "$count rows through $layers";
        is $reason,             ENOSPC, '... with $!';
        is Text::Tmpl::errno(), 9,      '... errno 9';
        like Text::Tmpl::last_error(), qr/the page cannot be written: \S/, '... and a message';
        $full->close;
    }
};

done_testing;
