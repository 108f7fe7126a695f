# Classes, prototypes and return values, as in 0.33.
use strict;
use warnings;

use Scalar::Util qw(reftype);
use Test::More;
use Text::Tmpl;

package Loud {
    use parent -norequire, 'Text::Tmpl';

    sub set_value {
        my ($self, $name, $value) = @_;
        return $self->SUPER::set_value($name, uc $value);
    }

    sub DESTROY {
        my ($self) = @_;
        return $self->SUPER::DESTROY;
    }
}

my $c   = Loud->new(ignored => 1, 'odd');
my $row = $c->loop_iteration('l');

subtest classes => sub {
    is reftype($c), 'SCALAR', 'a blessed scalar; new ignores arguments';
    is ref $row,    'Loud',   "a row has its maker's class";

    $row->set_values({ v => 'x' });
    is $row->context_get_value('v'), 'X', 'set_values calls an overriding set_value';

    $c->register_simple(class => sub { ref $_[0] });
    is $c->parse_string('<!--#class-->'), 'Text::Tmpl', "a handler's context is of the base class";

    is ref $c->new,            'Loud',       'new on an object';
    is ref Text::Tmpl::init(), 'Text::Tmpl', 'init';
};

subtest calls => sub {
    is prototype('Text::Tmpl::set_value'),  '$$$', 'functions have prototypes';
    is prototype('Text::Tmpl::set_values'), undef, '... but not set_values';
    is $c->set_values({}, 'extra'),         1,     '... which ignores further arguments';

    is_deeply [ $c->set_strip(1), $c->set_debug(0), $c->remove_simple('x') ], [], 'some return nothing';

    $row->destroy;
    is $row->context_get_value('v'), 'X', 'destroy on a row does nothing';
};

subtest 'wrong calls' => sub {
    like eval { $c->loop_iteration; 1 } // $@, qr/^Usage: Text::Tmpl::loop_iteration\(/,
        'a wrong argument count dies';

    my $warning;
    local $SIG{__WARN__} = sub { $warning = shift };
    is +Text::Tmpl->parse_string('x'), undef, 'a call on no context gives undef';
    like $warning, qr/not blessed/, '... and warns';
};

subtest 'the module' => sub {
    is Text::Tmpl::TEMPLATE_TRUE() . Text::Tmpl::TEMPLATE_FALSE(), '10', 'constants';
    ok eval { Text::Tmpl->VERSION(0.33); 1 }, 'version';
};

done_testing;
