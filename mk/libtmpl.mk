# libtmpl and the tmpl command. They need no Perl: `make -f mk/libtmpl.mk TARGET` works too.

include mk/cargo.mk

PREFIX ?= /usr/local
LIBTMPL_LIBDIR = $(PREFIX)/lib

# Not target/perl, so that the Perl module's build stays as it is.
LIBTMPL_TARGET = target/libtmpl
LIBTMPL_SONAME = libtmpl.so.1
LIBTMPL_VERSION = `sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml`
LIBTMPL_STAGE = `pwd`/$(LIBTMPL_TARGET)/stage

libtmpl :
	sh mk/cargo.sh $(LIBTMPL_TARGET) 'libtmpl.a libtmpl.so' rustc --lib --features libtmpl \
	    --crate-type staticlib,cdylib -- -C link-arg=-Wl,-soname,$(LIBTMPL_SONAME)
	sh mk/cargo.sh $(LIBTMPL_TARGET) tmpl build --bin tmpl --features cli

install-libtmpl : libtmpl
	sh mk/install-libtmpl.sh $(LIBTMPL_TARGET) $(LIBTMPL_SONAME) "$(LIBTMPL_VERSION)" \
	    "$(DESTDIR)" "$(PREFIX)" "$(LIBTMPL_LIBDIR)"

# The tests and the benchmarks use an installed copy, as a program would.
stage-libtmpl : libtmpl
	rm -rf "$(LIBTMPL_STAGE)"
	sh mk/install-libtmpl.sh $(LIBTMPL_TARGET) $(LIBTMPL_SONAME) "$(LIBTMPL_VERSION)" \
	    "" "$(LIBTMPL_STAGE)" "$(LIBTMPL_STAGE)/lib"

check-libtmpl : stage-libtmpl
	sh tests/c/run.sh "$(LIBTMPL_STAGE)"

.PHONY : libtmpl install-libtmpl stage-libtmpl check-libtmpl
