package RandomCase;

# Makes a random use of HTML::Template: a template with its includes, options, and data for it.
# The same seed gives the same case. Most cases are sound, and the rest have a fault or two.
use strict;
use warnings;

use Exporter qw(import);

our @EXPORT_OK = qw(random_case chance pick);

# How often each lazy value has been called goes into the page.
our $CALLS;

my ($fault_rate, %files, $has_odd_values);

sub chance { my ($odds) = @_; return rand() < $odds }
sub pick   { my (@all)  = @_; return $all[ rand @all ] }
sub fault  { return chance($fault_rate) }

sub wide { my ($text) = @_; utf8::upgrade($text); return $text }

my @VARIABLES = (qw(a b c title x.y), "caf\xE9");
my @LOOPS     = qw(rows list more);
my @CONTEXT   = map { "__${_}__" } qw(first last inner outer odd even counter index);

sub any_case {
    my ($word) = @_;
    return chance(0.8) ? $word : pick(uc $word, lc $word, ucfirst lc $word);
}

sub quoted {
    my ($value) = @_;
    return pick(qq{"$value"}, qq{'$value'}, $value =~ /\s|\A\z/ ? () : ($value) x 2);
}

sub tag {
    my ($word, $name, @attributes) = @_;
    splice @attributes, rand(@attributes + 1), 0, pick(q{}, any_case('NAME') . pick('=', ' = ')) . quoted($name)
      if defined $name;
    push @attributes, pick('ESCAPE=HTML', 'ESCAPE=0', 'DEFAULT=x', 'a b') if fault();
    my $inside = join pick((q{ }) x 5, "\n", "\t "), any_case($word), @attributes;
    return pick(("<$inside>") x 6, "<$inside />", "<$inside >", "<!-- $inside -->", "<!--$inside -->");
}

sub name_of {
    my ($kind) = @_;
    return any_case(pick(@LOOPS, @VARIABLES)) if fault();
    return any_case(pick($kind eq 'loop' ? @LOOPS : chance(0.2) ? @CONTEXT : @VARIABLES));
}

sub text {
    return pick(q{}, q{ }, "\n", "\r\n", '0', 'text', '<b>', '</p>', '<', '>', "\xC3\xA9", '%a%', '50% %', '<!-- c -->',
        'longer text, ' x 4);
}

# Pieces of tags in any order, for the grammar's corners.
sub scramble {
    my @pieces =
      (q{ }, q{ }, "\n", "\xA0", qw(= = " ' / -- a b 0 1 html js none url name name= escape= default= escape default));
    return
        pick('<', '<!--', '</') . 'tmpl_'
      . pick(qw(var var var if else huh))
      . join(q{}, map { pick(@pieces) } 0 .. rand 7) . '>';
}

sub variable {
    my @attributes;
    push @attributes, any_case('ESCAPE') . '=' . quoted(any_case(pick(qw(HTML URL JS NONE 0 1))))  if chance(0.4);
    push @attributes, any_case('DEFAULT') . '=' . quoted(pick('d', 'a & b', q{}, '0', "\xC3\xA9")) if chance(0.2);
    return tag('TMPL_VAR', name_of('variable'), @attributes);
}

sub condition {
    my ($depth) = @_;
    my $word    = pick(qw(TMPL_IF TMPL_IF TMPL_UNLESS));
    my $loop    = chance(0.2) && name_of('loop');
    return
        tag($word, $loop || name_of('variable'))
      . body($depth)
      . (chance(0.4) ? tag('TMPL_ELSE') . body($depth) : q{})
      . tag("/$word")
      . ($loop ? loop($depth, $loop) : q{});
}

sub loop {
    my ($depth, $name) = @_;
    return tag('TMPL_LOOP', $name // name_of('loop')) . body($depth) . tag('/TMPL_LOOP');
}

# A file of one name may be in several folders, so that the search order shows.
sub include {
    my ($depth) = @_;
    my $name = 'part' . keys(%files) . '.tmpl';
    $files{"$_$name"} = q{} for 'first/';
    $files{"$_$name"} = chance(0.1) ? pick(q{}, '0') : $_ . body($depth)
      for 'first/', grep { chance(0.3) } q{}, 'second/', 'root/', 'root/first/';
    return tag('TMPL_INCLUDE',
        fault() ? pick('absent.tmpl', 'page.tmpl') : pick($name, "./$name", "first/$name", "../first/$name"));
}

sub body {
    my ($depth) = @_;
    my @makers =
      ((\&text) x 4, (\&variable) x 4, $depth ? ((\&condition, \&loop) x 2, keys %files < 4 ? \&include : ()) : ());
    my @faults = (
        \&scramble, \&scramble,
        sub { tag(pick(qw(TMPL_ELSE /TMPL_IF /TMPL_UNLESS /TMPL_LOOP /TMPL_VAR TMPL_VAR))) },
        sub { tag(pick(qw(TMPL_IF TMPL_LOOP)), 'more') }
    );
    return join q{}, map { pick(fault() ? @faults : @makers)->($depth - 1) } 0 .. rand 5;
}

sub plain_value {
    return pick(
        undef, q{}, 0, '0', 1, -7, '0.0', 2.5, 1e21, 1 / 3, 0.0, ~0, !1, !0, 'word', q{<a href="x">it's & so</a>},
        "a\\b\r\n~/ c", "\xE9\xFF", 'long <value> ' x 9,
        chance(0.3) ? (wide('flagged'), wide("\xE9"), wide(q{}), "\x{263A}\x{2028}\x{2029}<") : ()
    );
}

sub value {
    my $value = plain_value();
    return pick([], \\1) if fault();
    return $value        if !$has_odd_values || chance(0.8);
    return pick(
        sub { $CALLS++ . ($value // q{}) },
        sub { $CALLS++; $value },
        sub { my ($template) = @_; join q{,}, ref $template, $template->query(name => 'b') // 'no b' },
        sub { my ($template) = @_; $template->param(c => $value) if ($template->query(name => 'c') // q{}) eq 'VAR'; 1 }
        ,
        bless({ text => $value // q{}, truth => chance(0.5) }, 'RandomCase::Overloaded'),
    );
}

sub rows {
    my ($depth, $names) = @_;
    return pick(undef, 'text') if fault();
    my @rows = map { fault() ? pick(undef, 'a', []) : { pairs($depth - 1, $names) } } 1 .. rand 4;
    return \@rows if !$has_odd_values || chance(0.7);
    return pick(
        sub { $CALLS++; \@rows },
        bless([@rows], 'RandomCase::List'),
        [ map { ref eq 'HASH' ? bless {%$_}, 'RandomCase::Row' : $_ } @rows ]
    );
}

# `names` tells which names a path of loops has, if the data is to keep to them.
sub pairs {
    my ($depth, $names) = @_;
    my %known = $names ? map { tr/A-Z/a-z/r => $_ } $names->() : ();
    my @pairs;
    for my $name (grep { chance(0.7) && (!$names || $known{$_} || fault()) } @VARIABLES, @LOOPS, 'unused') {
        my $is_loop = grep { $_ eq $name } @LOOPS;
        next if $is_loop && !$depth;
        my $inner = $names && sub { $names->($known{$name} // $name, @_) };
        utf8::downgrade(my $spelling = $known{$name} // $name);
        push @pairs, any_case($spelling), $is_loop ? rows($depth, $inner) : value();
    }
    return @pairs;
}

sub options {
    my %odds = (
        global_vars                 => 0.35,
        loop_context_vars           => 0.5,
        case_sensitive              => 0.15,
        search_path_on_include      => 0.2,
        vanguard_compatibility_mode => 0.05,
        no_includes                 => 0.02,
        cache_lazy_vars             => 0.2,
        cache_lazy_loops            => 0.2,
        parent_global_vars          => 0.05
    );
    my %options = map { chance($odds{$_}) ? ($_ => 1) : () } sort keys %odds;
    $options{$_}                = 0 for grep { chance(0.3) } qw(strict die_on_missing_include);
    $options{die_on_bad_params} = 0                                                        if chance(0.6);
    $options{default_escape}    = pick(qw(html URL js none))                               if chance(0.2);
    $options{max_includes}      = pick(1, 2, 3)                                            if chance(0.1);
    $options{path}              = pick('first', [qw(first second)], [qw(./second/ first)]) if chance(0.9);
    %options = (%options, @{ pick([ utf8 => 1 ], [ open_mode => '<:encoding(latin1)' ], [ open_mode => '<:crlf' ]) })
      if chance(0.25);
    $options{filter} = pick(
        sub { ${ $_[0] } =~ s/text/<TMPL_VAR a>/g },
        sub { ${ $_[0] } .= $CALLS++ if length ${ $_[0] } },
        sub { utf8::decode(${ $_[0] }) },
        [
            {
                format => 'array',
                sub    => sub {
                    @{ $_[0] } = map { "|$_" } @{ $_[0] };
                }
            },
            sub { ${ $_[0] } =~ tr/|/:/ }
        ],
    ) if chance(0.2);
    return %options;
}

# The files by path, the options, and a function that makes data.
sub random_case {
    %files = ();
    ($fault_rate, $has_odd_values) = (pick(0, 0, 0, 0.003, 0.02), chance(0.4));
    my $page = chance(0.15) ? scramble() : body(3);
    return { files => { %files, 'first/page.tmpl' => $page }, options => { options() }, data => sub { pairs(3, @_) } };
}

package RandomCase::Overloaded;

use overload q{""} => sub { $_[0]{text} . q{} }, bool => sub { $_[0]{truth} }, fallback => 1;

1;
