# When inspect_string and inspect_file fail.
use strict;
use warnings;
use lib 't/lib';
use Test::More;
use TestContext qw(context enter_temp_dir write_file);

enter_temp_dir();

sub fails {
    my ($result, $errno, $error, $name) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return subtest $name => sub {
        is($result,             undef,  'undef');
        is(Text::Tmpl::errno(), $errno, 'errno');
        like(Text::Tmpl::last_error(), $error, 'last_error');
    };
}

fails(context()->inspect_file('gone.tmpl'),  8,  qr/\A"gone.tmpl" is not found/,               'a missing file');
fails(context()->inspect_file(q{.}),         9,  qr/it is a directory/,                        'a directory');
fails(context()->inspect_string(undef),      2,  qr/undef/,                                    'undef');
fails(context()->inspect_string("\n [echo"), 10, qr/\A\(string\):2:2: the tag has no closing/, 'an open tag');
fails(context()->inspect_string('[if $unset][loop "a"][endif]'),
    10, qr/:1:12: "loop" is never closed/, 'an open pair, in a body that a render would skip');

write_file('part.tmpl', '[if $a]');
fails(context()->inspect_string('x[include "part.tmpl"]'),
    10, qr/\Apart.tmpl:1:1: .*included from \(string\):1:2$/s, 'a fault in an include');

# The faults of the extended syntax read as they do in a render.
my @malformed = (
    '[if $a ==][endif]', '[else]', '[if $a][else][else][endif]',
    '[echo a=1]', '[block $a][endblock]', '[loop "a" | upper][endloop]',
);
for my $template (@malformed) {
    my $context = context()->set_options(syntax => 'extended');
    $context->parse_string($template);
    my $error = Text::Tmpl::last_error();
    $context->context_get_value('unset');
    fails($context->inspect_string($template), 10, qr/\A\Q$error\E\z/, $template);
}

my $deep = '[if $a]' x 4 . '[endif]' x 4;
fails(context()->set_options(max_depth => 2)->inspect_string($deep), 10, qr/max_depth/, 'depth');

for my $number (1 .. 40) {
    my $next = $number + 1;
    write_file("$number.tmpl", join q{}, map { qq{[loop "$_"][include "$next.tmpl"][endloop]} } qw(a b));
}
fails(context()->set_options(max_expansion => 100_000)->inspect_file('1.tmpl'),
    10, qr/max_expansion/, 'includes that multiply');

mkdir 'site' or die "site: $!\n";
write_file('secret.tmpl', '[echo $secret]');
my $confined = context()->set_options(confine => 1);
$confined->set_dir('site/');
fails($confined->inspect_file('secret.tmpl'), 9, qr/confine/, 'a file outside the directory');
is_deeply($confined->inspect_string('[include "secret.tmpl"]')->{variables}, [], 'nor is it read as an include');

my $destroyed = context();
$destroyed->destroy;
fails($destroyed->inspect_string('x'), 2, qr/destroy/, 'a destroyed context');

ok(!eval { context()->inspect_file; 1 }, 'a wrong count dies');
like($@, qr/\AUsage: \$context->inspect_file\(\$file\) at \Q${\ __FILE__}\E/, 'at the caller');

done_testing;
