# HTML::Template's glue. It is a shared object of its own, so that a script maps only what it uses.

$(eval $(call shared_object,Text/Tmpl/Compat/HTML/Template/Engine,xs/html_template/Engine.xs))
