# escape => 'html' and raw.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(with_options gives death iterator);

my $MARKUP  = q{&<>"'};
my $ESCAPED = '&amp;&lt;&gt;&quot;&#39;';

sub escaping { my %data = @_; return with_options({ escape => 'html' }, v => $MARKUP, %data) }

enter_temp_dir();

subtest variables => sub {
    gives escaping(), '[echo $v]',                      $ESCAPED;
    gives escaping(), '<p>[echo "<b>" $v, "</b>", $v]', "<p><b>$ESCAPED</b>$ESCAPED", "the template's strings stay";
    gives escaping(v => '&amp;'),          '[echo $v]',                          '&amp;amp;', 'an entity is text too';
    gives escaping(v => "\0\xE9`=/"),      '[echo $v]',                          "\0\xE9`=/", 'nothing else changes';
    gives escaping(rows => [ '<', '>' ]),  '[loop "rows"][echo $item][endloop]', '&lt;&gt;',  'in rows';
    gives escaping(rows => iterator('<')), '[loop "rows"][echo $item][endloop]', '&lt;',      'from an iterator';
    gives escaping(v => sub { '<' }),      '[echo $v]',                          '&lt;',      'from code';
    gives escaping(v => '[echo $w]', w => 1), '[echo $v]',                       '[echo $w]', 'are never expanded';
    gives escaping(v => '[echo $w]', w => 1)->set_options(values => 'trusted'), '[echo $v]', '[echo $w]',
      '... even if trusted';
    is escaping()->context_get_value('v'), $MARKUP, 'are stored as they were given';

    write_file('part.tmpl', '<i>[echo $v]</i>');
    gives escaping(), '[include "part.tmpl"]', "<i>$ESCAPED</i>", 'are escaped once in an included file';
    like escaping()->parse_string('[debug][loop "variables-0"][echo $variable_value][endloop][enddebug]'),
      qr/\A\Q$ESCAPED\E\z/, '... and in debug';
};

subtest handlers => sub {
    my $context = escaping();
    my $seen;
    $context->register_simple(same => sub { $seen = $_[2] });
    gives $context, '[same $v]', $ESCAPED, 'a result is escaped';
    is $seen, $MARKUP, '... but no argument';
    gives $context, '[same "<b>"]', '&lt;b&gt;', "... even if it is the template's string";
    $context->register_simple(tag => sub { '[echo $v]' });
    gives $context, '[tag]', '[echo $v]', 'a result is not expanded';
    $context->alias_simple(echo => 'say');
    gives $context, '[say "<b>" $v]', "<b>$ESCAPED", 'an alias of echo is echo';
};

subtest raw => sub {
    my $bold    = Text::Tmpl::raw('<b>');
    my $context = escaping(data => $bold, rows => [$bold], code => sub { $bold }, user => { name => $bold });
    $context->set_value(value => $bold);
    $context->set_values({ values => $bold });
    $context->register_simple(bold => sub { $bold });
    gives $context, "[echo \$$_]",                              '<b>' for qw(value values data code user.name);
    gives $context, '[loop "rows"][echo $item][endloop][bold]', '<b><b>';
    gives $context, '[echo $value $v]',                         "<b>$ESCAPED", 'does not spread to its neighbour';
    $context->set_value(value => '<b>');
    gives $context, '[echo $value]', '&lt;b&gt;', '... nor to the next value of that name';
    $context->set_value(value => "$bold<i>");
    gives $context, '[echo $value]', '&lt;b&gt;&lt;i&gt;', '... nor to a string made from it';

    gives escaping(v => Text::Tmpl::raw('[echo "x"]')), '[echo $v]', '[echo "x"]', 'prints as it is, tags too';
    gives with_options({}, v => Text::Tmpl::raw('[echo "x"]')), '[echo $v]', '[echo "x"]',
      '... also without the option';
    is Text::Tmpl::raw(undef), undef, 'undef stays undef';
    like death(sub { Text::Tmpl::raw('a', 'b') }), qr/Usage: .* at \Q$0\E line/, 'takes one argument';
};

done_testing;
