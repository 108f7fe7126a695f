/* A method's arguments, taken as 0.33's typemap takes them. */
#ifndef TT_ARGUMENTS_H
#define TT_ARGUMENTS_H

#include "glue.h"

typedef struct {
    tt_handle handle;
    tt_tree *tree;
    tt_text texts[4];
    int number;
    SV *code;
} tt_arguments;

typedef enum { TAKEN, RETURN_UNDEF, RETURN_ZERO, DESTROYED } tt_taken;

/* `hold_argument` for so many on the stack, from `ax` on. */
void hold_arguments(pTHX_ I32 ax, I32 count);

/* A letter for each argument after the context: s for a string, v for a value (a string, or `raw`),
 * i for an integer, c for code. For a literal undef the method returns 0, or undef after a capital. */
tt_taken take_any_arguments(pTHX_ CV *method, I32 ax, const char *kinds, tt_arguments *taken);

/* On TAKEN the texts are valid until Perl code runs. May itself run Perl code. */
TT_ALWAYS_INLINE tt_taken take_arguments(pTHX_ CV *method, I32 ax, const char *kinds, tt_arguments *taken)
{
    tt_text *text = taken->texts;
    const int count = (int)strlen(kinds);
    int index;
    if (UNLIKELY(SvGMAGICAL(ST(0)) || !find_handle(ST(0), &taken->handle)))
        return take_any_arguments(aTHX_ method, ax, kinds, taken);
    for (index = 0; index < count; index++) {
        SV *sv = ST(index + 1);
        const char kind = toLOWER(kinds[index]);
        const U32 flags = SvFLAGS(sv);
        if ((kind == 's' || kind == 'v') && LIKELY(is_bare_string(sv)))
            *text++ = text_of_bare_string(sv);
        else if (kind == 'i' && (flags & (SVs_GMG | SVf_IOK)) == SVf_IOK)
            taken->number = (int)SvIVX(sv);
        else if (kind == 'c' && !(flags & SVs_GMG) && SvROK(sv) && SvTYPE(SvRV(sv)) == SVt_PVCV)
            taken->code = SvRV(sv);
        else if ((kind == 's' || kind == 'v') && !(flags & SVs_GMG) && (flags & (SVf_POK | SVf_IOK | SVf_NOK)))
            *text++ = text_of(aTHX_ sv);
        else
            return take_any_arguments(aTHX_ method, ax, kinds, taken);
    }
    taken->tree = taken->handle.site->tree;
    return LIKELY(taken->tree != NULL) || is_alive(taken->handle.site) ? TAKEN : DESTROYED;
}

/* Sets the options among the arguments of `new`, and warns of the rest. May run Perl code. */
void take_options(pTHX_ SV *root, I32 ax, I32 items);

/* Declares `in`, or returns from the XSUB: by `on_destroyed` if the tree has been destroyed. */
#define TAKE_ARGUMENTS(kinds, on_destroyed)                  \
    tt_arguments in;                                         \
    switch (take_arguments(aTHX_ cv, ax, kinds, &in)) {      \
    case RETURN_UNDEF: XSRETURN_UNDEF;                       \
    case RETURN_ZERO: XSRETURN_IV(0);                        \
    case DESTROYED: on_destroyed;                            \
    case TAKEN: break;                                       \
    }

#endif
