package Text::Tmpl::Dialect;

use strict;
use warnings;
use XSLoader;

our $VERSION = '1.00';

XSLoader::load(__PACKAGE__, $VERSION);

# Whether the loader can read this name. If not, $! says why.
sub is_readable_file {
    my ($name) = @_;
    return 0 if !defined $name;
    no warnings qw(newline);
    if (index($name, "\0") >= 0 || (-e $name && !-f _ )) {
        my $is_folder = -d _;
        load('Errno.pm');
        $! = $is_folder ? Errno::EISDIR() : Errno::EINVAL();    ## no critic (RequireLocalizedPunctuationVars)
        return 0;
    }
    open my $handle, '<', $name or return 0;
    return close $handle;
}

# A server may have dropped its privileges, and `require` gives up at a folder that it may not search.
sub load {
    my ($file) = @_;
    return if $INC{$file};
    local ($@, $!, $SIG{__DIE__});    ## no critic (RequireInitializationForLocalVars)
    local @INC = grep { ref || -d "$_/." } @INC;
    return require $file;
}

# Carp's croak, loaded only when it is needed.
sub refuse {
    load('Carp.pm');
    goto &Carp::croak;
}

# The glue's way to print where it cannot write to the handle itself.
sub print_selected {
    my ($text) = @_;

    # The originals printed with Perl's default warnings.
    no warnings qw(closed unopened io);
    return print $text;
}

1;

__END__

=head1 NAME

Text::Tmpl::Dialect - the glue of the other template systems (private)

=head1 DESCRIPTION

This module joins L<Text::Tmpl::Segments> and the modules of
L<Text::Tmpl::Compat> to the engine. It is a shared object of its own, so that a
script which uses only Text::Tmpl loads none of it. Its functions may change in
any release.

=cut
