package Hazard::Points;

# Every point at which the glue lets Perl code run. docs/glue.md describes them.
#
#   call        makes the call, so that `interfere` runs at the point
#   gives       what the call returns
#   destroyed   what it returns if the tree is destroyed there, where that differs
#   leaves      the variable v afterwards, where the call sets it
#   destructor  Perl turns an exception at this point into a warning
use strict;
use warnings;

use Exporter qw(import);
use Text::Tmpl;

our @EXPORT_OK = qw(points %held %unread);

# Arguments are passed straight from these, so a misdeed can change or free the very scalars.
# Those in %unread come after the point.
our (%held, %unread);

our $MISDEED;

# Commits the misdeed the first time, and returns its argument.
sub interfere {
    my ($result) = @_;
    my $misdeed = $MISDEED;
    $MISDEED = undef;
    $misdeed->() if $misdeed;
    return $result;
}

package Hazard::Object {
    use overload map {
        $_ => sub { Hazard::Points::interfere($_[0][0]) }
    } qw("" 0+);
}

package Hazard::Tie {
    sub TIESCALAR { my ($class, $value) = @_; return bless [$value], $class }
    *TIEHASH = *TIEARRAY = *TIEHANDLE = \&TIESCALAR;
    sub FETCH     { my ($self) = @_; return Hazard::Points::interfere($self->[0]) }
    sub PRINT     { return Hazard::Points::interfere(1) }
    sub EXISTS    { return 1 }
    sub FETCHSIZE { return 1 }
    sub FIRSTKEY  { return 'v' }
    sub NEXTKEY   { return }
}

package Hazard::Guard {
    sub DESTROY { return Hazard::Points::interfere() }
}

package Hazard::Rows {
    sub fetchrow_hashref { my ($self) = @_; return Hazard::Points::interfere(shift @{$self}) }
}

package Hazard::Statement {
    sub fetchrow_hashref { my ($self) = @_; return shift @{$self} }
    sub err              { return Hazard::Points::interfere(undef) }
    sub finish           { return Hazard::Points::interfere(1) }
}

package Hazard::Layer {
    sub PUSHED { my ($class) = @_; return bless [], $class }
    sub WRITE  { my (undef, $bytes) = @_; return Hazard::Points::interfere(length $bytes) }
}

package Hazard::QuietRows {
    sub fetchrow_hashref { my ($self) = @_; return shift @{$self} }
}

package Hazard::Methods {
    our @ISA = ('Text::Tmpl');
    sub tag_m    { return Hazard::Points::interfere('x') }
    sub filter_m { return Hazard::Points::interfere('x') }

    sub set_value {
        my ($self, @arguments) = @_;
        Hazard::Points::interfere();
        return $self->SUPER::set_value(@arguments);
    }
}

sub object { my ($value) = @_; return bless [$value], 'Hazard::Object' }

# Code that returns its argument, and interferes when it is freed.
sub guarded {
    my ($result) = @_;
    my $guard    = bless [], 'Hazard::Guard';
    return sub { $guard && $result };
}

sub render {
    ($held{template}) = @_;
    return $held{context}->parse_string($held{template});
}

sub render_extended {
    my ($template) = @_;
    $held{context}->set_options(syntax => 'extended');
    return render($template);
}

sub set_v {
    my ($value) = @_;
    $held{data} = { v => $value };
    undef $value;
    return $held{context}->set_data($held{data});
}

sub stream_to {
    my ($target) = @_;
    $held{context}->set_value(long => 'x' x 100_000);
    $held{file} = 'long.tmpl';
    return $held{context}->render_to($target, $held{file});
}

my %STORES  = (gives      => 1,     destroyed => 0, leaves => 'x');
my %RENDERS = (gives      => '<x>', destroyed => undef);
my %RELEASE = (destructor => 1);

my @ARGUMENTS = (
    'a tied context' => {
        %STORES,
        call => sub {
            tie my $context, 'Hazard::Tie', $held{context};
            Text::Tmpl::set_value($context, $unread{name}, $unread{value});
        },
    },
    'an overloaded name' => {
        %STORES, call => sub { $held{context}->set_value($held{object} = object('v'), $unread{value}) },
    },
    'an overloaded value' => {
        %STORES, call => sub { $held{context}->set_value($held{name}, $held{object} = object('x')) },
    },
    'a tied value' => {
        %STORES,
        call => sub {
            tie my $value, 'Hazard::Tie', 'x';
            $held{context}->set_value($held{name}, $value);
        },
    },
    'a tie inside raw' => {
        %STORES,
        call => sub {
            my $raw = Text::Tmpl::raw('y');
            tie ${$raw}, 'Hazard::Tie', 'x';
            $held{context}->set_value($held{name}, $raw);
        },
    },
    'the warning for an undefined value' => {
        %STORES,
        leaves => q{},
        call   => sub {
            local $SIG{__WARN__} = \&interfere;
            $held{context}->set_value($held{name}, my $undefined);
        },
    },
    'the warning for a false context' => {
        gives => undef,
        call  => sub {
            local $SIG{__WARN__} = \&interfere;
            Text::Tmpl::set_value($held{name}, $unread{name}, $unread{value});
        },
    },
    'an overloaded number' => {
        gives     => 'row',
        destroyed => undef,
        call      => sub {
            $held{context}->loop_iteration('v')->set_value(n => 'row');
            my $row = $held{context}->fetch_loop_iteration($held{name}, object(0));
            $row && $row->context_get_value('n');
        },
    },
    'tied code' => {
        gives     => 1,
        destroyed => 0,
        call      => sub {
            tie my $code, 'Hazard::Tie', sub { $held{name} };
            $held{context}->register_simple($held{name}, $code);
        },
    },
    'an overloaded template' => { %RENDERS, call => sub { render(object('<[echo "x"]>')) } },
    'an overloaded option'   => {
        gives     => 'a context',
        destroyed => undef,
        call      => sub {
            $held{option} = 'crlf';
            $held{context}->set_options($held{option}, object(1)) && 'a context';
        },
    },
    'an overloaded option of new' => {
        gives => 'x',
        call  => sub {
            Text::Tmpl->new(crlf => object(1))->parse_string("<!--#comment--><!--#endcomment-->\r\nx");
        },
    },
    'a tied %ENV in new' => {
        gives => 'x',
        call  => sub {
            my $context = do {
                local *ENV = {};
                tie %ENV, 'Hazard::Tie', 'crlf=1';
                Text::Tmpl->new;
            };
            $context->parse_string("<!--#comment--><!--#endcomment-->\r\nx");
        },
    },
);

my @DATA = (
    'an overloaded value in set_values' => { %STORES, call => sub { $held{context}->set_values({ v => object('x') }) } },
    "a subclass's set_value in set_values" => {
        %STORES, call => sub { bless($held{context}, 'Hazard::Methods')->set_values({ v => 'x' }) },
    },
    'an overloaded value in set_data' => { %STORES, call => sub { set_v(object('x')) } },
    'a tied hash in set_data'         => {
        %STORES,
        call => sub {
            tie my %data, 'Hazard::Tie', 'x';
            $held{context}->set_data(\%data);
        },
    },
    'a tied array in set_data' => {
        gives     => 1,
        destroyed => 0,
        call      => sub {
            tie my @rows, 'Hazard::Tie', { n => 1 };
            $held{context}->set_data($held{data} = { rows => \@rows });
        },
    },
    'lazy code in a render' => {
        %RENDERS,
        call => sub {
            $held{context}->set_data({ lazy => sub { interfere('x') } });
            render('<[echo $lazy]>');
        },
    },
    "lazy code's overloaded result" => {
        %RENDERS,
        call => sub {
            $held{context}->set_data({ lazy => sub { [ { n => object('x') } ] } });
            render('<[loop "lazy"][echo $n][endloop]>');
        },
    },
    'lazy code with named arguments' => {
        %RENDERS,
        call => sub {
            $held{context}->set_data({ lazy => sub { [ interfere($_[0]) ] } });
            render_extended('<[loop "lazy" n="x"][echo $n][endloop]>');
        },
    },
    'lazy code in context_get_value' => {
        gives     => 'x',
        destroyed => undef,
        call      => sub {
            $held{context}->set_data({ lazy => sub { interfere('x') } });
            $held{context}->context_get_value($held{variable} = 'lazy');
        },
    },
    'lazy code in fetch_loop_iteration' => {
        gives     => 'x',
        destroyed => undef,
        call      => sub {
            $held{context}->set_data({ lazy => sub { interfere([ { n => 'x' } ]) } });
            my $row = $held{context}->fetch_loop_iteration($held{loop} = 'lazy', 0);
            $row && $row->context_get_value('n');
        },
    },
    'an iterator' => {
        %RENDERS,
        gives => '<xy>',
        call  => sub {
            $held{context}->set_data({ rows => bless [ { n => 'x' }, { n => 'y' } ], 'Hazard::Rows' });
            render('<[loop "rows"][echo $n][endloop]>');
        },
    },
    "a statement's err" => {
        %RENDERS,
        call => sub {
            $held{context}->set_data({ rows => bless [ { n => 'x' } ], 'Hazard::Statement' });
            render('<[loop "rows"][echo $n][endloop]>');
        },
    },
    "an iterator's tied row" => {
        %RENDERS,
        call => sub {
            tie my %row, 'Hazard::Tie', 'x';
            $held{context}->set_data({ rows => bless [ \%row ], 'Hazard::QuietRows' });
            render('<[loop "rows"][echo $v][endloop]>');
        },
    },
    'a query' => {
        %RENDERS,
        call => sub {
            $held{context}->_register_query('sql', 'endsql', sub { interfere([ { n => $_[1] } ]) });
            render('<[sql "select", "x"][echo $n][endsql]>');
        },
    },
);

my @RENDERING = (
    'a simple handler' => {
        %RENDERS,
        call => sub {
            $held{context}->register_simple(h => sub { interfere($_[2]) });
            render('<[if "1"][h "x"][endif]>');
        },
    },
    'a pair handler' => {
        %RENDERS,
        call => sub {
            $held{context}->register_pair(0, 'p', 'endp', sub { interfere($_[0])->set_value(n => 'x') });
            render('<[p][echo $n][endp]>');
        },
    },
    'a handler in a render inside a handler' => {
        %RENDERS,
        call => sub {
            $held{context}->register_simple(inner => sub { interfere('x') });
            $held{context}->register_simple(outer => sub { $_[0]->parse_string('[inner]') });
            render('<[outer]>');
        },
    },
    'a filter' => {
        %RENDERS,
        call => sub {
            $held{context}->register_filter(f => sub { interfere($_[0]) });
            render_extended('<[echo "X" | f | lower]>');
        },
    },
    "a filter's overloaded result" => {
        %RENDERS,
        call => sub {
            $held{context}->register_filter(f => sub { object('x') });
            render_extended('<[echo "y" | f]>');
        },
    },
    'a tag method' => {
        %RENDERS, call => sub { bless $held{context}, 'Hazard::Methods'; render_extended('<[m]>') },
    },
    'a filter method' => {
        %RENDERS, call => sub { bless $held{context}, 'Hazard::Methods'; render_extended('<[echo "y" | m]>') },
    },
    'the warning for a refused include' => {
        %RENDERS,
        call => sub {
            local $SIG{__WARN__} = \&interfere;
            $held{context}->set_value(visitor => '[include "secret.txt"]x');
            render('<[echo $visitor]>');
        },
    },
    'the warning for a limit' => {
        gives => 'errno 10',
        call  => sub {
            local $SIG{__WARN__} = \&interfere;
            $held{context}->set_value(endless => '[echo $endless]');
            render('[echo $endless]') // 'errno ' . Text::Tmpl::errno();
        },
    },
    "a layer of render_to's handle" => {
        gives     => 1,
        destroyed => undef,
        via       => 1,
        call      => sub {
            open my $handle, '>:via(Hazard::Layer)', \my $page or die "$!\n";    ## no critic (RequireBriefOpen)
            stream_to($handle);
        },
    },
    "render_to's tied handle" => {
        gives     => 1,
        destroyed => undef,
        call      => sub {
            my $handle = \do { local *HANDLE };
            tie *{$handle}, 'Hazard::Tie';
            stream_to($handle);
        },
    },
);

my @DESTRUCTORS = (
    'the finish of a statement that is left early' => {
        %RELEASE,
        gives => undef,
        call  => sub {
            $held{context}->set_data({ rows => bless [ {}, {} ], 'Hazard::Statement' });
            $held{context}->set_options(strict => 1);
            my $output = render('[loop "rows"][nope][endloop]');
            $held{context}->set_options(strict => 0) if $held{context};
            $output;
        },
    },
    'a replaced handler' => {
        %RELEASE,
        gives => 1,
        call  => sub {
            $held{context}->register_simple(v => guarded());
            $held{context}->register_simple($held{name}, sub { });
        },
    },
    'a removed pair' => {
        %RELEASE,
        gives => undef,
        call  => sub {
            $held{context}->register_pair(0, 'v', 'endv', guarded());
            $held{context}->remove_pair($held{name});
        },
    },
    'a handler that has removed itself' => {
        %RENDERS, %RELEASE,
        call => sub {
            my $guard = bless [], 'Hazard::Guard';
            $held{context}->register_simple(
                h => do { my $inner = $guard; sub { $_[0]->remove_simple('h'); $inner && 'x' } }
            );
            undef $guard;
            render('<[h]>');
        },
    },
    "what a handler returned" => {
        %RENDERS, %RELEASE,
        call => sub {
            $held{context}->register_simple(h => sub { bless [], 'Hazard::Guard' });
            render('<[h]x>');
        },
    },
    "a handler's reblessed context" => {
        %RENDERS, %RELEASE,
        call => sub {
            $held{context}->register_simple(h => sub { bless $_[0], 'Hazard::Guard'; q{} });
            $held{context}->register_simple(i => sub { 'x' });
            render('<[h][i]>');
        },
    },
    'lazy results, as the render ends' => {
        %RELEASE,
        gives => '<x>',
        call  => sub {
            $held{context}->set_data({ lazy => sub { guarded('x') } });
            render('<[echo $lazy]>');
        },
    },
    'the handlers of another tree, in destroy' => {
        %RELEASE,
        gives => undef,
        call  => sub {
            my $other = Text::Tmpl->new;
            $other->register_simple(h => guarded());
            $other->destroy;
        },
    },
    'the handlers of another tree, as its last handle goes' => {
        %RELEASE,
        gives => undef,
        call  => sub {
            my $row = Text::Tmpl->new->loop_iteration('rows');
            $row->register_simple(h => guarded());
            undef $row;
        },
    },
);

# Pairs of a name and a point.
sub points { return (@ARGUMENTS, @DATA, @RENDERING, @DESTRUCTORS) }

1;
