package Differential;

# Runs generated scripts on our build and on Text::Tmpl 0.33, and compares everything that they can see.
use strict;
use warnings;

use File::Temp ();
use List::Util qw(first max sum);

use Differential::Generator qw(script_for);
use Differential::Minimise  qw(minimise);
use Differential::Source    qw(as_perl);
use Differential::Worker;

# Scripts edit their other files all the time, so only this one gets old enough for a cache to trust.
my $SETTLED_FILE = join '',
    map { "$_->[0]if \$a$_->[1]\n$_->[0]echo \$n$_->[1]\n$_->[0]endif$_->[1]\n" } [ '<!--#', '-->' ],
    [ '[', ']' ], [ '{{', '}}' ];

# original: the directory of a built 0.33. ours: the directories from which our module loads.
sub new {
    my ($class, %build) = @_;
    my $dir = File::Temp->newdir;
    mkdir "$dir/lib" or die "$dir/lib: $!\n";
    open my $file, '>', "$dir/settled.tmpl" or die "$dir/settled.tmpl: $!\n";
    print {$file} $SETTLED_FILE;
    close $file or die "$dir/settled.tmpl: $!\n";

    my $self = bless {
        dir      => $dir,
        original => Differential::Worker->new("$dir", map { "$build{original}/blib/$_" } qw(lib arch)),
        ours     => Differential::Worker->new("$dir", @{ $build{ours} }),
        verdicts => {},
        events   => 0,
    }, $class;
    die "$build{original}: no built Text::Tmpl 0.33 there\n"
        if !-d "$build{original}/blib" || $self->{original}->version ne '0.33';
    return $self;
}

sub our_version {
    my ($self) = @_;
    return $self->{ours}->version;
}

# errno is part of an event only where 0.33 failed.
sub _event_texts {
    my ($original, $ours, $index) = @_;
    my @events = map { $_->{events}[$index] } $original, $ours;
    my $failed = $events[0] && $events[0]{failed};
    return
        map { !$_ ? 'nothing more' : $failed && $_->{errno} ? "$_->{text}, errno $_->{errno}" : $_->{text} }
        @events;
}

# Whether, on 0.33, the script has come to malformed data by the event at this index.
sub _meets_malformed_data {
    my ($self, $source, $plain, $index) = @_;

    # To mark echo's results the run makes echo a handler. If the script redefines echo in a render, that
    # run takes another course, and numbers its events differently. So there is also a run that leaves echo
    # built in, and one in which handlers cannot redefine it.
    my $first_word = sub { ($_[0]{text} // '') =~ s/ .*//sr };
    for my $way ([ mark_echo => 1 ], [], [ mark_echo => 1, keep_echo => 1 ]) {
        my $marked    = $self->{original}->run(source => $source, mark_data => 1, @$way);
        my $malformed = $marked->{malformed_data} // next;
        return 1 if $malformed <= $index;
        return 1
            if grep { $first_word->($plain->{events}[$_]) ne $first_word->($marked->{events}[$_]) } 0 .. $index;
    }
    return 0;
}

# Returns a verdict, the number of events found equal, and for a difference what each side did.
sub _judge {
    my ($self, $source, $original, $ours) = @_;
    return ('different', 0, "ours $ours->{crash}\n") if $ours->{crash};
    return ("not compared: 0.33 $original->{crash}", 0) if $original->{crash};
    die "a generated script is broken:\n$source\n$_->{text}\n"
        for grep { $_->{text} =~ /^script dies/ } @{ $original->{events} };

    my $count = max map { scalar @{ $_->{events} } } $original, $original->{departure} ? () : $ours;
    my $index =
        first { my @texts = _event_texts($original, $ours, $_); $texts[0] ne $texts[1] } 0 .. $count - 1;
    if (!defined $index) {
        return ($original->{departure} ? "same up to $original->{departure}" : 'same', $count);
    }

    return ('same up to malformed data', $index) if $self->_meets_malformed_data($source, $original, $index);
    return ('different', $index, sprintf "0.33: %s\nours: %s\n", _event_texts($original, $ours, $index));
}

sub _compare {
    my ($self, $source, %option) = @_;
    my $original = $self->{original}->run(source => $source);
    return ('not compared: 0.33 hangs', 0) if ($original->{crash} // '') eq 'hangs';  # it is endless for us too

    my $ours      = $self->{ours}->run(source => $source);
    my @judgement = $self->_judge($source, $original, $ours);

    # The budget for tags in data is a departure, so such a script must be the same without it.
    if (($judgement[2] // '') =~ /^ours: warns: .* than a page of this size/m) {
        $ours      = $self->{ours}->run(source => $source, without_budget => 1);
        @judgement = $self->_judge($source, $original, $ours);
        $judgement[0] .= ', without the budget for data' if $judgement[0] ne 'different';
    }
    return @judgement if $option{in_haste} || $judgement[0] ne 'different';

    # An earlier script may have corrupted 0.33's memory, so ask a new process.
    $self->{original}->stop;
    return $self->_judge($source, $self->{original}->run(source => $source), $ours);
}

# Compares the script of one seed and counts its verdict. Returns true if there is no difference.
sub check {
    my ($self, $seed) = @_;
    $self->{original}->stop if $seed % 1000 == 0;    # it leaks
    my ($verdict, $events) = $self->_compare(as_perl(script_for($seed)));
    $self->{verdicts}{$verdict}++;
    $self->{events} += $events;
    return $verdict ne 'different';
}

# The smallest script found that still differs, and the difference.
sub explain {
    my ($self, $seed) = @_;
    my $script = script_for($seed);
    my $detail = sub { ($self->_compare(as_perl($script), in_haste => 1))[2] };

    $self->{$_}->stop for qw(original ours);
    return "seed $seed differs only after the scripts before it\n" if !$detail->();
    minimise($script, $detail);
    return "seed $seed:\n" . as_perl($script) . ($detail->() // "(the difference comes and goes)\n");
}

sub count {
    my ($self, $verdict) = @_;
    return $self->{verdicts}{$verdict} // 0;
}

sub summary {
    my ($self) = @_;
    my $verdicts = $self->{verdicts};
    return join '', sprintf("%8d scripts, with %d equal events\n", sum(0, values %$verdicts), $self->{events}),
        map { sprintf "%8d %s\n", $verdicts->{$_}, $_ }
        sort { $verdicts->{$b} <=> $verdicts->{$a} || $a cmp $b } keys %$verdicts;
}

1;
