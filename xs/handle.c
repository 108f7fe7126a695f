/* Lifetimes. Perl counts the references, and copies for a new thread; the magic follows along. */
#include "glue.h"

/* In `mg_private`: the handle that `new` returned, which alone can `destroy`. */
#define FIRST_HANDLE 1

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
        SvREFCNT_dec(spare);
    }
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

SV *new_root(pTHX_ HV *stash)
{
    SV *options, *owner, *reference;
    tt_text defaults = { NULL, 0, 0 };
    tt_site site = { NULL, NULL, NULL };
    MAGIC *magic;
    /* A tied %ENV may delete the class. */
    if (stash != base_stash(aTHX))
        keep_for_statement(aTHX_ (SV *)stash);
    if ((options = default_options(aTHX)))
        defaults = text_of(aTHX_ options);
    if (!(site.tree = tt_tree_new(&defaults)))
        croak_sv(last_headline(aTHX));
    owner = newSV_type(SVt_PVMG);
    magic = sv_magicext(owner, NULL, PERL_MAGIC_ext, &site_magic, (char *)&site, sizeof site);
    magic->mg_flags |= MGf_DUP;
    reference = new_reference(aTHX_ owner, (tt_site *)magic->mg_ptr, TT_ROOT, stash);
    SvMAGIC(SvRV(reference))->mg_private = FIRST_HANDLE;
    SvREFCNT_dec(owner);
    return reference;
}

/* Whether a script has left no trace on a handle: no value, no weak reference, no other class. */
static bool is_untouched(const SV *object, const HV *stash)
{
    const MAGIC *magic = SvMAGIC(object);
    return SvREFCNT(object) == 1 && SvSTASH(object) == stash && !SvOK(object) && !SvREADONLY(object)
        && magic->mg_virtual == &handle_magic && !magic->mg_moremagic;
}

/* A mortal reference, or undef for TT_NONE. Most rows' handles live for one statement, and making
 * and freeing an object costs more than filling the row, so the last one is used again. */
SV *new_handle(pTHX_ const tt_handle *maker, tt_id context, HV *stash)
{
    tt_site *site = maker->site;
    SV *spare = site->spare, *reference;
    if (context == TT_NONE)
        return &PL_sv_undef;
    if (LIKELY(spare && is_untouched(spare, stash))) {
        MAGIC *magic = SvMAGIC(spare);
        tt_move_pin(site->tree, (tt_id)magic->mg_len, context);
        magic->mg_len = context;
        return sv_2mortal(newRV_inc(spare));
    }
    reference = new_reference(aTHX_ maker->magic->mg_obj, site, context, stash);
    /* A subclass may count on its DESTROY. */
    if (stash == base_stash(aTHX)) {
        site->spare = SvREFCNT_inc_simple_NN(SvRV(reference));
        /* Later, because a spare that has been reblessed may have a destructor. */
        if (spare)
            sv_2mortal(spare);
    }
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
    FREETMPS;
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
