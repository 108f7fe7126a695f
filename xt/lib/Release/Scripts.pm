package Release::Scripts;

# Seeded scripts in the extended syntax, with handlers that meddle. They use only what the first
# release has, and none of the forms whose wrong pages have been corrected since.
use strict;
use warnings;

use File::Temp ();
use Text::Tmpl;

my @VARIABLES = qw($a $b $n $tagged $empty $unset $item $user.name $code $lazy.k $x $loop.index $loop.last $loop.first $loop.odd);
my @LITERALS  = ('"s"', '"<"', '""', '"0"', '" a&b "', '"a"', '"q\"q"', 1, 0, '2.50', '007');
my @FILTERS   = ('upper', 'lower', 'trim', 'trunc(2)', 'url', 'js', 'raw', 'own', 'method', 'format("%3s")', 'format("%d")');
my @TOKENS    = ('$a', '$n', '$n.', '"s"', '""', 1, '-1', '2.', '.5', '1.50', q{,}, 'arg=', '| upper', qw[- + ( ) . == < eq lt not and or as]);
my @OPTIONS   = ([], [], [ escape => 'html' ], [ safe => 1 ], [ values => 'text' ], [ max_depth => 5 ], [ encoding => 'UTF-8' ]);

# Where the generator is: in a block or a file, an include's arguments are in sight.
our $IS_INCLUDED;

sub pick { my @choices = @_; return $choices[ rand @choices ] }

sub some {
    my ($most, $make) = @_;
    return map { $make->() } 1 .. rand $most + 1;
}

sub value { return join q{ }, pick(@VARIABLES, @LITERALS), rand() < 0.2 ? pick(@VARIABLES, @LITERALS) : () }

sub test {
    my ($depth) = @_;
    my $kind = $depth > 1 ? rand 2 : rand 3.5;
    return value() if $kind < 1;
    return join q{ }, value(), pick(qw(eq ne == != < <= > >=)), value() if $kind < 2;
    return 'not ' . test($depth + 1) if $kind < 2.5;
    return '(' . test($depth + 1) . pick(' and ', ' or ') . test($depth + 1) . ')';
}

sub filters {
    return q{} if rand() < 0.6;
    my $filter = sub { pick(@FILTERS, 'default(' . value() . ')', 'wrap("<", ' . value() . ')', 'own(' . value() . ')') };
    return join q{}, map { " | $_" } some(2, $filter), rand() < 0.2 ? 'html' : ();
}

# No loop's body reads this name, which used to vanish there. `$item` may be a hash, which used to be empty.
sub argument  { return ' arg=' . value() =~ s/item/a/r }
sub arguments { return rand() < 0.5 ? q{} : argument() }

sub simple_tag {
    my $tags = pick(
        (sub { '[echo ' . value() . filters() . ']' }) x 6,
        (sub { pick('t', "\n", ' <p> ') }) x 3,
        sub { '[echo ' . value() . ', ' . value() . ']' },
        sub { '[value ' . value() . filters() . ']dummy[endvalue]' },
        sub { '[' . pick(qw(args method late nope)) . q{ } . value() . arguments() . filters() . ']' },
        sub { '[put ' . pick(qw("a" "x" "item" "user.name")) . ', ' . value() . ']' },
        sub { '[get ' . pick(qw("a" "x" "item" "n" "code")) . ']' },
        sub { '[' . pick(qw(hide peer define pairs unpair escape literal refill nested litter refilter)) . ']' },
        sub { $IS_INCLUDED ? 'i' : '[include ' . pick(qw("one" "two" "part" "shown" "missing")) . arguments() . filters() . ']' },
        sub { $IS_INCLUDED ? 'i' : '[include "shown"' . argument() . ']' },
    );
    return $tags->();
}

# One tag of any tokens. Where the release has an error, a later one may have a meaning.
sub soup {
    my $tokens = join q{}, map { pick(@TOKENS) . pick(q{}, q{ }) } 0 .. rand 5;
    return 'soup ' . pick("[echo $tokens]", "[if $tokens]y[else]n[endif]", "[args $tokens]", "[loop $tokens]r[endloop]", qq{[include "shown" $tokens]}, "[value $tokens][endvalue]");
}

sub branches {
    my ($depth) = @_;
    return join q{}, body($depth), some(0.7, sub { '[elsif ' . test(0) . ']' . body($depth) }), rand() < 0.4 ? '[else]' . body($depth) : ();
}

sub pair {
    my ($depth) = @_;
    my $name = pick(qw(if if if ifn loop loop loop with twice each when comment block));
    my $head =
          $name =~ /if/           ? test(0)
        : $name =~ /loop|each/     ? pick(qw("rows" "rows" "xs" "kids" "none" "feed" "listed" "user.roles" $which), '"ranged" to=$n')
        : $name eq 'block'         ? pick(qw("one" "two"))
        :                            value() . arguments();
    local $IS_INCLUDED = $IS_INCLUDED || $name eq 'block';
    return "[$name $head]" . ($name eq 'block' ? body($depth) : branches($depth)) . "[end$name]";
}

sub body {
    my ($depth) = @_;
    return join q{}, some(3, sub { $depth < 3 && rand() < 0.35 ? pair($depth + 1) : simple_tag() });
}

package Release::Page {
    our @ISA = ('Text::Tmpl');
    sub tag_method    { my ($self) = @_; return 'm' . ($self->context_get_value('x') // q{}) }
    sub filter_method { my (undef, $text) = @_; return "m$text" }
    sub next          { my ($self) = @_; return shift @{$self} }    ## no critic (ProhibitBuiltinHomonyms)
}

sub _shown {
    my @arguments = @_;
    return join q{,}, map { ref ? join q{=}, map { $_ // 'undef' } %{$_} : $_ // 'undef' } @arguments;
}

sub _register {
    my ($root) = @_;
    my %handlers = (
        args     => sub { shift; '<' . _shown(@_) },
        put      => sub { $_[0]->set_value($_[2], $_[3] // q{}); q{} },
        get      => sub { $_[0]->context_get_value($_[2]) // 'unset' },
        hide     => sub { $_[0]->context_output_contents(0) if $_[0]->context_get_value('x'); '[echo $x]' },
        peer     => sub { $root->loop_iteration('rows')->set_value(n => 9) if !$root->fetch_loop_iteration('rows', 4); q{} },
        define   => sub { $_[0]->register_simple(late => sub { 'late' }); q{} },
        pairs    => sub { $_[0]->alias_pair(qw(if endif when endwhen)); q{} },
        unpair   => sub { $_[0]->remove_pair('with'); $_[0]->remove_simple('args'); q{} },
        escape   => sub { $_[0]->set_options(escape => 'html'); q{<} },
        literal  => sub { $_[0]->set_options(values => 'text'); q{} },
        refill   => sub { $root->set_data({ xs => [ 7, 8 ], b => 'new' }); q{} },
        nested   => sub { $_[0]->parse_string('[echo $n $x][loop "kids"]k[endloop]') },
        litter   => sub { $root->set_value(litter => $_) for 'x' x 300_000, 'y' x 300_000, q{}; q{} },
        refilter => sub { $_[0]->register_filter(upper => sub { 'U' }); q{} },
    );
    $root->register_simple($_ => $handlers{$_}) for keys %handlers;
    $root->register_filter(own => sub { '&' . _shown(@_) });
    $root->register_pair(0, with  => 'endwith',  sub { $_[0]->set_value(x => $_[2] // 'undef') });
    $root->register_pair(0, twice => 'endtwice', sub { $_[0]->context_add_peer->set_value(x => 2) });
    $root->register_pair(1, each  => 'endeach',  sub { $_[0]->set_value(x => 'e') });
    return;
}

sub _data {
    my ($calls) = @_;
    my %data = (
        a      => 'A<', b => ' b ', n => 2, empty => q{}, which => 'xs', tagged => pick('[echo $a]', '[if $a]', '[loop "xs"][echo $item][else]e[endloop]', '[args'),
        user   => { name => 'Ann', roles => ['r'] },
        xs     => [ 1, '<', 0 ],
        none   => [],
        rows   => [ { n => 1, a => 'row', kids => [ { n => 5 }, { x => 6 } ] }, { n => 0, kids => [] } ],
    );
    return \%data if rand() < 0.5;
    return {
        %data,
        code   => sub { ${$calls} .= 'c'; '<c' },
        lazy   => sub { ${$calls} .= 'h'; +{ k => 'K' } },
        listed => sub { ${$calls} .= 'l'; [ { n => sub { ${$calls} .= 'n'; 3 } }, 4 ] },
        ranged => sub { ${$calls} .= 'r'; [ 1 .. ($_[0]{to} // 1) =~ /\A\d\z/ ? $_[0]{to} // 1 : 1 ] },
        feed   => bless([ { n => 1 }, { n => 2, x => 'f' } ], 'Release::Page'),
    };
}

sub _write {
    my ($name, $text) = @_;
    open my $file, '>', $name or die "$name: $!\n";
    print {$file} $text;
    return close $file;
}

sub _line {
    my ($seed) = @_;
    srand $seed;
    my ($template, $options, $calls, $warnings) = ($seed % 2 ? body(0) : soup(), pick(@OPTIONS), q{}, 0);
    local $SIG{__WARN__} = sub { $warnings++ };
    my $root = Release::Page->new->set_options(syntax => 'extended', @{$options});
    $root->set_delimiters('[', ']');
    $root->set_dir('./');
    $root->set_data(_data(\$calls));
    _register($root);
    my @outcomes = map {
        my $page = eval { $root->parse_string($template) };
        defined $page ? "page $page" : $@ ? "died $@" : 'errno ' . Text::Tmpl::errno();
    } 1, 2;
    $root->destroy;

    # `js` has since learnt to escape a dollar.
    return "@{$options} $template\t@outcomes calls $calls warnings $warnings" =~ s/\n/\\n/gr =~ s/\\(?:u005C)*u0024/\$/gir;
}

sub run {
    my ($first, $count) = @_;
    my $dir = File::Temp->newdir;
    chdir $dir or die "$dir: $!\n";
    _write(part  => '([echo $a][loop "kids"][echo $n][endloop][block "two"]T[echo $x][endblock])');
    _write(shown => '{[echo $arg][get "arg"][if $arg][with $arg][get "arg"][endwith][put "arg", "p"][echo $arg][endif][put "x", 1]}');
    print _line($_), "\n" for $first .. $first + $count - 1;
    return chdir q{/};
}

1;
