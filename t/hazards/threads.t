# Contexts that cross between threads or outlive them, and nesting on a thread's small stack.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Config;
use Test::More;
use TestScript qw(prints);

plan skip_all => 'this Perl has no threads' if !$Config{useithreads};

prints 'a thread returns a row of its own tree, with a handler', 'root row!', <<'PERL';
    use threads;
    sub shout { '!' }
    my $row = threads->create(sub {
        my $root = Text::Tmpl->new;
        $root->set_delimiters('[', ']');
        $root->set_value(v => 'root');
        $root->register_simple(h => \&shout);
        $root->loop_iteration('rows');
    })->join;
    $row->set_value(w => 'row');
    print $row->parse_string('[echo $v] [echo $w][h]');
PERL

prints 'a root and its row come back as one tree, apart from the original', 'thread main', <<'PERL';
    use threads;
    my $row = $c->loop_iteration('rows');
    $row->set_value(v => 'main');
    my ($root_copy, $row_copy) = threads->create({ list => 1 }, sub { ($c, $row) })->join;
    $row_copy->set_value(v => 'thread');
    print join ' ', map { $_->parse_string('[loop "rows"][echo $v][endloop]') } $root_copy, $c;
PERL

prints "a thread outlives its parent's context", 'x!', <<'PERL';
    use threads;
    pipe my $wait, my $go or die $!;
    $c->set_value(v => 'x');
    $c->register_simple(h => sub { '!' });
    my $thread = threads->create(sub { sysread $wait, my $byte, 1; $c->parse_string('[echo $v][h]') });
    $c->destroy;
    undef $c;
    syswrite $go, '.';
    print $thread->join;
PERL

prints 'a destroyed tree is destroyed in a thread too', '2', <<'PERL';
    use threads;
    $c->destroy;
    print threads->create(sub { $c->parse_string('x') // Text::Tmpl::errno() })->join;
PERL

prints 'errno is per thread', '8 4', <<'PERL';
    use threads;
    $c->context_get_value('unset');
    print threads->create(sub { $c->parse_file('missing'); Text::Tmpl::errno() })->join, ' ', Text::Tmpl::errno();
PERL

prints 'a thread ends inside a handler', 'x', <<'PERL';
    use threads;
    $c->register_simple(h => sub { threads->exit });
    $c->set_options(max_depth => 3);
    threads->create(sub { $c->parse_string('[if "1"][h][endif]') })->join;
    print $c->parse_string('[if "1"][if "1"]x[endif][endif]');
PERL

prints "a thread gets a pair's scope in the middle of a render", '<in scope>', <<'PERL';
    use threads;
    $c->register_pair(0, 'p', 'endp', sub { $_[0]->set_value(v => 'in scope') });
    $c->register_simple(h => sub { threads->create(sub { $_[0]->parse_string('[echo $v]') }, $_[0])->join });
    print $c->parse_string('<[p][h][endp]>');
PERL

# Perl calls each package's CLONE in the order of a hash, so with 50 of them some come before ours.
prints "another package's CLONE makes a context", '50', <<'PERL';
    use threads;
    undef $c;
    our @made;
    *{"Package${_}::CLONE"} = sub { push @made, Text::Tmpl->new } for 1 .. 50;
    sub is_at_home { require B; ${ B::svref_2object($_[0])->SvSTASH } == 0 + \%{'Text::Tmpl::'} }
    print threads->create(sub { scalar grep { is_at_home($_) } @made })->join;
PERL

prints 'a subclass that is not cloned', 'SCALAR x', <<'PERL';
    use threads;
    @Stay::ISA = ('Text::Tmpl');
    sub Stay::CLONE_SKIP { 1 }
    my $context = Stay->new;
    print threads->create(sub { ref $context })->join, ' ', $context->parse_string('x');
PERL

prints 'a shared hash is walked, though its tie has no FETCH', '1 2 3', <<'PERL';
    use threads;
    use threads::shared;
    my $shared = shared_clone({ a => 1, b => 2, rows => [ { n => 3 } ] });
    $c->set_data($shared);
    print $c->parse_string('[echo $a] [echo $b] [loop "rows"][echo $n][endloop]');
PERL

prints 'threads render the same file at once', '500 500 500 500', <<'PERL';
    use threads;
    write_file 'page', '[loop "rows"][echo $n][h][endloop]';
    $c->register_simple(h => sub { '.' });
    my $work = sub {
        my ($id) = @_;
        scalar grep { $c->set_data({ rows => [ { n => $id }, { n => $_ } ] }); $c->parse_file('page') eq "$id.$_." } 1 .. 500;
    };
    print join ' ', map { $_->join } map { threads->create({ scalar => 1 }, $work, $_) } 1 .. 4;
PERL

done_testing;
