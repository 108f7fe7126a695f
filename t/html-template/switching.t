# HTML::Template is replaced only when Text::Tmpl::Compat is given its name.
use strict;
use warnings;

use lib 't/lib';
use Test::More;
use TestHtmlTemplate qw(enter_site put);

enter_site();
put('theirs/HTML/Template.pm' => 'package HTML::Template; $VERSION = "the original"; 1');

sub output_of {
    my ($script, @switches) = @_;
    my $prelude = 'BEGIN { $SIG{__WARN__} = sub { print "warned: @_" } }';
    open my $child, '-|', $^X, '-Itheirs', (map { "-I$_" } @INC), @switches, '-e', "$prelude $script"
      or die "$^X: $!\n";
    my $output = do { local $/ = undef; <$child> };
    close $child;
    return $output;
}

my $which = 'use HTML::Template; print $HTML::Template::VERSION';
is output_of($which), 'the original', 'installing hides nothing';
is output_of($which, '-MText::Tmpl::Compat'),                'the original', 'nor does a plain Compat';
is output_of($which, '-MText::Tmpl::Compat=HTML::Template'), '2.97',         'the switch';
is output_of("use Text::Tmpl::Compat 'HTML::Template'; use lib 'theirs'; $which", '-w'), '2.97',
  'a later `use lib` changes nothing';
is output_of("use Text::Tmpl::Compat 'HTML::Template'; $which", '-MText::Tmpl::Compat=HTML::Template'), '2.97',
  'nor does saying it twice';
{
    local $ENV{PERL5OPT} = '-MText::Tmpl::Compat=HTML::Template';
    is output_of($which), '2.97', 'PERL5OPT';
}
like output_of("$which; use Text::Tmpl::Compat 'HTML::Template'"), qr/\Awarned: .* comes too late.*the original\z/s,
  'too late';
like output_of("use Text::Tmpl::Compat qw(Plake HTML::Tempate)"),
  qr{\Awarned: .* no replacement for HTML/Tempate.pm\n\z}, 'a slip';
is output_of(
    q{HTML::Template->new(scalarref => \'x')->output; print grep { m{\A(Carp|overload|Text/Tmpl)\.pm} } keys %INC},
    '-MText::Tmpl::Compat=HTML::Template'
  ),
  q{}, 'a page loads no more than it needs';

done_testing;
