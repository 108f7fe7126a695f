# The Perl module: its engine, its glue, and the ways to try and test it.

# CI passes -Wall -Wextra -Werror here.
WARNINGS =
COMPILE_GLUE = $(CCCMD) $(CCCDLFLAGS) -isystem "$(PERL_INC)" $(DEFINE) -std=gnu99 $(WARNINGS)

# Cargo knows best whether a Rust file has changed, and leaves the library alone if none has.
$(ENGINE) : FORCE
	$(CARGO) rustc --locked --release --lib --features perl --crate-type staticlib --target-dir target/perl

xs/Tmpl.c : xs/Tmpl.xs xs/inspect.xsh
	$(XSUBPPRUN) $(XSUBPPARGS) -output $@ xs/Tmpl.xs

.PHONY : example check test-upstream

example : pure_all
	$(NOECHO) $(FULLPERLRUN) -Mblib examples/catalogue.cgi

check : test
	$(CARGO) test --locked --all-features

test-upstream : pure_all
	$(NOECHO) test -d "$(UPSTREAM)/t" || { echo "usage: make test-upstream UPSTREAM=<an unpacked Text-Tmpl-0.33>"; exit 2; }
	ours="`pwd`/blib" && cd "$(UPSTREAM)" && \
	$(FULLPERLRUN) -MExtUtils::Command::MM -e 'test_harness(0, splice @ARGV, 0, 2)' "$$ours/lib" "$$ours/arch" t/*.t
