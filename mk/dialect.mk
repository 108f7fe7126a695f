# Text::Tmpl::Dialect, the glue of the other template systems. It is a shared object of its own, from
# the same engine, so that `use Text::Tmpl` maps none of its code.

DIALECT_DIR = $(INST_ARCHLIB)/auto/Text/Tmpl/Dialect
DIALECT_LIBRARY = $(DIALECT_DIR)/Dialect.$(DLEXT)
DIALECT_HEADERS = xs/engine.h xs/scalars.h xs/dialect/engine.h xs/dialect/glue.h
DIALECT_OBJECTS = xs/dialect/Dialect$(OBJ_EXT) xs/dialect/calls$(OBJ_EXT) xs/dialect/chunks$(OBJ_EXT) \
	xs/dialect/myasp$(OBJ_EXT) xs/dialect/templater$(OBJ_EXT)

dynamic :: $(DIALECT_LIBRARY)

xs/dialect/Dialect.c : xs/dialect/Dialect.xs
	$(XSUBPPRUN) $(XSUBPPARGS) -output $@ xs/dialect/Dialect.xs

$(DIALECT_OBJECTS) : %$(OBJ_EXT) : %.c $(DIALECT_HEADERS)
	$(COMPILE_GLUE) -o $@ $<

# On macOS the module's own flags name its boot function.
$(DIALECT_LIBRARY) : $(DIALECT_OBJECTS) $(ENGINE)
	$(MKPATH) $(DIALECT_DIR)
	$(LD) $(LDDLFLAGS) $(DIALECT_OBJECTS) $(ENGINE) $(ENGINE_LIBS) \
		$(OTHERLDFLAGS:boot_Text__Tmpl=boot_Text__Tmpl__Dialect) -o $@
	$(CHMOD) $(PERM_RWX) $@

clean ::
	$(RM_F) xs/dialect/Dialect.c $(DIALECT_OBJECTS)
