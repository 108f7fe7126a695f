# Checks that the glue's C headers declare what the engine's Rust defines. Needs cbindgen.
#
# cbindgen writes a header for each Rust file that exports functions, and that is compared with the
# hand-written one by shape: types, and the order of parameters, fields and enumerators. So each side
# keeps its own names and comments, but an enumerator's C name must end in its Rust name.
# Plain constants, such as TT_UTF8, are not compared.
use strict;
use warnings;
use FindBin qw($Bin);
use lib "$Bin/lib";
use CHeader;
use Comparison;
use File::Basename qw(dirname);
use File::Find     qw(find);
use File::Temp     ();
use List::Util     qw(first);

chdir "$Bin/.." or die "$Bin/..: $!\n";
my %rust;
find({ no_chdir => 1, wanted => sub { $rust{$_} = slurp($_) if /[.]rs\z/ && !m{/libtmpl/} } }, 'src');

# The main module's headers are read as one. A further shared object's is read with xs/engine.h.
my @abis    = ([ map { "xs/$_.h" } qw(engine inspect store view) ], map { [ 'xs/engine.h', $_ ] } glob 'xs/*/engine.h');
my @headers = map { CHeader->new(join "\n", map { declarations($_) } @{$_}) } @abis;
my (@faults, %is_exported);

for my $file (grep { $rust{$_} =~ /no_mangle/ } sort keys %rust) {
    my ($generated, %comparisons) = CHeader->new(cbindgen($file));
    my @names = $generated->function_names;
    push @faults, "$file: cbindgen has left out a function" if @names != (() = $rust{$file} =~ /no_mangle/g);
    for my $name (@names) {
        $is_exported{$name} = 1;
        my $header = first { $_->function($name) } @headers;
        if (!$header) {
            push @faults, "$file: $name is in no header";
            next;
        }
        my $comparison = $comparisons{$header} //= Comparison->new($generated, $header);
        push @faults, $comparison->differences("$file: $name", $generated->function($name), $header->function($name));
    }
}
push @faults, map { "$_ is declared, but no Rust file exports it" }
  grep { /\A(?:tt|ht)_/ && !$is_exported{$_}++ } map { $_->function_names } @headers;
die join("\n", @faults), "\n" if @faults;
printf "%d functions agree with their headers\n", scalar keys %is_exported;

# Without what the header defines for the glue alone.
sub declarations {
    my ($path) = @_;
    return slurp($path) =~ s/^(?:static|TT_ALWAYS_INLINE) .*?^}$//msgr =~ s/^extern .*$//mgr;
}

sub slurp {
    my ($path) = @_;
    open my $file, '<', $path or die "$path: $!\n";
    my $text = do { local $/ = undef; <$file> };
    close $file;
    return $text;
}

# cbindgen knows no modules, and several have a `Request`. So it gets the file's own functions, and
# of the types with one name the nearest.
sub cbindgen {
    my ($file) = @_;
    my @nearby = grep { dirname($_) eq dirname($file) } sort keys %rust;
    my ($source, %is_defined) = (q{});
    for my $other ($file, @nearby, sort keys %rust) {
        while ($rust{$other} =~ /^(\#\[repr.*\n(?:\#.*\n)*(pub\S* )?(?:struct|enum|union) (\w+)(?:.*;\n|(?s:.*?)^}\n))/mg) {
            $source .= $1 if ($2 || $other eq $file || dirname($other) eq dirname($file)) && !$is_defined{$3}++;
        }
    }
    $source .= join q{}, map { /^(pub type \w+ = [ui]\w+;\n)/mg } values %rust;
    $source .= "#[no_mangle] pub $_ {}\n" for $rust{$file} =~ /no_mangle\)\]\n(?:\#.*\n)*(?:pub\S* )?((?:unsafe )?extern "C" fn [^{]+)/g;
    my $input = File::Temp->new(SUFFIX => '.rs');
    print {$input} $source;
    close $input or die "$input: $!\n";
    open my $output, '-|', qw(cbindgen --quiet --config .ci/cbindgen.toml), "$input" or die "cbindgen: $!\n";
    my $header = do { local $/ = undef; <$output> };
    close $output or die "cbindgen failed on $file\n";
    return $header;
}
