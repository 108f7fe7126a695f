use 5.014;
use strict;
use warnings;
use Config;
use ExtUtils::MakeMaker;

my $CARGO = $ENV{CARGO} || 'cargo';
require_cargo(oldest_rust());

my $ENGINE = 'target/perl/libtmpl.a';
my @GLUE   = map { s/\.\w+\z//r } 'xs/Tmpl.xs', grep { $_ ne 'xs/Tmpl.c' } glob 'xs/*.c';

WriteMakefile(
    NAME             => 'Text::Tmpl',
    VERSION_FROM     => 'lib/Text/Tmpl.pm',
    ABSTRACT         => 'A fast, safe template engine, and a drop-in for Text::Tmpl 0.33',
    AUTHOR           => ['The Text::Tmpl maintainers'],
    LICENSE          => 'perl',
    MIN_PERL_VERSION => '5.014',
    META_MERGE       => {
        no_index   => { directory => [qw(bench examples fuzz tests xt lib/Text/Tmpl/Compat)] },
        recommends => { Mojolicious => 0, Dancer2 => 0 },
    },

    OPTIMIZE    => $Config{optimize} =~ s/-O2\b/-O3/r,
    EXE_FILES   => [ glob 'script/*' ],
    OBJECT      => join(q{ }, map { "$_\$(OBJ_EXT)" } @GLUE),
    LDFROM      => '$(OBJECT) $(ENGINE) $(ENGINE_LIBS)',
    dynamic_lib => { OTHERLDFLAGS => export_only('Text::Tmpl'), INST_DYNAMIC_DEP => '$(ENGINE)' },
    macro       => {
        CARGO       => $CARGO =~ s/\$/\$\$/gr =~ s/#/\\#/gr,
        ENGINE      => $ENGINE,
        ENGINE_LIBS => $^O eq 'linux' ? '-lpthread -ldl -lm' : '-lpthread -lm',
    },
    test      => { TESTS => 't/*/*.t' },
    clean     => { FILES => 'xs/Tmpl.c $(OBJECT)' },
    realclean => { FILES => 'target' },
);

sub oldest_rust {
    open my $manifest, '<', 'Cargo.toml' or die "Cargo.toml: $!\n";
    my ($version) = map { /^rust-version = "(.+)"/ } <$manifest>;
    close $manifest;
    return $version;
}

sub require_cargo {
    my ($oldest) = @_;
    local $ENV{TMPL_CARGO} = $CARGO;
    my ($found) = (qx{"\$TMPL_CARGO" --version 2>&1} // q{}) =~ /^cargo (\d+\.\d+)/m;
    return if $found && version->parse("v$found") >= version->parse("v$oldest");
    my $problem = $found ? "this one is $found" : 'none was found';
    die <<"MESSAGE";
Text::Tmpl's engine is written in Rust, so building it needs cargo $oldest or later; $problem.
Install Rust with rustup (https://rustup.rs), or your system's package if it is new enough
(Debian 13: cargo; Debian 12: cargo-web), and run this again. Set CARGO if it is not on the PATH.
A host without Rust can use a build from another host: see docs/deployment.md.
MESSAGE
}

# The linker drops what the module does not reach, which is what keeps it quick to load.
sub export_only {
    my ($module) = @_;
    my $boot = 'boot_' . $module =~ s/::/__/gr;
    return "-Wl,-dead_strip -Wl,-exported_symbol,_$boot" if $^O eq 'darwin';
    return '-Wl,--gc-sections -Wl,--strip-debug -Wl,--version-script=xs/exports.map';
}

# The object with a module's boot function is compiled again whenever that module's version may have changed.
sub version_rules {
    my ($xs) = @_;
    open my $file, '<', $xs or die "$xs: $!\n";
    my ($module) = map { /^MODULE\s*=\s*([\w:]+)/ ? 'lib/' . $1 =~ s{::}{/}gr . '.pm' : () } <$file>;
    close $file;
    return if !$module || !-e $module || MM->parse_version($module) !~ /\d/;
    my $object = $xs =~ s/\.xs\z/\$(OBJ_EXT)/r;
    return "$object : $module", "$object : XS_VERSION = \$(call version_of,$module)";
}

sub MY::postamble {
    my @includes = map { "include $_" } 'mk/perl.mk', grep { $_ ne 'mk/perl.mk' } glob 'mk/*.mk';
    return join "\n", @includes, (map { version_rules($_) } glob 'xs/*.xs xs/*/*.xs'), q{};
}
