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
    tt_tree *tree;         /* NULL after `destroy` */
    AV *callbacks;         /* by the engine's numbers */
    SV *spare;             /* a handle to use again, once nothing else holds it */
    const HV *spare_class; /* Text::Tmpl; only to compare with */
} tt_site;

/* A context as a script holds it: a blessed scalar with our magic. */
typedef struct {
    SV *object;
    MAGIC *magic;
    tt_site *site;
    tt_id context;
} tt_handle;

/* In a handle's `mg_private`. The first is the one that `new` returned, which alone can `destroy`. */
enum { ORDINARY_HANDLE, FIRST_HANDLE, REUSABLE_HANDLE };

/* interpreter.c */
void interpreter_boot(pTHX);
void interpreter_clone(pTHX);
HV *base_stash(pTHX);
/* Where the owner of a site that has ended is kept for the next. */
SV **spare_owner(pTHX);
CV *quiet_method(pTHX_ HV *stash, const char *name, STRLEN length, bool may_cache);
bool has_own_set_value(pTHX_ HV *stash);
SV *default_options(pTHX); /* may run Perl code */

/* call_sites.c */
/* The method returns at most one value, and passes each argument that it needs after Perl code has run
 * through `hold_argument`. */
void allow_direct_calls(CV *method);
/* The C function that does an XSUB's work. */
XSUBADDR_t body_of(const CV *method);

/* handle.c */
extern MGVTBL handle_magic;
SV *new_root(pTHX_ HV *stash); /* may run Perl code */
SV *new_root_with(pTHX_ HV *stash, SV *options);
SV *new_handle(pTHX_ const tt_handle *maker, tt_id context, HV *stash);
SV *lend_handle(pTHX_ const tt_handle *maker, tt_id context, HV *stash);
void handles_boot(pTHX);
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

/* Keeps the handle of `$context->loop_iteration(...)->method`, which is about to be freed, as the
 * spare. That is cheaper than rescuing it, and no variable has it to be weakened. */
TT_ALWAYS_INLINE void spare_if_unnamed(const SV *reference, const tt_handle *handle)
{
    if (SvTEMP(reference) && handle->magic->mg_private == REUSABLE_HANDLE && !handle->site->spare
        && SvREFCNT(handle->object) == 1 && SvREFCNT(handle->magic->mg_obj) > 1)
        handle->site->spare = SvREFCNT_inc_simple_NN(handle->object);
}

/* After a failure: its error is characters if the tree's pages are. */
static inline void blame_tree(const tt_tree *tree)
{
    tt_set_error_is_characters(tree && tt_modes(tree).characters);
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
const char *iterator_method(pTHX_ SV *object);
bool has_own_string(pTHX_ SV *object);
/* A hash's keys and values, as a mortal array. Its `each` goes on where it was. May run Perl code. */
AV *pairs_of(pTHX_ HV *hash);
tt_filled fill_flat(pTHX_ const tt_handle *handle, HV *values);
/* Stores a hash's entries if `name` is TT_NONE, else the data under that name. May run Perl code. */
bool fill(pTHX_ const tt_handle *handle, tt_id context, tt_id name, SV *data);

/* loading.c; both may run Perl code, and keep `$!` and `$@` */
void load_file(pTHX_ const char *file);
/* Loads Text::Tmpl::NAME, and returns that name as a mortal. */
SV *load_part(pTHX_ const char *name);

/* write.c */
/* Writes the text, or with NULL flushes, and returns whether that worked; if not, `$!` says why.
 * Characters go out as UTF-8 unless a layer encodes them. May run Perl code. */
bool write_to_handle(pTHX_ IO *io, SV *text);

/* render.c; all may run Perl code */
void warn_of_notice(pTHX_ bool as_characters);
SV *render(pTHX_ const tt_handle *handle, tt_source source, const tt_text *text, SV *writer);
tt_text resolve_lazies(pTHX_ const tt_handle *handle, tt_source source, tt_text name);

/* callbacks.c; all may run Perl code */
/* Passes an XSUB's arguments on to a Perl function, and returns the truth of its result. */
bool delegate(pTHX_ const char *function, SV **arguments, I32 count);
void serve_request(pTHX_ const tt_handle *handle, tt_render *render, const tt_request *request);
/* The next row of an object that has an `iterator_method`, as a mortal, or NULL after the last.
 * Dies if a DBI statement has failed or was never executed. */
SV *next_row(pTHX_ SV *iterator, bool is_first);
/* Tells a statement that its other rows are not wanted. It neither dies nor changes `$@` or `$!`. */
void finish_iterator(pTHX_ SV *iterator);

#endif
