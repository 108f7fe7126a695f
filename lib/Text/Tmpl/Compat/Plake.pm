package Plake;    ## no critic (RequireFilenameMatchesPackage)

use strict;
use warnings;
use Exporter qw(import);
use Text::Tmpl::Dialect;

our $VERSION = '1.00';
our @EXPORT  = qw(target my_builder);    ## no critic (ProhibitAutomaticExportation)

our $CODE;
my ($source, @place, %targets, $builder);

Plake::reset();

sub reset {    ## no critic (ProhibitBuiltinHomonyms)
    ($CODE, $source, $builder) = ('', '', \&assemble);
    (@place, %targets) = ();
    return;
}

sub parse {
    my (@lines) = @_;
    for my $line (grep { defined } @lines) {
        (my $code, @place) = Text::Tmpl::Dialect::plake_code($line, @place);
        _append(\$CODE,   $code);
        _append(\$source, length $line ? $line : "\n");
    }
    return;
}

# The line before may have been chomped. Bytes, because a character's offset takes a scan.
sub _append {
    my ($text, $lines) = @_;
    return if !length $lines;
    my $is_open = do { use bytes; length ${$text} && substr(${$text}, -1) ne "\n" };
    ${$text} .= $is_open ? "\n$lines" : $lines;
    return;
}

sub target {
    my ($name, $list, $path) = @_;
    Text::Tmpl::Dialect::refuse('target needs a name and a string of sections')
        if !length $name || !defined $list || ref $list;
    my (undef, $file, $line) = caller;
    $targets{$name} = { list => $list, path => $path // '', origin => "$file line $line" };
    return 1;
}

sub my_builder {
    my ($code) = @_;
    Text::Tmpl::Dialect::refuse('my_builder needs a reference to a routine') if !ref $code;
    $builder = $code;
    return 1;
}

sub build {
    my (@arguments) = @_;
    return $builder->(@arguments);
}

sub assemble {
    my ($name, $stickler) = @_;
    $name = ($name // '') =~ s/\A@//r;
    my $is_stickler = $stickler && $stickler !~ /\A(?:off|no)\z/i;
    my @declared    = map { ($_, @{ $targets{$_} }{qw(list origin)}) } keys %targets;
    my $text        = Text::Tmpl::Dialect::plake_assemble($source, $name, !!$is_stickler, @declared);
    return ($targets{$name}{path}, $text);
}

1;

__END__

=head1 NAME

Text::Tmpl::Compat::Plake - assemble variants of a file from one source

=head1 SYNOPSIS

    use Text::Tmpl::Compat;
    use Plake qw(target my_builder);

    Plake::parse($_) for
        "!plake:\n",
        "target( 'live', 'quiet', 'app.conf' );\n",
        "!plake loud  log = debug\n",
        "!plake quiet log = error\n";
    eval $Plake::CODE or die $@;

    my ( $path, $text ) = Plake::build('live');
    print "$path: $text";    # app.conf: log = error

=head1 DESCRIPTION

A Plake file has sections of text, and Perl code that declares I<targets>, each of
which chooses among the sections. L<plake.pl> builds one from the command line.

B<A Plake file is a program>, as a Makefile is. Its code runs with all your rights,
so build only files that you trust.

=head1 MARKERS

A marker starts a line, and ends the code or section before it.

    !plake:             starts Perl code
    !plake name:        starts a section, or continues one of that name
    !plake name text    is a section of one line
    !plake.             only ends

The rest of a marker's line is ignored, except in a section of one line. A name has
no white space and no colon. C<!plake name> with neither a colon nor text is an error.

=head1 FUNCTIONS

C<target> and C<my_builder> are exported.

=over

=item parse(@lines)

Takes the source, one or more whole lines at a time, and adds its code to
C<$Plake::CODE>. The script evaluates that when all is read.

=item target($name, 'section section ...', $path)

Declares a target. A name in the list that is no section, or that starts with C<@>,
is another target. Without C<use strict>, C<$name> may be a bareword that is not one
of Perl's own.

=item build($name, $stickler)

Returns the target's path and text. By default, the text is the target's sections
and all lines outside any section, in the order of the file. If C<$stickler> is true
(and not C<off> or C<no>), it is the sections alone, in the order of the target and as
often as it names them. An unknown name or a cycle of targets dies, naming it.

=item my_builder($code)

Makes C<build> call this code, with the same arguments and for the same results.

=item assemble($name, $stickler)

The default builder, for yours to call.

=item reset

Forgets the source, the code, the targets and the builder.

=back

=head1 SEE ALSO

L<plake.pl>, L<Text::Tmpl::Compat>, and F<examples/plake-config> and
F<examples/plake-perl> in the distribution.

=cut
