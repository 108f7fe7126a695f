# include_types: more extensions that data may include.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(with_options death warnings_of);

enter_temp_dir();
mkdir 'site' or die "site: $!\n";
write_file('outside.inc', 'outside.inc');
chdir 'site' or die "site: $!\n";
my @FILES = qw(a.inc b.txt c.tmpl d.conf e.zinc .inc f.inc.bak g.html.ep);
write_file($_, $_) for @FILES;

# Which of the files data can print.
sub included {
    my ($context, @names) = @_;
    local $SIG{__WARN__} = sub { };
    $context->set_value(v => join q{ }, map { qq{[include "$_"]} } @names ? @names : @FILES);
    return join q{ }, split q{ }, $context->parse_string('[echo $v]');
}

is included(with_options({})), 'c.tmpl', 'by default there are none';
is included(with_options({ include_types => $_ })), 'a.inc b.txt c.tmpl', "'$_' adds two" for 'inc:txt', '.inc: .txt:';
is included(with_options({ include_types => 'html.ep' })), 'c.tmpl g.html.ep', 'an extension may have two parts';
is included(with_options({ include_types => join ':', (map { "type$_" } 1 .. 100), 'inc' })), 'a.inc c.tmpl', 'a list may be long';

my $context = with_options({ include_types => 'inc' });
is included($context, '../outside.inc'),                    q{},            'the rule on folders stays';
is included($context->set_options(include_types => 'txt')), 'b.txt c.tmpl', 'a list replaces the last';
is included($context->set_options(include_types => q{})),   'c.tmpl',       '... and an empty one clears it';

{
    local $ENV{TEXT_TMPL_OPTIONS} = 'include_types=inc:txt,confine=1';
    is included(with_options({})), 'a.inc b.txt c.tmpl', 'from the environment';
}

like death(sub { with_options({ include_types => $_ }) }), qr/"include_types" takes extensions with colons/, "'$_' is refused"
  for 'inc,txt', 'inc txt', '*.inc', 'parts/inc', q{.};

$context = with_options({}, v => '[include "a.inc"]');
like warnings_of(sub { $context->parse_string('[echo $v]') })->[0], qr/include_types/, 'a refusal names the option';

done_testing;
