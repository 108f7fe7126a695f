/* Walks Perl's hashes and arrays into a tree.
 *
 * The walk reads Perl's structures directly and runs no Perl code, so nothing can change under it.
 * At the first tie or overloaded object it gives up; Perl then makes a plain copy to walk. */
#include "glue.h"

#define BATCH 128
#define CACHED_NAMES 256

typedef struct {
    const HEK *key;
    tt_id name;
} cached_name;

typedef struct {
    tt_site *site;
    tt_tree *tree;
    tt_id context; /* where the first of the waiting items goes */
    size_t waiting, met, depth;
    bool is_flat, all_are_set;
    tt_tree_modes modes;
    cached_name *names; /* by the address of Perl's shared key; made at the first array */
    tt_item items[BATCH];
} walk;

/* The hashes and arrays that the walk is inside. */
typedef struct trail {
    const SV *container;
    const struct trail *outer;
} trail;

static bool walk_value(pTHX_ walk *w, tt_id name, SV *sv, const trail *outer);

bool is_raw(const SV *sv)
{
    const char *class;
    if (!SvROK(sv) || !SvOBJECT(SvRV(sv)) || SvTYPE(SvRV(sv)) != SVt_PVMG)
        return false;
    class = HvNAME(SvSTASH(SvRV(sv)));
    return class && strEQ(class, "Text::Tmpl::Raw");
}

const char *iterator_method(pTHX_ SV *object)
{
    static const char *const methods[] = { "fetchrow_hashref", "next" };
    size_t index;
    for (index = 0; index < 2 && SvOBJECT(object); index++)
        if (gv_fetchmeth(SvSTASH(object), methods[index], strlen(methods[index]), -1))
            return methods[index];
    return NULL;
}

static void refuse(pTHX_ int number, const char *message)
{
    fail_with(number, message);
    croak_sv(last_headline(aTHX));
}

static void flush(pTHX_ walk *w)
{
    w->all_are_set &= tt_fill(w->tree, &w->context, w->items, w->waiting);
    w->met += w->waiting;
    w->waiting = 0;
    /* Shared parts can make a small structure stand for an endless one. */
    if (!w->is_flat && w->met > w->modes.max_expansion)
        refuse(aTHX_ TT_EPARSE, "the data has more items than the limit max_expansion");
}

TT_ALWAYS_INLINE void add_item(pTHX_ walk *w, uint32_t kind, tt_id id, int64_t number, const char *text)
{
    const tt_item item = { kind, id, number, text };
    w->items[w->waiting] = item;
    if (UNLIKELY(++w->waiting == BATCH))
        flush(aTHX_ w);
}

static tt_id intern_key(pTHX_ walk *w, const HEK *key, tt_id prefix)
{
    tt_text name = { HEK_KEY(key), (size_t)HEK_LEN(key), HEK_UTF8(key) ? TT_UTF8 : 0 };
    /* `keys` gives such a key as UTF-8, though it is stored as Latin-1. */
    const bool upgrades = !HEK_UTF8(key) && (HEK_WASUTF8(key) || w->modes.characters);
    SV *spelling;
    tt_id id;
    if (LIKELY(prefix == TT_NONE && !HEK_WASUTF8(key)))
        return tt_intern(w->tree, &name);
    spelling = newSVpvn(name.bytes, name.length);
    if (upgrades)
        sv_utf8_upgrade(spelling);
    if (prefix != TT_NONE) {
        const tt_text outer = tt_spelling(w->tree, prefix);
        sv_insert(spelling, 0, 0, ".", 1);
        sv_insert(spelling, 0, 0, outer.bytes, outer.length);
    }
    name = (tt_text){ SvPVX(spelling), SvCUR(spelling), TT_UTF8 };
    id = tt_intern(w->tree, &name);
    SvREFCNT_dec(spelling);
    return id;
}

TT_ALWAYS_INLINE tt_id name_of_key(pTHX_ walk *w, const HEK *key, tt_id prefix)
{
    cached_name *cached;
    if (!w->names || prefix != TT_NONE)
        return intern_key(aTHX_ w, key, prefix);
    cached = &w->names[HEK_HASH(key) % CACHED_NAMES];
    if (LIKELY(cached->key == key))
        return cached->name;
    /* Two places for a key, so that two of a row's keys cannot keep pushing each other out. */
    if (cached[1].key != key) {
        cached[1] = cached[0];
        cached[0] = (cached_name){ key, intern_key(aTHX_ w, key, prefix) };
        return cached[0].name;
    }
    return cached[1].name;
}

TT_ALWAYS_INLINE bool walk_entry(pTHX_ walk *w, tt_id name, SV *sv, const trail *outer)
{
    const U32 flags = SvFLAGS(sv);
    if ((flags & (SVs_GMG | SVf_POK)) == SVf_POK)
        add_item(aTHX_ w, (flags & SVf_UTF8) ? TT_UTF8 : 0, name, SvCUR(sv), SvPVX_const(sv));
    else if ((flags & (SVs_GMG | SVf_IOK | SVf_IVisUV)) == SVf_IOK)
        add_item(aTHX_ w, TT_ITEM_INTEGER, name, SvIVX(sv), NULL);
    else
        return walk_value(aTHX_ w, name, sv, outer);
    return true;
}

TT_ALWAYS_INLINE bool walk_entries(pTHX_ walk *w, HV *hash, tt_id prefix, const trail *outer)
{
    const trail here = { (SV *)hash, outer };
    HE **bucket = HvARRAY(hash), *entry;
    size_t left = HvTOTALKEYS(hash);
    if (UNLIKELY(SvRMAGICAL(hash)) && mg_find((SV *)hash, PERL_MAGIC_tied))
        return false;
    for (; left > 0; bucket++)
        for (entry = *bucket; entry; entry = HeNEXT(entry), left--)
            if (HeVAL(entry) != &PL_sv_placeholder
                && !walk_entry(aTHX_ w, name_of_key(aTHX_ w, HeKEY_hek(entry), prefix), HeVAL(entry), &here))
                return false;
    return true;
}

static bool walk_row(pTHX_ walk *w, SV *row, const trail *outer)
{
    static const tt_text item = { "item", 4, TT_UTF8 };
    if (LIKELY(row && is_plain_hash(row)))
        return walk_entries(aTHX_ w, (HV *)SvRV(row), TT_NONE, outer);
    return !row || walk_entry(aTHX_ w, tt_intern(w->tree, &item), row, outer);
}

static bool walk_array(pTHX_ walk *w, tt_id name, AV *array, const trail *outer)
{
    const trail here = { (SV *)array, outer };
    tt_id owner, list;
    SSize_t index;
    if (SvRMAGICAL(array) && (mg_find((SV *)array, PERL_MAGIC_tied) || mg_find((SV *)array, PERL_MAGIC_regdata)))
        return false;
    if (!w->names && AvFILLp(array) > 1) {
        Newxz(w->names, CACHED_NAMES + 1, cached_name);
        SAVEFREEPV(w->names);
    }
    flush(aTHX_ w);
    owner = w->context;
    if ((list = tt_start_loop(w->tree, owner, name)) == TT_NONE)
        croak_sv(last_headline(aTHX));
    for (index = 0; index <= AvFILLp(array); index++) {
        add_item(aTHX_ w, TT_ITEM_ROW, list, 0, NULL);
        if (!walk_row(aTHX_ w, AvARRAY(array)[index], &here))
            return false;
    }
    flush(aTHX_ w);
    w->context = owner;
    return true;
}

static bool walk_container(pTHX_ walk *w, tt_id name, SV *container, const trail *outer)
{
    /* Fewer levels than this fit on any stack. */
    const size_t shallow = 8;
    const trail *step;
    bool is_plain;
    for (step = outer; step; step = step->outer)
        if (step->container == container)
            refuse(aTHX_ TT_EBADARG, "the data holds a cycle");
    if (++w->depth > w->modes.max_depth)
        refuse(aTHX_ TT_EPARSE, "the data is deeper than the limit max_depth");
    if (w->depth > shallow && !tt_stack_has_room())
        croak_sv(last_headline(aTHX));
    /* Dotted names grow with their depth, so their length counts too. */
    w->met += 1 + tt_spelling(w->tree, name).length / 4;
    if (SvTYPE(container) == SVt_PVAV) {
        is_plain = walk_array(aTHX_ w, name, (AV *)container, outer);
    } else {
        flush(aTHX_ w);
        is_plain = walk_entries(aTHX_ w, (HV *)container, name, outer);
    }
    w->depth--;
    return is_plain;
}

static bool walk_lazy(pTHX_ walk *w, tt_id name, SV *referent)
{
    tt_id callback;
    flush(aTHX_ w);
    callback = (SvOBJECT(referent) ? tt_set_stream : tt_set_code)(w->tree, w->context, name);
    if (callback == TT_NONE)
        w->all_are_set = false;
    else
        keep_callback(aTHX_ w->site, callback, referent);
    w->met++;
    return true;
}

static bool walk_scalar(pTHX_ walk *w, tt_id name, SV *sv, uint8_t marks)
{
    tt_text text;
    if (has_get_code(sv) || !(SvPOKp(sv) || SvNIOKp(sv)))
        return !has_get_code(sv) && !SvOK(sv);
    text = text_of(aTHX_ sv);
    add_item(aTHX_ w, text.marks | marks, name, text.length, text.bytes);
    /* A number's text lasts only until the number is next printed. */
    if (!SvPOK(sv))
        flush(aTHX_ w);
    return true;
}

static bool walk_value(pTHX_ walk *w, tt_id name, SV *sv, const trail *outer)
{
    SV *referent;
    if (has_get_code(sv) || !SvROK(sv))
        return walk_scalar(aTHX_ w, name, sv, 0);
    referent = SvRV(sv);
    if (is_raw(sv))
        return walk_scalar(aTHX_ w, name, referent, TT_RAW);
    if (w->is_flat)
        return false;
    if (SvOBJECT(referent) ? iterator_method(aTHX_ referent) != NULL : SvTYPE(referent) == SVt_PVCV)
        return walk_lazy(aTHX_ w, name, referent);
    if (SvOBJECT(referent) || (SvTYPE(referent) != SVt_PVAV && SvTYPE(referent) != SVt_PVHV))
        return false;
    return walk_container(aTHX_ w, name, referent, outer);
}

TT_ALWAYS_INLINE void start_walk(walk *w, tt_site *site, tt_id context, bool is_flat)
{
    w->site = site;
    w->tree = site->tree;
    w->context = context;
    w->waiting = w->met = w->depth = 0;
    w->is_flat = is_flat;
    w->all_are_set = true;
    w->modes = tt_modes(site->tree);
    w->names = NULL;
}

TT_ALWAYS_INLINE tt_filled end_walk(pTHX_ walk *w, bool is_plain)
{
    if (!is_plain)
        return NOT_PLAIN;
    flush(aTHX_ w);
    return w->all_are_set ? FILLED : PARTLY_REFUSED;
}

tt_filled fill_flat(pTHX_ const tt_handle *handle, HV *values)
{
    walk w;
    /* 0.33 calls `keys`, which also restarts an `each`. */
    if (UNLIKELY(SvOOK(values)) && HvEITER_get(values))
        return NOT_PLAIN;
    start_walk(&w, handle->site, handle->context, true);
    return end_walk(aTHX_ &w, walk_entries(aTHX_ &w, values, TT_NONE, NULL));
}

/* Not inlined, so that the walk's batch is off the stack while Perl code runs. */
#ifdef __GNUC__
__attribute__((noinline))
#endif
static tt_filled fill_plain(pTHX_ tt_site *site, tt_id context, tt_id name, SV *data)
{
    walk w;
    tt_filled filled;
    ENTER;
    start_walk(&w, site, context, false);
    filled = end_walk(aTHX_ &w, name == TT_NONE ? walk_row(aTHX_ &w, data, NULL) : walk_value(aTHX_ &w, name, data, NULL));
    LEAVE;
    return filled;
}

bool fill(pTHX_ const tt_handle *handle, tt_id context, tt_id name, SV *data)
{
    tt_filled filled = fill_plain(aTHX_ handle->site, context, name, data);
    if (filled == NOT_PLAIN) {
        dSP;
        TT_BEGIN_CALL;
        XPUSHs(data);
        mXPUSHu(tt_modes(handle->site->tree).max_depth);
        PUTBACK;
        call_pv("Text::Tmpl::_plain_copy", G_SCALAR);
        SPAGAIN;
        data = POPs;
        if (is_alive(handle->site))
            filled = fill_plain(aTHX_ handle->site, context, name, data);
        TT_END_CALL;
    }
    return filled == FILLED;
}
