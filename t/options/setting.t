# set_options and TEXT_TMPL_OPTIONS.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestOptions qw(with_options gives death run_perl);

subtest set_options => sub {
    my $context = with_options({}, v => '<', rows => [ {} ]);
    is $context->set_options(escape => 'html'), $context, 'returns the context';
    is $context->set_options,                   $context, '... also with nothing to set';
    my $row = $context->fetch_loop_iteration('rows', 0);
    gives $row, '[echo $v]', '&lt;', 'reaches a row made earlier';
    is $row->set_options(escape => 'none'), $row, 'on a row it returns the row';
    gives $context, '[echo $v]', '<', '... and applies to the whole tree';
    $context->set_options(escape => 'html')->set_options(crlf => 1);
    gives $context,                   "[echo \$v]\r\n", '&lt;', 'a second call keeps the first';
    gives with_options({}, v => '<'), '[echo $v]',      '<',    'another tree is not affected';
};

subtest 'bad settings die' => sub {
    my $context = with_options({}, v => '<');
    my @cases   = (
        [ [ escpae    => 'html' ],    qr/unknown option "escpae"; did you mean "escape"/ ],
        [ [ escape    => 'xml' ],     qr/"escape" takes html or none, not "xml"/ ],
        [ [ escape    => 1 ],         qr/"escape" takes/ ],
        [ [ values    => 'raw' ],     qr/"values" takes expand or trusted or text/ ],
        [ [ syntax    => 'new' ],     qr/"syntax" takes/ ],
        [ [ encoding  => 'klingon' ], qr/"encoding" takes/ ],
        [ [ max_depth => undef ],     qr/undefined/ ],
        [ ['safe'],          qr/pairs/ ],
        [ [ { safe => 1 } ], qr/pairs/ ],
    );
    push @cases, map { [ [ $_ => 'no' ], qr/"$_" takes 0 or 1/ ] } qw(confine taint safe strict crlf);
    for my $limit (qw(max_depth max_expansion max_output max_template)) {
        push @cases, map { [ [ $limit => $_ ], qr/"$limit" takes a whole number/ ] } 0, -1, 1.5, '1k', '';
    }
    like death(sub { $context->set_options(@{ $_->[0] }) }),                $_->[1],             "$_->[1]" for @cases;
    like death(sub { $context->set_options(escape => 'html', nope => 1) }), qr/ at \Q$0\E line/, "at the caller's line";
    gives $context, '[echo $v]', '<', 'a call that dies sets nothing';
};

subtest safe => sub {
    my $context = with_options({ safe => 1 }, v => '<[echo "x"]');
    gives $context, '[echo $v]', '&lt;[echo &quot;x&quot;]', 'escapes';
    is $context->set_value(INTERNAL_dir => '/'), 0, 'confines';
    gives $context->set_options(escape => 'none'), '[echo $v]', '<[echo "x"]', 'keeps values as text';
    gives $context->set_options(safe   => 0),      '[echo $v]', '<x',          'can be turned off';
    gives $context->set_options(escape => 'none', safe => 1), '[echo $v]', '<[echo "x"]',
      'yields to a part named beside it';
    gives $context->set_options(safe => !1), '[echo $v]', '<x', "takes Perl's own false";
};

subtest TEXT_TMPL_OPTIONS => sub {
    my $render = '$c->set_value(v => "<"); print $c->parse_string(qq{<!--#echo \$v-->\r\n.})';
    my $script = "my \$c = Text::Tmpl->new; $render";
    local $ENV{TEXT_TMPL_OPTIONS} = 'safe=1,crlf=1';
    is run_perl('-e', $script),                                '&lt;.',  'sets the defaults';
    is run_perl('-e', "my \$c = Text::Tmpl::init(); $render"), '&lt;.',  '... of init too';
    is run_perl('-T', '-e', $script),                          "<\r\n.", 'is ignored under taint checks';
    is run_perl('-e', "my \$c = Text::Tmpl->new->set_options(escape => 'none'); $render"), '<.', 'yields to the script';

    local $ENV{TEXT_TMPL_OPTIONS} = ' escape = html , ';
    is run_perl('-e', $script), "&lt;\r\n.", 'may have spaces';
    local $ENV{TEXT_TMPL_OPTIONS} = '';
    is run_perl('-e', $script), "<\r\n.", 'may be empty';

    for my $bad ('saef=1', 'safe', 'safe=yes') {
        local $ENV{TEXT_TMPL_OPTIONS} = $bad;
        like run_perl('-e', 'eval { Text::Tmpl->new }; print $@'), qr/TEXT_TMPL_OPTIONS: .*"sa/, "new dies of '$bad'";
    }
};

done_testing;
