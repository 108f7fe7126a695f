# Global destruction, where Perl frees things in any order.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Config;
use Test::More;
use TestScript qw(prints);

# A name, what it prints, and a script.
my @CASES = (
    [ 'a handler holds its own context and a row', 'end', <<'PERL' ],
    my $row = $c->loop_iteration('rows');
    $c->register_simple(h => sub { ($c, $row) });
    $c->set_data({ lazy => sub { $row } });
    print 'end';
PERL
    [ 'a destructor makes a context', 'x', <<'PERL' ],
    sub Late::DESTROY {
        my $context = Text::Tmpl->new;
        $context->register_simple(h => sub { 'x' });
        print $context->parse_string('<!--#h-->');
    }
    our $late = bless [], 'Late';
PERL
    [ 'destructors render contexts that may have gone first', 'x' x 20, <<'PERL' ],
    sub Late::DESTROY { print $_[0][0] ? $_[0][0]->parse_string('[h]') : 'x' }
    $c->register_simple(h => sub { 'x' });
    our @late = map { bless [ $c->context_get_anonymous_child ], 'Late' } 1 .. 20;
PERL
    [ 'a destructor needs a blessed handler and an iterator that may have gone first', 'ok' x 20, <<'PERL' ],
    @Page::ISA = ('Text::Tmpl');
    sub Rows::next { undef }
    sub Page::DESTROY {
        my $output = eval { $_[0]->parse_string('<!--#h--><!--#loop "rows"--><!--#endloop-->') } // $@;
        print $output =~ /\Ax\z|after Perl has destroyed it/ ? 'ok' : $output;
    }
    our @pages = map { Page->new } 1 .. 20;
    for my $page (@pages) {
        my $text = 'x';
        $page->register_simple(h => bless sub { $text }, 'Handler');
        $page->set_data({ rows => bless [], 'Rows' });
    }
PERL
    [ "a handler's destructor destroys the tree", 'gone', <<'PERL' ],
    sub Guard::DESTROY { $c->destroy if $c; print 'gone' }
    my $guard = bless [], 'Guard';
    $c->register_simple(h => sub { ($c, $guard) });
    undef $guard;
PERL
    [ 'a destructor brings its context back', 'x', <<'PERL' ],
    @Phoenix::ISA = ('Text::Tmpl');
    our ($risen, $times);
    sub Phoenix::DESTROY { $risen = $_[0] if !$times++ }
    Phoenix->new->set_value(v => 'x');
    print $risen->context_get_value('v');
PERL
    [ 'END renders after an exit from deep in handlers', 'x', <<'PERL' ],
    my $levels = 0;
    $c->register_simple(h => sub { exit if ++$levels == 900; $_[0]->parse_string('[h]') });
    END { print $c->parse_string('[if "1"]' x 900 . 'x' . '[endif]' x 900) }
    $c->parse_string('[h]');
PERL
);

for my $case (@CASES) {
    my ($name, $expected, $script) = @{$case};
    prints $name, $expected, $script;

    # With threads loaded, as under mod_perl, Perl frees every scalar before it ends.
    prints '... with a full sweep', $expected, "use threads;\n$script" if $Config{useithreads};
}

done_testing;
