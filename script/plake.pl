#!/usr/bin/env perl

use strict;
use warnings;

# First in the file, so that the code sees none of this script's variables.
sub evaluate {    ## no critic (RequireArgUnpacking)
    ## no critic (ProhibitNoStrict ProhibitNoWarnings ProhibitStringyEval RequireCheckingReturnValueOfEval)
    package Plake::File;
    Plake->import;
    no strict;
    no warnings;
    eval shift;
    return $@;
}

use Cwd            qw(abs_path);
use File::Basename qw(dirname);
use File::Temp;
use Text::Tmpl::Compat;
use Plake ();

my $USAGE = "usage: plake.pl file=FILE target=TARGET [stickler=on]\n";

my %option = options(@ARGV);
eval { run(@option{qw(file target stickler)}); 1 } or do {
    my $reason = "$@" =~ s/\AText::Tmpl: //r =~ s/ at (?:\Q${\ __FILE__}\E|\Q$INC{'Plake.pm'}\E) line \d+\.\n\z/\n/r;
    my $file   = index($reason, "$option{file} line ") >= 0 ? '' : "$option{file}: ";
    print {*STDERR} "plake.pl: $file$reason";
    exit 1;
};

sub options {
    my (@arguments) = @_;
    my %given = (stickler => 'off');
    for my $argument (@arguments) {
        if ($argument =~ /\A(?:-h|--help)\z/) {
            print $USAGE;
            exit 0;
        }
        my ($name, $value) = $argument =~ /\A(file|target|stickler)=(.+)\z/s
            or misused("cannot understand \"$argument\"");
        $given{$name} = $value;
    }
    misused("$_= is missing") for grep { !defined $given{$_} } qw(file target);
    misused('stickler is on or off') if $given{stickler} !~ /\A(?:on|off|yes|no|1|0)\z/i;
    return %given;
}

sub misused {
    my ($reason) = @_;
    print {*STDERR} "plake.pl: $reason\n$USAGE";
    exit 2;
}

sub run {
    my ($file, $target, $stickler) = @_;
    Text::Tmpl::Dialect::is_readable_file($file) or die "cannot be read: $!\n";
    my $source = Text::Tmpl::Dialect::read_file($file);
    Plake::parse($source);

    my $label = $file =~ tr/"\n/?/r;
    my $error = evaluate(qq{#line 1 "$label"\n} . Text::Tmpl::Dialect::plake_padded_code($source));
    die $error if ref $error || length $error;

    my ($path, $text) = Plake::build($target, $stickler !~ /\A(?:off|no|0)\z/i);
    die "the builder returned no text for \"$target\"\n" if !defined $text;
    return write_all(\*STDOUT, $text, 'standard output') if !length $path;

    my $real = abs_path($path) // $path;
    die "the target \"$target\" would overwrite its own source\n" if $real eq (abs_path($file) // '');
    return replace_file($real, $text)                             if -f $path || !-e _;

    # A device or a pipe is not ours to replace.
    open my $device, '>', $path or die "cannot write $path: $!\n";    ## no critic (RequireBriefOpen)
    return write_all($device, $text, $path);
}

# A half-written file would look up to date to make.
sub replace_file {
    my ($path, $text) = @_;
    my $mode  = -e $path ? (stat _)[2] & oct '7777' : oct('666') & ~umask;
    my $draft = eval { File::Temp->new(DIR => dirname($path), TEMPLATE => '.plakeXXXXXX') }
        or die "cannot write $path: $!\n";
    write_all($draft, $text, $path);
    chmod $mode, "$draft" and rename "$draft", $path or die "cannot write $path: $!\n";
    $draft->unlink_on_destroy(0);
    return;
}

sub write_all {
    my ($handle, $text, $name) = @_;
    binmode $handle and print {$handle} $text and close $handle or die "cannot write $name: $!\n";
    return;
}

__END__

=head1 NAME

plake.pl - build one target of a Plake file

=head1 SYNOPSIS

    plake.pl file=app.conf.plake target=live
    plake.pl file=app.conf.plake target=live stickler=on

=head1 DESCRIPTION

Reads the file, runs its code, and writes the target's text to the target's path,
or to standard output if that is empty. The path is relative to the current
directory. The file is written whole or not at all, and keeps its permissions.

With C<stickler=on>, the text is the target's sections alone, in the target's order.
L<Plake|Text::Tmpl::Compat::Plake> describes the format.

B<A Plake file is a program>, as a Makefile is. Build only files that you trust.

=head1 EXIT STATUS

0 on success. 1 after an error in the file or in writing, with the file and line on
standard error, so that C<make> stops. 2 for wrong arguments.

=cut
