package HTML::Myasp;    ## no critic (RequireFilenameMatchesPackage)

use strict;
use warnings;
no warnings 'recursion';
use Exporter qw(import);
use Text::Tmpl::Dialect;

our $VERSION = '0.05';
our @EXPORT  = qw(send_page);    ## no critic (ProhibitAutomaticExportation)

# The entries for every page have the original's names, since scripts clear them between requests.
our ($DEBUG, %g_hparam, %g_hreplace);
$DEBUG //= 0;

my $LONGEST_CERTAIN_NAME = 128;

sub add_sub_entry {
    my (%zones) = @_;
    @g_hparam{ keys %zones } = values %zones;
    return;
}

sub add_replace_entry {
    my (%keywords) = @_;
    @g_hreplace{ keys %keywords } = values %keywords;
    return;
}

sub send_page {
    my ($page, $zones, $keywords) = @_;
    $page //= '';
    $zones    ||= {};
    $keywords ||= {};

    my $request = _request();
    my $prefix  = exists $ENV{TagPrefix} && $ENV{TagPrefix} || $request && $request->dir_config('TagPrefix') || 'myasp';
    my $path    = $request ? $request->document_root . "/$page" : $page;
    my $is_file = Text::Tmpl::Dialect::is_readable_file($path);
    if (!$is_file && !_is_template($page, $path)) {
        _warn('cannot read ' . _quoted($path) . ": $!");
        return;
    }

    my $label = $is_file ? _quoted($path) : 'a string';
    my @words = (keys %g_hreplace, keys %{$keywords});
    _trace("sending $label with the prefix $prefix and the keywords (@{[ sort @words ]})") if $DEBUG;

    my $on_zone = sub {
        my ($name, $body, %attributes) = @_;
        my $routine = exists $g_hparam{"-$name"} ? $g_hparam{"-$name"} : $zones->{"-$name"};
        _trace("zone $name: " . ($routine ? 'calling its routine' : 'no routine')) if $DEBUG;
        return $routine->(\%attributes, $body)                                     if ref $routine;
        _warn("the entry -$name, for a zone of $label, is not a routine")          if $routine;
        return;
    };
    Text::Tmpl::Dialect::send_page($on_zone, \%g_hreplace, \%{$keywords}, $is_file, $is_file ? $path : $page,
        $prefix, @words);
    return 1;
}

sub _is_template {
    my ($page, $path) = @_;
    local $! = 0;
    no warnings 'newline';
    return length $page > $LONGEST_CERTAIN_NAME && (index($path, "\0") >= 0 || !-e $path);
}

# A plain CGI script that a mod_perl server starts may inherit MOD_PERL, but has no request.
sub _request {
    return if !exists $ENV{MOD_PERL} || !$ENV{MOD_PERL};
    if (!exists $ENV{MOD_PERL_API_VERSION} || ($ENV{MOD_PERL_API_VERSION} // 1) < 2) {
        return Apache->can('request') ? Apache->request : undef;
    }
    return if !defined &ModPerl::Util::exit;
    Text::Tmpl::Dialect::load("Apache2/$_.pm") for qw(RequestRec RequestUtil);
    return Apache2::RequestUtil->request;
}

# The name may be a visitor's, and the message goes to a log.
sub _quoted {
    my ($name) = @_;
    return '"' . $name =~ s/([^\x20-\x7E])/sprintf '\\x{%X}', ord $1/ger . '"';
}

sub _warn {
    my ($message) = @_;
    Text::Tmpl::Dialect::load('Carp.pm');
    return Carp::carp("HTML::Myasp: $message");
}

sub _trace {
    my ($message) = @_;
    return print {*STDERR} "HTML::Myasp: $message\n";
}

1;

__END__

=head1 NAME

Text::Tmpl::Compat::HTML::Myasp - HTML::Myasp 0.05 on Text::Tmpl's engine

=head1 SYNOPSIS

    use Text::Tmpl::Compat;
    use HTML::Myasp;

    open my $file, '>', 'page.html' or die $!;
    print {$file} qq{Hi __user__: <myasp:stars count="3">dummy</myasp:stars>\n};
    close $file or die $!;

    my $stars = sub { my ( $attributes, $body ) = @_; print '*' x $attributes->{count} };
    send_page( 'page.html', { -stars => $stars }, { __user__ => 'Ann' } );    # Hi Ann: ***

=head1 TEMPLATES

A I<zone>, C<< <myasp:name a=1 b="x y" c='z'>dummy</myasp:name> >>, is replaced by
what its routine prints, or by nothing if it has none. Zones do not nest, and one
that is never closed is text.

Outside zones, each I<keyword> is replaced by its value. Keywords match literally,
in any case, and the longest first. At each end of a keyword that is a word
character, the word in the page must end too.

The prefix of a zone is C<$ENV{TagPrefix}>, else mod_perl's C<PerlSetVar TagPrefix>,
else C<myasp>.

=head1 FUNCTIONS

=over

=item send_page($file, \%zones, \%keywords)

Exported. Prints the page to the selected handle and returns 1. A zone's routine is
C<< $zones{-name} >>, and is called with C<(\%attributes, $body)>. Its C<die> reaches
the caller unchanged.

A file that cannot be read warns, and the call returns false. But a first argument
of over 128 characters that names no file is the template itself, so never take it
from a visitor.

=item add_sub_entry(-name => $routine, ...), add_replace_entry(keyword => $value, ...)

Add entries for every later page of this process. They win over the call's.

=back

With C<$HTML::Myasp::DEBUG> set, each page and zone is traced to standard error.

=head1 MOD_PERL

Under mod_perl 1 or 2, the file is relative to the document root. mod_perl 2 needs
C<SetHandler perl-script>, which provides the current request and ties C<STDOUT>.

    PerlSwitches -MText::Tmpl::Compat
    <Location /shop>
        SetHandler perl-script
        PerlResponseHandler My::Shop
        PerlSetVar TagPrefix shop
    </Location>

=head1 SEE ALSO

L<Text::Tmpl::Compat>. The original is by Hans Poo.

=cut
