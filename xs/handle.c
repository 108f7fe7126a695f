/* Lifetimes. Perl counts the references, and copies for a new thread; the magic follows along. */
#include "glue.h"

static int free_site(pTHX_ SV *owner, MAGIC *magic)
{
    tt_site *site = (tt_site *)magic->mg_ptr;
    PERL_UNUSED_ARG(owner);
    /* Perl's last sweep frees every scalar itself, in any order. */
    if (PL_in_clean_all)
        site->callbacks = NULL;
    destroy_site(aTHX_ site);
    return 0;
}

static void drop_spare(pTHX_ SV *spare)
{
    mg_findext(spare, PERL_MAGIC_ext, &handle_magic)->mg_private = ORDINARY_HANDLE;
    SvREFCNT_dec(spare);
}

/* Ends a site that holds no Perl code. Making and freeing its owner is much of what a short request costs. */
static void keep_owner(pTHX_ SV *owner, tt_site *site)
{
    SV **spare = spare_owner(aTHX);
    destroy_site(aTHX_ site);
    if (!*spare)
        *spare = SvREFCNT_inc_simple_NN(owner);
}

static int free_handle(pTHX_ SV *object, MAGIC *magic)
{
    tt_site *site;
    PERL_UNUSED_ARG(object);
    if (PL_in_clean_all)
        return 0;
    site = (tt_site *)SvMAGIC(magic->mg_obj)->mg_ptr;
    if (site->tree)
        tt_move_pin(site->tree, (tt_id)magic->mg_len, TT_NONE);
    /* The site holds the spare and the spare the site, so it goes with the last other handle. */
    if (site->spare && SvREFCNT(magic->mg_obj) == 2) {
        SV *spare = site->spare;
        site->spare = NULL;
        drop_spare(aTHX_ spare);
    }
    if (SvREFCNT(magic->mg_obj) == 1 && !site->callbacks && !PL_dirty)
        keep_owner(aTHX_ magic->mg_obj, site);
    return 0;
}

/* Without this, `local` would give a second scalar the same magic, and one pin two owners. */
static int stay_unlocalized(pTHX_ SV *copy, MAGIC *magic)
{
    PERL_UNUSED_CONTEXT;
    PERL_UNUSED_ARG(copy);
    PERL_UNUSED_ARG(magic);
    return 0;
}

#ifdef USE_ITHREADS
static int duplicate_site(pTHX_ MAGIC *magic, CLONE_PARAMS *parameters)
{
    tt_site *site = (tt_site *)magic->mg_ptr;
    site->tree = site->tree ? tt_tree_duplicate(site->tree) : NULL;
    site->spare = NULL;
    site->spare_class = NULL;
    site->callbacks = (AV *)sv_dup_inc((SV *)site->callbacks, parameters);
    return 0;
}
#else
#define duplicate_site NULL
#endif

static MGVTBL site_magic = { NULL, NULL, NULL, NULL, free_site, NULL, duplicate_site, NULL };
MGVTBL handle_magic = { NULL, NULL, NULL, NULL, free_handle, NULL, NULL, stay_unlocalized };

static SV *new_reference(pTHX_ SV *owner, tt_site *site, tt_id context, HV *stash)
{
    SV *object = newSV_type(SVt_PVMG);
    MAGIC *magic = sv_magicext(object, owner, PERL_MAGIC_ext, &handle_magic, NULL, 0);
    magic->mg_flags |= MGf_LOCAL;
    magic->mg_len = context;
    tt_move_pin(site->tree, TT_NONE, context);
    return sv_bless(sv_2mortal(newRV_noinc(object)), stash);
}

static SV *new_owner(pTHX)
{
    const tt_site empty = { NULL, NULL, NULL, NULL };
    SV **spare = spare_owner(aTHX), *owner = *spare;
    *spare = NULL;
    if (!owner) {
        owner = newSV_type(SVt_PVMG);
        sv_magicext(owner, NULL, PERL_MAGIC_ext, &site_magic, (const char *)&empty, sizeof empty)->mg_flags |= MGf_DUP;
    }
    return owner;
}

SV *new_root(pTHX_ HV *stash)
{
    /* A tied %ENV may delete the class. */
    if (stash != base_stash(aTHX))
        keep_for_statement(aTHX_ (SV *)stash);
    return new_root_with(aTHX_ stash, default_options(aTHX));
}

SV *new_root_with(pTHX_ HV *stash, SV *options)
{
    const tt_text defaults = options ? text_of(aTHX_ options) : (tt_text){ NULL, 0, 0 };
    tt_tree *tree = tt_tree_new(&defaults);
    SV *owner, *reference;
    tt_site *site;
    if (!tree)
        croak_sv(last_headline(aTHX));
    owner = new_owner(aTHX);
    site = (tt_site *)SvMAGIC(owner)->mg_ptr;
    *site = (tt_site){ .tree = tree };
    reference = new_reference(aTHX_ owner, site, TT_ROOT, stash);
    SvMAGIC(SvRV(reference))->mg_private = FIRST_HANDLE;
    SvREFCNT_dec(owner);
    return reference;
}

/* Whether a script has left no trace on a handle: no value, no weak reference, no other class. */
TT_ALWAYS_INLINE bool is_untouched(const SV *object, const HV *stash)
{
    const MAGIC *magic = SvMAGIC(object);
    return SvSTASH(object) == stash && !SvOK(object) && !SvREADONLY(object)
        && magic->mg_virtual == &handle_magic && !magic->mg_moremagic;
}

/* Most rows' handles are short-lived, and making and freeing an object costs more than filling the
 * row. Perl asks this before it destroys any object, and spares one that has gained a reference.
 * Holding each handle from the start would be simpler, but would keep weak references to it alive. */
static bool rescue_handle(pTHX_ SV *object)
{
    const MAGIC *magic = SvMAGIC(object);
    if (magic && magic->mg_virtual == &handle_magic && magic->mg_private == REUSABLE_HANDLE && !PL_dirty) {
        tt_site *site = (tt_site *)SvMAGIC(magic->mg_obj)->mg_ptr;
        if (!site->spare && SvREFCNT(magic->mg_obj) > 1 && is_untouched(object, site->spare_class))
            site->spare = SvREFCNT_inc_simple_NN(object);
    }
    return true;
}

/* Where threads::shared has the hook, handles are merely made afresh. */
void handles_boot(pTHX)
{
    if (PL_destroyhook == Perl_sv_destroyable)
        PL_destroyhook = (destroyable_proc_t)rescue_handle; /* In Perl 5.14, bool is a char. */
}

/* The spare, pointed at the context; or NULL if it is in use or will not do. */
TT_ALWAYS_INLINE SV *reuse_spare(const tt_site *site, tt_id context, const HV *stash)
{
    SV *spare = site->spare;
    MAGIC *magic;
    if (UNLIKELY(!spare || SvREFCNT(spare) != 1 || !is_untouched(spare, stash)))
        return NULL;
    magic = SvMAGIC(spare);
    tt_move_pin(site->tree, (tt_id)magic->mg_len, context);
    magic->mg_len = context;
    return spare;
}

TT_NEVER_INLINE SV *fresh_handle(pTHX_ const tt_handle *maker, tt_id context, HV *stash)
{
    tt_site *site = maker->site;
    SV *reference = new_reference(aTHX_ maker->magic->mg_obj, site, context, stash);
    /* A subclass may count on its DESTROY. */
    if (stash == base_stash(aTHX)) {
        SvMAGIC(SvRV(reference))->mg_private = REUSABLE_HANDLE;
        site->spare_class = stash;
        /* Later, because a spare that has been reblessed may have a destructor. */
        if (site->spare)
            sv_2mortal(site->spare);
        site->spare = NULL;
    }
    return reference;
}

/* Takes over a count of the object's. */
TT_ALWAYS_INLINE SV *mortal_reference(pTHX_ SV *object)
{
#if PERL_VERSION >= 36
    SV *reference = newSV_type_mortal(SVt_IV);
    SvRV_set(reference, object);
    SvROK_on(reference);
    return reference;
#else
    return sv_2mortal(newRV_noinc(object));
#endif
}

/* A mortal reference, or undef for TT_NONE. */
SV *new_handle(pTHX_ const tt_handle *maker, tt_id context, HV *stash)
{
    SV *spare;
    if (context == TT_NONE)
        return &PL_sv_undef;
    if (UNLIKELY(!(spare = reuse_spare(maker->site, context, stash))))
        return fresh_handle(aTHX_ maker, context, stash);
    maker->site->spare = NULL;
    return mortal_reference(aTHX_ spare);
}

/* The same for a handler's context, which stays the spare meanwhile. 0.33 never frees those. */
SV *lend_handle(pTHX_ const tt_handle *maker, tt_id context, HV *stash)
{
    SV *spare = reuse_spare(maker->site, context, stash), *reference;
    if (LIKELY(spare != NULL))
        return mortal_reference(aTHX_ SvREFCNT_inc_simple_NN(spare));
    reference = fresh_handle(aTHX_ maker, context, stash);
    if (stash == base_stash(aTHX))
        maker->site->spare = SvREFCNT_inc_simple_NN(SvRV(reference));
    return reference;
}

bool is_first_handle(const tt_handle *handle)
{
    return handle->magic->mg_private == FIRST_HANDLE;
}

bool is_alive(const tt_site *site)
{
    if (!site->tree)
        fail_with(TT_ENULLARG, "the context has been destroyed");
    return site->tree != NULL;
}

void keep_callback(pTHX_ tt_site *site, tt_id callback, SV *referent)
{
    if (!site->callbacks)
        site->callbacks = newAV();
    av_store(site->callbacks, callback, newRV_inc(referent));
}

/* All are taken out before any is freed, because a destructor may register more. */
void release_callbacks(pTHX_ const tt_handle *handle, tt_id first)
{
    tt_site *site = handle->site;
    tt_id callback;
    ENTER;
    SAVETMPS;
    for (callback = first; callback != TT_NONE; callback = tt_tidy(site->tree))
        if (site->callbacks)
            av_delete(site->callbacks, callback, 0);
    /* A destructor must not hide why a render has failed. */
    KEEPING_ERRNO(FREETMPS);
    LEAVE;
}

void destroy_site(pTHX_ tt_site *site)
{
    AV *callbacks = site->callbacks;
    if (site->tree)
        tt_tree_free(site->tree);
    site->tree = NULL;
    site->callbacks = NULL;
    SvREFCNT_dec(callbacks);
}
