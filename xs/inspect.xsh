#include "inspect.h"

PROTOTYPES: DISABLE

void
_inspect(ctx, is_file, source, methods)
    CODE:
        /* Nothing on failure; else whether names are characters, and the engine's list. */
        TAKE_ARGUMENTS("iSS", XSRETURN_EMPTY)
        tt_strings *strings;
        KEEPING_ERRNO(strings = tt_inspect(in.tree, in.handle.context, in.number != 0, &in.texts[0], &in.texts[1]));
        if (!strings) {
            blame_tree(in.tree);
            set_errno_from_last_error();
            XSRETURN_EMPTY;
        }
        ST(0) = boolSV(tt_modes(in.tree).characters);
        PL_stack_sp = &ST(0);
        push_strings(aTHX_ strings, false);
        return;
