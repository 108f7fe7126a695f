# Text::Tmpl::Dialect, the glue of the other template systems. It is a shared object of its own, from
# the same engine, so that `use Text::Tmpl` maps none of its code.

$(eval $(call shared_object,Text/Tmpl/Dialect,xs/dialect/Dialect.xs))
