package HTML::Chunks::Super;    ## no critic (RequireFilenameMatchesPackage)

use strict;
use warnings;
use parent 'HTML::Chunks';
use Text::Tmpl::Dialect::Condition;

our $VERSION = '1.01';

no warnings 'once';
*outputBasicChunk = \&Text::Tmpl::Dialect::output_conditional_chunk;

1;

__END__

=head1 NAME

Text::Tmpl::Compat::HTML::Chunks::Super - HTML::Chunks with conditions

=head1 SYNOPSIS

    use Text::Tmpl::Compat;
    use HTML::Chunks::Super;

    my $chunks = HTML::Chunks::Super->new;
    $chunks->addNamedChunk( stock => '<!-- IF ##count## > 9 -->Plenty'
            . '<!-- ELSIF ##count## -->Only ##count##'
            . "<!-- ELSE -->None<!-- ENDIF --> left\n" );

    $chunks->output( stock => { count => 3 } );    # Only 3 left

=head1 DESCRIPTION

A subclass of L<HTML::Chunks|Text::Tmpl::Compat::HTML::Chunks> that adds the markers
C<IF>, C<ELSIF>, C<ELSE> and C<ENDIF>, in capitals. They nest. A marker without its
C<IF> is dropped, and an C<IF> without its C<ENDIF> ends at the chunk's last marker.

A condition is a Perl expression. Each C<##name##> in it is a variable that holds
what the element would print, so a value is never run as code, and a routine is
called once for each condition that names it. A condition that does not compile,
or dies, warns and is false.

Conditions are compiled once, and run in a L<Safe> compartment without files,
processes or the script's own variables. That guards against mistakes. It is no
place for a stranger's code: a condition can still loop for ever or use up memory.
A global variable that a condition sets may be seen by later ones.

=cut
