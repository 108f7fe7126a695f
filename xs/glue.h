/* What the parts of the glue share.
 *
 * Perl code can do anything: free what we hold, destroy the tree, die or exit. So a function here
 * either runs none, or says that it may; and its caller then holds a handle (which keeps the site)
 * and looks at `site->tree` again afterwards. docs/glue.md lists those points. */
#ifndef TT_GLUE_H
#define TT_GLUE_H

#include "scalars.h"

/* A tree with its Perl code. It is the magic of one scalar, the owner, that every handle counts on. */
typedef struct {
    tt_tree *tree; /* NULL after `destroy` */
    AV *callbacks; /* by the engine's numbers */
    SV *spare;     /* the last handle given out, to use again if the script has let go of it */
} tt_site;

/* A context as a script holds it: a blessed scalar with our magic. */
typedef struct {
    SV *object;
    MAGIC *magic;
    tt_site *site;
    tt_id context;
} tt_handle;

/* interpreter.c */
void interpreter_boot(pTHX);
void interpreter_clone(pTHX);
HV *base_stash(pTHX);
CV *quiet_method(pTHX_ HV *stash, const char *name, STRLEN length, bool may_cache);
bool has_own_set_value(pTHX_ HV *stash);
SV *default_options(pTHX); /* may run Perl code */

/* handle.c */
extern MGVTBL handle_magic;
SV *new_root(pTHX_ HV *stash); /* may run Perl code */
SV *new_handle(pTHX_ const tt_handle *maker, tt_id context, HV *stash);
bool is_first_handle(const tt_handle *handle);
void keep_callback(pTHX_ tt_site *site, tt_id callback, SV *referent);
void release_callbacks(pTHX_ const tt_handle *handle, tt_id first); /* may run Perl code */
void destroy_site(pTHX_ tt_site *site);                             /* may run Perl code */
bool is_alive(const tt_site *site);

/* Finds the handle that `reference`, which has been fetched, points to. */
TT_ALWAYS_INLINE bool find_handle(SV *reference, tt_handle *handle)
{
    MAGIC *magic;
    if (!SvROK(reference) || !SvOBJECT(SvRV(reference)))
        return false;
    handle->object = SvRV(reference);
    for (magic = SvMAGIC(handle->object); magic; magic = magic->mg_moremagic) {
        if (LIKELY(magic->mg_virtual == &handle_magic)) {
            handle->magic = magic;
            handle->site = (tt_site *)SvMAGIC(magic->mg_obj)->mg_ptr;
            handle->context = (tt_id)magic->mg_len;
            return true;
        }
    }
    return false;
}

/* Ends a change to the tree. May run Perl code. */
TT_ALWAYS_INLINE void tidy(pTHX_ const tt_handle *handle)
{
    const tt_id released = tt_tidy(handle->site->tree);
    if (UNLIKELY(released != TT_NONE))
        release_callbacks(aTHX_ handle, released);
}

/* data.c */
typedef enum { FILLED, PARTLY_REFUSED, NOT_PLAIN } tt_filled;
bool is_raw(const SV *sv);
const char *iterator_method(pTHX_ SV *object);
tt_filled fill_flat(pTHX_ const tt_handle *handle, HV *values);
/* Stores a hash's entries if `name` is TT_NONE, else the data under that name. May run Perl code. */
bool fill(pTHX_ const tt_handle *handle, tt_id context, tt_id name, SV *data);

/* render.c; all may run Perl code */
SV *render(pTHX_ const tt_handle *handle, tt_source source, const tt_text *text, SV *writer);
tt_text resolve_lazies(pTHX_ const tt_handle *handle, tt_source source, tt_text name);

/* callbacks.c; both may run Perl code */
/* Passes an XSUB's arguments on to a Perl function, and returns the truth of its result. */
bool delegate(pTHX_ const char *function, SV **arguments, I32 count);
void serve_request(pTHX_ const tt_handle *handle, tt_render *render, const tt_request *request);

#endif
