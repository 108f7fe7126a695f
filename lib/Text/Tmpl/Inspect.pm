package Text::Tmpl::Inspect;

use strict;
use warnings;
use Carp qw(croak);

our @CARP_NOT = qw(Text::Tmpl);

# For each kind of mention that the engine reports: its list, and the keys that only that list has.
my %KINDS = (
    'variable'      => ['variables'],
    'loop'          => [ 'loops',    computed => 0 ],
    'computed loop' => [ 'loops',    computed => 1 ],
    'file'          => [ 'includes', computed => 0, block => 0 ],
    'block'         => [ 'includes', computed => 0, block => 1, path => undef ],
    'missing file'  => [ 'includes', computed => 0, block => 0, path => undef ],
    'computed file' => [ 'includes', computed => 1, block => 0, path => undef ],
    'tag'           => ['unknown_tags'],
    'tag or method' => ['unknown_tags'],
);

sub _file {
    my (undef, @arguments) = @_;
    croak 'Usage: $context->inspect_file($file)' if @arguments != 2;
    return _report(1, @arguments);
}

sub _string {
    my (undef, @arguments) = @_;
    croak 'Usage: $context->inspect_string($text)' if @arguments != 2;
    return _report(0, @arguments);
}

sub _report {
    my ($is_file, $context, $source) = @_;
    my ($has_characters, $scope_count, @fields) = Text::Tmpl::_inspect($context, $is_file, $source // undef, _methods($context));
    return undef if !$scope_count;

    my @scopes;
    for (1 .. $scope_count) {
        my ($parent, $name) = splice @fields, 0, 2;
        utf8::decode($name) if $has_characters;
        push @scopes, @scopes ? [ @{ $scopes[$parent] }, $name ] : [];
    }

    my %report = map { $_ => [] } qw(variables loops includes unknown_tags);
    while (my ($kind, $name, $file, $line, $column, $scope, $path) = splice @fields, 0, 7) {
        next if $kind eq 'tag or method' && _has_method($context, "tag_$name");
        utf8::decode($name) if $has_characters;
        my ($list, %mention) = @{ $KINDS{$kind} };
        @mention{qw(name file line column within)} = ($name, $file, 0 + $line, 0 + $column, [ @{ $scopes[$scope] } ]);
        $mention{path} = $path if $kind eq 'file';
        push @{ $report{$list} }, \%mention;
    }
    return \%report;
}

# The class's methods that could replace a built-in tag or filter. `mro` might not load after a chroot.
sub _methods {
    my ($context) = @_;
    my @classes = ref $context || 'Text::Tmpl';
    my (@names, %is_seen);
    while (my $class = shift @classes) {
        next if $is_seen{$class}++;
        no strict 'refs';    ## no critic (ProhibitNoStrict) A symbol table is found by its name.
        push @names,   keys %{"${class}::"};
        push @classes, @{"${class}::ISA"} if exists ${"${class}::"}{ISA};
    }
    return join q{ }, grep { /\A(?:tag|filter)_\w+\z/a && _has_method($context, $_) } @names;
}

# As a render looks for it: no AUTOLOAD, no `can` of the class's own, and no other package.
sub _has_method {
    my ($context, $name) = @_;
    return $name !~ /::|'/ && UNIVERSAL::can($context, $name);    ## no critic (ProhibitUniversalCan)
}

1;

__END__

=head1 NAME

Text::Tmpl::Inspect - what a template uses, without rendering it

=head1 SYNOPSIS

    use Text::Tmpl;

    my $context = Text::Tmpl->new;
    my $report  = $context->inspect_string('<!--#loop "rows"--><!--#echo $name--><!--#endloop-->')
        or die Text::Tmpl::last_error();

    for my $variable (@{ $report->{variables} }) {
        print "$variable->{name} in @{ $variable->{within} }, line $variable->{line}\n";
    }

=head1 DESCRIPTION

C<< $context->inspect_file($file) >> and C<< $context->inspect_string($text) >> read a template
with the context's delimiters, directory, options and tags, and follow every C<include> and
C<extends> whose name is a plain string. They read no value and call no handler. This module loads by itself.

=head1 THE RESULT

A reference to a hash of four lists. Each list has one hash for each mention, in the order of a
render. An included file or block is listed once for each nest of loops, and each set of named
arguments, that it is included with. The bodies of C<comment> and C<value> are left out. A section
is listed where its layout prints it, and not at all if another replaces it.

Every mention has these keys:

=over

=item C<name>

The name. It is characters if the option C<encoding> is set, and bytes otherwise.

=item C<file>, C<line>, C<column>

Where the tag starts, or the variable's C<$>. Both numbers count from 1. The file of a string is
C<(string)>.

=item C<within>

A reference to the names of the loops in whose rows the name is looked for, outermost first. A
loop with C<as> has a say only in the names that start with its row's.

=back

=head2 variables

The variables in the arguments of any tag. In the extended syntax, a name is listed as the data
knows it:

    loop $rows as $row, $row.id      id, within rows
    loop $tags as $tag, $tag         item, within tags
    set u=$post.user, $u.name        post.user and post.user.name
    $prices.($code)                  prices.* and code

The names that a template makes are left out: those of C<set>, of C<as> and of an include's named
arguments, and C<$loop.index> and its like.

=head2 loops

Each C<loop>, and each named pair of the script's. C<computed> is true if the name holds a
variable. That stands in C<name> as C<$variable>, and such a loop is in no C<within>. In the
extended syntax, C<loop $rows> is listed as the loop C<rows>, and is not computed. A loop is listed
even if a method C<rows_NAME> could give its rows, since the data comes first.

=head2 includes

Each C<include> and C<extends>. C<computed> is as for loops. C<block> is true if the name is a block's. C<path> is the file that
was found, and undefined for a block, a computed name, or a file that is missing or may not be read.

=head2 unknown_tags

The tags that do nothing: those that nobody has registered, closing tags that close nothing, and
C<else> without the extended syntax. In the extended syntax, a tag for which the context's class has
a method C<tag_NAME> is known. As in a render, such a method wins over C<set>, C<extends>, C<section>
and C<parent>, and C<filter_NAME> over C<number>, C<date>, C<json>, C<nl2br> and C<join>.

=head1 FAILURE

Both methods return undef, and set C<errno> and C<last_error>, if the file cannot be read, a limit
is passed, or the template or one that it includes is malformed: a tag or a pair has no end, an
expression does not parse, a tag or a filter has the wrong arguments, or layouts extend each other.
Unlike a render, they also look into bodies that the data would skip.

=head1 SEE ALSO

L<Text::Tmpl>; C<tmpl check> and C<tmpl vars>, in tmpl(1).

=cut
