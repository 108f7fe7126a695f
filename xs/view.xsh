#include "view.h"

PROTOTYPES: DISABLE

void
_boot_view()
    CODE:
        view_boot(aTHX);
        XSRETURN_EMPTY;

void
_view_settings(SV *folders)
    CODE:
        /* A context that holds a view's options, tags and filters, and takes none from the environment. */
        const tt_text text = text_of(aTHX_ string_copy(aTHX_ sv_mortalcopy(folders)));
        SV *settings = new_root_with(aTHX_ base_stash(aTHX), NULL);
        tt_handle handle;
        if (find_handle(settings, &handle))
            tt_make_view(handle.site->tree, &text);
        RETURN_SCALAR(settings);

void
escape(SV *text)
    CODE:
        SV *copy = sv_mortalcopy(text);
        if (!SvOK(copy))
            XSRETURN_UNDEF;
        const tt_text plain = text_of(aTHX_ string_copy(aTHX_ without_locale(aTHX_ copy)));
        tt_strings *escaped = tt_escape(&plain);
        if (!escaped)
            croak_sv(last_headline(aTHX));
        SV *result = scalar_of(aTHX_ tt_strings_get(escaped, 0), false, plain.marks & TT_TAINTED);
        tt_strings_free(escaped);
        if (plain.marks & TT_UTF8)
            SvUTF8_on(result);
        RETURN_SCALAR(result);
