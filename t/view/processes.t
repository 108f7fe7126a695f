# A view in threads, after a fork, under taint and on a small stack.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use Config;
use TestCase qw(prints);

prints 'after a fork', 'childparent', <<'PERL';
    spew('p', '[$v]');
    my $view = view();
    $view->render('p', {});
    my $pid = fork // die;
    waitpid $pid, 0 if $pid;
    print $view->render('p', { v => $pid ? 'parent' : 'child' });
PERL

prints 'taint reaches the page from what it prints', '1111111 000', <<'PERL', '-T';
    use Scalar::Util 'tainted';
    my $dirt = substr $^X, 0, 0;
    sub Row::v { "m$dirt" }
    my $data = { t => "1$dirt", xs => ["a$dirt"], h => { a => "a$dirt" }, o => bless({}, 'Row'), clean => 1 };
    $data->{n} = 1 + length $dirt;    # Perl 5.44 drops a number's taint in a hash's constructor.
    my $view = view(filters => { f => sub { $_[0] } });
    sub verdicts { join '', map { tainted($view->render_string($_, $data)) ? 1 : 0 } @_ }
    print verdicts('[$t]', '[$n]', '[$t + 1]', '[$xs | join]', '[$h | json]', '[$o.v]', '[$t | upper | f | number]'), ' ',
        verdicts('[$clean]', '[if $t]x[endif]', '[$xs.size]');
PERL

prints 'an alarm ends any render', "timeout\n" x 8, <<'PERL';
    use Time::HiRes ();
    use Text::Tmpl::View;    # On a slow machine the first alarm would end its loading.
    my $shared = [ (1) x 1000 ];
    $shared = [ ($shared) x 1000 ] for 1 .. 3;
    my $data = { r => [ ('') x 100_000 ], long => '0' x 1e6, h => { map { $_ => 1 } 1 .. 10_000 } };
    $x->set_data($data);
    $SIG{ALRM} = sub { die "timeout\n" };
    sub timed { Time::HiRes::alarm(0.1); eval { $_[0]->() }; print $@ }
    for my $body ('[loop $r][endloop]', '[$r | join]', '[if ($long | upper)][endif]') {
        my $template = "[loop \$r][loop \$r]$body\[endloop][endloop]";
        timed(sub { show($template, $data) });
        timed(sub { $x->parse_string($template) });
    }
    timed(sub { show('[loop $r][loop $h as $k, $v][endloop][endloop]', $data) });
    timed(sub { show('[$v | json]', { v => $shared }, max_output => 1e12) });
PERL

SKIP: {
    skip 'needs threads', 8 if !$Config{useithreads};
    prints 'in threads', '1:a2 2:a4 3:a6 main:a0', <<'PERL';
        use threads;
        @Page::ISA = 'Text::Tmpl::View'; sub Page::filter_twice { 2 * ($_[1] =~ /\d/ ? $_[1] : 0) }
        require Text::Tmpl::View;
        spew('p', '[$n]:[loop $h as $k, $v][$k][endloop][$n | twice]');
        my $view = Page->new(dir => '.', delimiters => [qw([ ])]);
        my $work = sub { my $page; $page = $view->render('p', { n => $_[0], h => { a => 1 } }) for 1 .. 500; $page };
        $work->(0);
        print join ' ', map({ $_->join } map { threads->create($work, $_) } 1 .. 3), $work->('main');
PERL
    prints 'shared data', '1 2 x', <<'PERL';
        use threads; use threads::shared;
        my $data = shared_clone({ rows => [ { n => 1 }, { n => 2 } ], h => { k => 'x' } });
        print threads->create(sub { show('[loop $rows][$n] [endloop][loop $h as $k, $v][$v][endloop]', $data) })->join;
PERL

    my %DEEPEST = (
        'parentheses' => q{'(0 or 1 and ' x 32 . '1' . ')' x 32},
        'keys'        => q{'$h.(' x 32 . '1' . ')' x 32},
        'filters'     => q{'("" | default(1 * ' x 32 . '1' . '))' x 32},
        'joins'       => q{'1 * ("" "" ' x 32 . '1' . ')' x 32},
        'signs'       => q{'- ' x 32 . '1'},
    );
    for my $kind (sort keys %DEEPEST) {
        prints "$kind 32 deep, on a thread with 64 KiB of stack", '11 11', "my \$value = $DEEPEST{$kind};" . <<'PERL';
            use threads;
            my ($view, $data, $template) = (view(), { h => { 1 => 1 } }, "[echo $value][if $value]1[endif]");
            $x->set_options(strict => 1)->set_data($data);
            my $work = sub { join ' ', eval { $view->render_string($template, $data) } // $@, $x->parse_string($template) };
            print threads->create({ stack_size => 64 << 10 }, $work)->join;
PERL
    }
    prints 'a filter that renders itself there is refused', 'refused', <<'PERL';
        use threads;
        sub descend { view(max_depth => 1e9, filters => { f => \&descend })->render_string('[$v | f]') }
        view();
        print threads->create({ stack_size => 64 << 10 }, sub { eval { descend() }; $@ =~ /stack/ ? 'refused' : "$@" })->join;
PERL
}

done_testing;
