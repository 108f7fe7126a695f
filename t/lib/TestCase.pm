package TestCase;

# `prints WHY, WANTED, SCRIPT, PERL_FLAGS...` runs the script alone, in an empty folder and under caps on time and
# memory, and tests that it prints just that and exits with success.
#
# A script starts with:
#   $c, $x          a classic and an extended context, with the delimiters [ and ]
#   @warnings       the warnings so far
#   context, view   (options): another context, or a view of this folder, with those delimiters
#   show            (template, data, options): what a view makes of the string
#   spew, slurp     (path, bytes), (path)
#   dbh             (path): an SQLite database that neither raises nor prints its errors
#   fails           (code, pattern): 'fails' if the code dies or gives undef, with a message that matches
use strict;
use warnings;

use Exporter qw(import);
use File::Spec;
use File::Temp ();
use Test::More ();

our @EXPORT    = qw(prints);           ## no critic (ProhibitAutomaticExportation)
our @EXPORT_OK = qw(is_root has_module);

# Under valgrind or a sanitizer a script is slow, and its memory is not its own.
my $IS_WATCHED = $ENV{TEXT_TMPL_TEST_WATCHED};

my $MAX_SECONDS = $IS_WATCHED ? 300 : 20;
my $MAX_KIB     = 4_000_000;

my @memory_cap =
  $IS_WATCHED ? () : ('/bin/sh', '-c', qq{ulimit -c 0; ulimit -v $MAX_KIB 2>/dev/null; exec "\$@"}, 'sh');
my @include_switches = map { '-I' . File::Spec->rel2abs($_) } grep { !ref } @INC;

my $prelude = <<'PERL';
use Text::Tmpl;
$| = 1;
my @warnings;
$SIG{__WARN__} = sub { push @warnings, "@_" };
sub context { my $c = Text::Tmpl->new; $c->set_options(@_) if @_; $c->set_delimiters('[', ']'); $c }
sub view    { require Text::Tmpl::View; Text::Tmpl::View->new(dir => '.', delimiters => [ '[', ']' ], @_) }
sub spew    { open my $f, '>:raw', $_[0] or die $!; print $f $_[1]; close $f or die $! }
sub slurp   { open my $f, '<:raw', $_[0] or die $!; local $/; scalar <$f> }
sub show    { my ($text, $data, @options) = @_; view(@options)->render_string($text, $data || {}) }
sub dbh     { require DBI; DBI->connect('dbi:SQLite:' . (shift // ':memory:'), '', '', { RaiseError => 0, PrintError => 0 }) }
sub fails {
    my ($code, $message) = @_;
    my $out = eval { $code->() };
    my $error = $@ || Text::Tmpl::last_error() // '';
    defined $out ? "printed <$out>" : $error =~ $message ? 'fails' : "fails with <$error>";
}
my $c = context();
my $x = context(syntax => 'extended');
#line 1 "the script"
PERL

sub prints {
    my ($why, $wanted, $script, @flags) = @_;
    my $dir  = File::Temp->newdir;
    my $path = File::Spec->catfile($dir, 'case.pl');
    open my $file, '>:raw', $path or die "$path: $!\n";
    print {$file} "chdir '$dir' or die;\n", $prelude, $script;
    close $file or die "$path: $!\n";

    # The clock is ours, so that the script may use `alarm` itself.
    my $pid = open my $child, '-|', @memory_cap, $^X, @flags, @include_switches, $path or die "$^X: $!\n";
    local $SIG{ALRM} = sub { kill KILL => $pid };
    alarm $MAX_SECONDS;
    my $output = do { local $/ = undef; <$child> };
    close $child;
    alarm 0;

    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return Test::More::is("$output (status $?)", "$wanted (status 0)", $why);
}

sub is_root { return $> == 0 }

# Whether a script could load the module, such as 'DBD::SQLite'.
sub has_module {
    my ($module) = @_;
    my $file = ($module =~ s{::}{/}gr) . '.pm';
    return scalar grep { !ref && -f "$_/$file" } @INC;
}

1;
