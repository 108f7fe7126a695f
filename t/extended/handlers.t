# register_filter, a subclass's methods, and a handler's number.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestOptions qw(with_options extended gives fails death);

subtest register_filter => sub {
    my $context = extended(v => '<a>', rows => [1]);
    is $context->register_filter(
        show => sub {
            join '/', map { $_ // 'undef' } @_;
        }
      ),
      1, 'success is 1';
    gives $context, '[echo $v | show]',                              '<a>';
    gives $context, '[echo $nope | show(1, "b" $v, $nope)]',         '/1/b<a>/undef';
    gives $context, '[echo $v | upper | show(1) | show(2) | lower]', '<a>/1/2';

    $context->register_filter(length  => sub { length $_[0] });
    $context->register_filter(nothing => sub { return });
    $context->register_filter(tag     => sub { '[echo $v]' });
    gives $context, '[echo $v | length]([echo $v | nothing])[echo $v | tag]', '3()[echo $v]';

    $context->fetch_loop_iteration('rows', 0)->register_filter(trunc => sub { 'mine' });
    gives $context,   '[echo $v | trunc]',     'mine', 'is for the whole tree, and hides a built-in';
    gives extended(), '[echo 123 | trunc(1)]', '1',    '... in that tree only';
    fails $context, '[echo $v | lenght]', 10, qr/did you mean "length"/;

    $context->set_options(escape => 'html')->register_filter(markup => sub { Text::Tmpl::raw("<b>$_[1]</b>") });
    gives $context, '[echo $v | show]',      '&lt;a&gt;', 'under escape it gets the value, and its result is escaped';
    gives $context, '[echo $v | markup(1)]', '<b>1</b>',  '... unless it is raw';

    my $exception = {};
    $context->register_filter(throw => sub { die $exception });
    is death(sub { $context->parse_string('[echo $v | throw]') }), $exception, 'a die reaches the caller';
    like death(sub { $context->register_filter(bad => 'no code') }), qr/not a code reference/, 'takes only code';
};

package Base {
    use parent -norequire, 'Text::Tmpl';
    sub filter_twice { my ($self, $text, $between) = @_; return $text . ($between // ref $self) . $text }
    sub tag_throw    { die "thrown\n" }
}

package Site {
    use parent -norequire, 'Base';

    sub tag_show {
        my ($self, @arguments) = @_;
        return join '/', ref $self, map { ref $_ ? %{$_} : $_ } @arguments;
    }
    sub tag_item  { my ($self) = @_; return $self->context_get_value('item') }
    sub tag_echo  { return 'not the built-in' }
    sub untouched { die "not a tag\n" }
}

subtest methods => sub {
    my $site = Site->new->set_options(syntax => 'extended');
    $site->set_delimiters('[', ']');
    $site->set_data({ v => 'V', rows => [ 1, 2 ], lazy => sub { 'L' } });
    gives $site, '[show $v, $lazy x=1]',           'Site/show/V/L/x/1';
    gives $site, '[loop "rows"][item][endloop]',   '12';
    gives $site, '[echo $v | twice("-") | twice]', 'V-VSiteV-V', 'an inherited filter';
    gives $site, '([untouched][nope][destroy])',   '()',         'other methods are no tags';
    gives $site, '[echo $v]',                      'V',          'a built-in wins';
    fails $site, '[echo $v | untouched]', 10, qr/unknown filter/;
    is death(sub { $site->parse_string('[throw]') }), "thrown\n", 'a die reaches the caller';
    gives $site->set_options(strict => 1),      '[show]',     'Site/show',      'are known under strict';
    gives $site->set_options(escape => 'html'), '[show "<"]', 'Site/show/&lt;', 'are escaped like handlers';

    $site->register_simple(show => sub { 'registered' });
    gives $site,                                                '[show]',    'registered', 'a registered tag wins';
    gives $site->set_options(syntax => 'classic', strict => 0), '([throw])', '()', 'are not in the classic syntax';
};

subtest "a handler's number" => sub {
    for my $case ([ extended => '42 1.5 0 ' ], [ classic => '   ' ]) {
        my $context = with_options({ syntax => $case->[0] });
        my @results = (42, 1.5, 0, []);
        $context->register_simple(next => sub { shift @results });
        gives $context, '[next] [next] [next] [next]', $case->[1], $case->[0];
    }
};

done_testing;
