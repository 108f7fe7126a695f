package Generate::Templater;

# Random templates and data for Text::Templater. They keep clear of the mended faults:
#   - a loop over `team` is outermost, with one over `team.word` or `team.unit` directly inside it;
#   - every loop's data exists, except in the last tag;
#   - a loop with a list starts with text, and its constants and values are one character long;
#   - an id is recorded in one place, has no loop in its rows, and is used once in a tag.
use strict;
use warnings;

use Generate qw(pick chance several);
use Text::Templater;

my @COLUMNS = qw(name color n);
my @TEXTS   = ('text', ' ', "\n", "\r\n", '<p>', '</p>', '<br />', '"', '#k1', "\xE9", '0', '$1', '\\');
my @VALUES  = (undef,  '',  0,    7, 'ann', 'a b', '$&', '\\1', "\xFC", "\x{263A}");

my ($tag_name, $ids, $constants);

sub column {
    return [ several(0, 4, sub { pick(@VALUES) }) ];
}

sub data {
    my $unit = sub { +{ size => column() } };
    my $team = sub { +{ lang => column(), word => column(), unit => [ several(2, 3, $unit) ] } };
    return { (map { $_ => column() } @COLUMNS), team => [ several(2, 3, $team) ] };
}

sub tag {
    my ($name, $indexes, $end, @attributes) = @_;
    my $index = pick(@{$indexes});
    push @attributes,
          chance(0.6) ? qq{name="$name"}
        : chance(0.5) ? qq{name="$name\[$index]"}
        :               (qq{name="$name"}, qq{index="$index"});
    @attributes = reverse @attributes if chance(0.5);
    return "<$tag_name" . join('', map { pick(' ', ' ', "\n") . $_ } @attributes) . $end;
}

sub value {
    my ($scope) = @_;
    my $name    = pick(@COLUMNS, @COLUMNS, qw(team.lang team.word team[1].lang team.unit.size absent team.absent));
    my @id      = $scope->{may_record} && chance(0.2) ? 'id="k' . ++$ids . '"' : ();
    return tag($name, [ -9, -2, -1, 0, 1, 2, 12 ], pick('/>', ' />'), @id);
}

sub loop {
    my ($scope) = @_;
    my @nested  = $scope->{path} eq '' ? ('team') x 3 : $scope->{path} eq '/team' ? qw(team.word team.unit) x 2 : ();
    my $name    = pick(@COLUMNS, 'team.word', @nested);
    my %inner   = (path => "$scope->{path}/$name", depth => chance(0.5) ? 0 : $scope->{depth} - 1);
    $inner{may_record} = !$inner{depth};

    my @attributes = chance(0.3) ? 'nullout="' . pick(qw(yes no)) . '"' : ();
    push @attributes, 'id="k' . ++$ids . '"' if $inner{may_record} && $name !~ /(?:team|unit)\z/ && chance(0.3);
    for (1 .. pick(0, 0, 0, 1, 2)) {
        my $constant = chr(ord('A') + $constants++ % 26);
        push @{ $inner{constants} }, $constant;
        push @attributes, qq{list="$constant:} . join(pick(',', ', '), several(1, 3, sub { pick(1, 2, '+') })) . '"';
    }
    my $start = $inner{constants} ? ':' : '';
    return tag($name, [ -2, -1, 0, 1, 2 ], '>', @attributes) . $start . body(\%inner) . "</$tag_name>";
}

sub body {
    my ($scope) = @_;
    my @kinds = (
        (sub { pick(@TEXTS) }) x 3,
        (sub { value($scope) }) x 3,
        sub { '<a href="#k' . pick($ids, $ids, $ids + 1, 1) . '">' },
        sub { '<a title="' . value({}) . '">' },
        (sub { pick(@{ $scope->{constants} }) }) x ($scope->{constants} ? 3 : 0),
        (sub { loop($scope) }) x ($scope->{depth} ? 3 : 0),
    );
    return join '', several(0, 6, sub { pick(@kinds)->() });
}

sub run_case {
    ($tag_name, $ids, $constants) = (pick('tpl', 'tpl', 'x:v'), 0, 0);
    my $source = body({ path => '', depth => 3, may_record => 1 });
    $source .= qq{<$tag_name name="absent">never</$tag_name>} if chance(0.1);
    utf8::upgrade($source)                                    if chance(0.2);

    my $templater = Text::Templater->new($tag_name);
    $templater->setSource($source);
    $templater->setData(data());
    my $output = $templater->parse;

    # The original's places drift, so that it may count one warning as several.
    my %warned = map { $_ => 1 } $templater->getWarningsNo;
    return ($source, $output, $templater->getErrorNo, sort keys %warned);
}

1;
