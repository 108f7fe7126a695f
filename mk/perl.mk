# The Perl module: its engine, its glue, and the ways to try and test it.

# CI passes -Wall -Wextra -Werror here.
WARNINGS =
# An old Perl mistakes GCC 10 and later for GCC 1, and asks for a way to return structs that is not the engine's.
COMPILE_GLUE = $(subst -fpcc-struct-return,,$(CCCMD)) $(CCCDLFLAGS) -isystem "$(PERL_INC)" $(DEFINE) -std=gnu99 $(WARNINGS)

# Cargo knows best whether a Rust file has changed.
$(ENGINE) : FORCE
	sh mk/cargo.sh $(@D) $(@F) rustc --lib --features perl --crate-type staticlib

# Every object of the glue, whichever shared object it goes into. The Makefile holds Perl's flags.
GLUE_OBJECTS := $(sort $(addsuffix $(OBJ_EXT),$(basename $(wildcard xs/*.c xs/*.xs xs/*/*.c xs/*/*.xs))))
$(GLUE_OBJECTS) : $(FIRST_MAKEFILE) $(wildcard xs/*.h xs/*/*.h)

# Without a C file that came after Makefile.PL ran, the module would link, and then fail to run.
ifneq ($(sort $(OBJECT)),$(sort xs/Tmpl$(OBJ_EXT) $(patsubst %.c,%$(OBJ_EXT),$(wildcard xs/*.c))))
$(FIRST_MAKEFILE) : FORCE
endif

# A shared object loads only if it has its module's version. Makefile.PL applies this to each .xs file.
version_of = $(shell $(PERLRUN) -MExtUtils::MakeMaker -e 'print MM->parse_version(shift)' $(1))

$(OBJECT) : %$(OBJ_EXT) : %.c
	$(COMPILE_GLUE) -o $@ $<

xs/Tmpl.c : xs/Tmpl.xs $(wildcard xs/*.xsh) $(FIRST_MAKEFILE)
	$(XSUBPPRUN) $(XSUBPPARGS) -output $@ $<

# The rules for a further shared object, from the same engine and all the C in the folder of an .xs file:
#   $(eval $(call shared_object,Text/Tmpl/Name,xs/name/Name.xs))
library_of = $(INST_ARCHLIB)/auto/$(1)/$(notdir $(1)).$(DLEXT)
objects_beside = $(filter $(dir $(1))%,$(GLUE_OBJECTS))
define shared_object
dynamic :: $(call library_of,$(1))

$(2:.xs=.c) : $(2) $(wildcard $(dir $(2))*.xsh) $$(FIRST_MAKEFILE)
	$$(XSUBPPRUN) $$(XSUBPPARGS) -output $$@ $$<

$(call objects_beside,$(2)) : %$$(OBJ_EXT) : %.c
	$$(COMPILE_GLUE) -o $$@ $$<

# On macOS the main module's flags name its boot function.
$(call library_of,$(1)) : $(call objects_beside,$(2)) $$(ENGINE)
	$$(MKPATH) $$(@D)
	$$(LD) $$(LDDLFLAGS) $$^ $$(ENGINE_LIBS) $$(OTHERLDFLAGS:boot_Text__Tmpl=boot_$(subst /,__,$(1))) -o $$@
	$$(CHMOD) $$(PERM_RWX) $$@

clean ::
	$$(RM_F) $(2:.xs=.c) $(call objects_beside,$(2))
endef

.PHONY : example check test-upstream

example : pure_all
	$(NOECHO) $(FULLPERLRUN) -Mblib examples/catalogue.cgi

check : test
	"$$TMPL_CARGO" test --locked --all-features

test-upstream : pure_all
	$(NOECHO) test -d "$(UPSTREAM)/t" || { echo "usage: make test-upstream UPSTREAM=<an unpacked Text-Tmpl-0.33>"; exit 2; }
	ours="`pwd`/blib" && cd "$(UPSTREAM)" && \
	$(FULLPERLRUN) -MExtUtils::Command::MM -e 'test_harness(0, splice @ARGV, 0, 2)' "$$ours/lib" "$$ours/arch" t/*.t
