#!perl -T
# taint => 1, under taint checks.
use strict;
use warnings;

use File::Temp   qw(tempdir);
use Scalar::Util qw(tainted);
use Test::More;
use Text::Tmpl;

my $dirty = 'x' . substr $^X, 0, 0;
plan skip_all => 'this perl has no taint checks' if !tainted $dirty;

# Perl 5.44 itself drops a number's taint in `{ number => $number }`, but not in an assignment.
my %numbers;
$numbers{number}   = length $dirty;
$numbers{fraction} = length($dirty) / 2;
ok tainted($numbers{$_}), "there is a tainted $_" for sort keys %numbers;

my $dir = tempdir(CLEANUP => 1);
open my $file, '>', "$dir/x" or die "$dir: $!\n";
print {$file} 'file [echo $clean]';
close $file or die "$dir: $!\n";

sub Once::next { my ($rows) = @_; return shift @{$rows} }

sub context {
    my %options = @_;
    my $context = Text::Tmpl->new->set_options(syntax => 'extended', %options);
    $context->set_delimiters('[', ']');
    $context->set_dir("$dir/");
    $context->set_value(value => $dirty);
    $context->set_values({ values => $dirty, clean => 'c' });
    $context->set_data(\%numbers);
    $context->set_value(one_number => $numbers{number});
    $context->set_data(
        {
            data   => $dirty,
            raw    => Text::Tmpl::raw($dirty),
            tag    => "$dirty\[echo 1]",
            rows   => [ 'c', $dirty ],
            code   => sub { $dirty },
            count  => sub { $numbers{number} },
            raw_number => Text::Tmpl::raw($numbers{number}),
            stream => bless([$dirty], 'Once'),
        }
    );
    $context->register_simple(dirty => sub { $dirty });
    $context->register_simple(count => sub { $numbers{number} });
    $context->register_simple(probe => sub { tainted($_[2]) ? 'tainted' : 'clean' });
    $context->register_filter(same    => sub { $_[0] });
    $context->register_filter(launder => sub { $_[0] =~ /(\w*)/ ? "$1" : '' });
    return $context;
}

my @tainting = (
    map({ "[echo \$$_]" } qw(value values data number fraction one_number raw raw_number tag code count)),
    map({ "[loop \"$_\"][echo \$item][endloop]" } qw(rows stream)),
    map({ "[echo \$value | $_]" } qw{html url js raw upper trim trunc(1) format("%s") format("%d") same}),
    '[echo $value | wrap("a", "b")]',
    '[dirty]',
    '[count]',
    '[echo "" | default($value)]',
    '[echo "a" | wrap($value, "")]',
    '[block "b"][echo $v][endblock][include "b" v=$value]',
    '[block "b"][echo $value][endblock][include "b" | upper]',
);
my @clean =
  ('text', '[echo $clean]', '[if $value]a[endif]', '[include "x"]', '[include $value]', '[echo $value | launder]');

for my $option (qw(taint safe)) {
    subtest $option => sub {
        ok tainted(context($option => 1)->parse_string($_)), "tainted: $_" for @tainting;
        for my $template (@clean) {
            my $output = context($option => 1)->parse_string($template);
            ok length $output && !tainted($output), "clean: $template";
        }
    };
}

my $context = context(taint => 1);
ok tainted($context->parse_string($dirty)),        'a tainted template taints';
ok !tainted($context->parse_file('x')),            'files count as clean';
ok tainted($context->context_get_value('value')),  'a value is read back tainted';
ok !tainted($context->context_get_value('clean')), '... and a clean one clean';
is $context->parse_string('[probe $value] [probe $clean]'), 'tainted clean', "so are a handler's arguments";
$context->set_value(value => 'washed');
ok !tainted($context->parse_string('[echo $value]')),  'the mark goes with the value';
ok !tainted(context()->parse_string('[echo $value]')), 'without the option, as in 0.33, the output is clean';

sub Sink::print { my ($pieces, $piece) = @_; return push @{$pieces}, $piece }
$context->set_value(clean => $dirty);
$context->render_to(my $sink = bless([], 'Sink'), 'x');
ok tainted($sink->[0]), 'render_to passes the taint on';

done_testing;
