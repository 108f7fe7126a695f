/* Walks Perl's hashes and arrays into a tree.
 *
 * The walk reads Perl's structures directly and runs no Perl code, so nothing can change under it.
 * At the first tie or overloaded object it gives up; Perl then makes a plain copy to walk. */
#include "glue.h"

#define WIDEST_SHAPE 48
#define BATCH_CELLS 256
#define MOST_ENTRIES 32

/* Rows with the same keys and only strings and numbers, gathered to be added in one call.
 * Perl shares equal keys, so a key is known by its address. */
typedef struct {
    size_t width, rows;
    const HEK *keys[WIDEST_SHAPE];
    tt_id names[WIDEST_SHAPE];
    tt_cell cells[BATCH_CELLS];
} batch;

typedef struct {
    tt_site *site;
    tt_tree *tree;
    size_t met, depth;
    bool is_flat, all_are_set;
    tt_tree_modes modes;
    batch *batch;
} walk;

/* The hashes and arrays that the walk is inside. */
typedef struct trail {
    const SV *container;
    const struct trail *outer;
} trail;

static bool walk_reference(pTHX_ walk *w, tt_id context, tt_id name, SV *referent, const trail *outer);

const char *iterator_method(pTHX_ SV *object)
{
    static const char *const methods[] = { "fetchrow_hashref", "next" };
    size_t index;
    for (index = 0; index < 2 && SvOBJECT(object); index++)
        if (quiet_method(aTHX_ SvSTASH(object), methods[index], strlen(methods[index]), false))
            return methods[index];
    return NULL;
}

bool has_own_string(pTHX_ SV *object)
{
    return SvOBJECT(object) && quiet_method(aTHX_ SvSTASH(object), STR_WITH_LEN("(\"\""), false);
}

/* A tie has one place in its keys, so the caller's is found again by going through them.
 * Perl corrupts its heap if a new thread copies a tied hash in mid-iteration, so the keys come
 * through a twin that no thread can reach. */
static void push_tied_pairs(pTHX_ AV *pairs, HV *hash, const MAGIC *tie)
{
    HE *entry = HvEITER_get(hash);
    SV *current = entry && HeSVKEY(entry) ? sv_mortalcopy(HeSVKEY(entry)) : NULL;
    HV *twin = (HV *)sv_2mortal((SV *)newHV());
    hv_magic(twin, SvTIED_obj((SV *)hash, tie), PERL_MAGIC_tied);
    while ((entry = hv_iternext(twin))) {
        av_push(pairs, newSVsv(hv_iterkeysv(entry)));
        av_push(pairs, SvREFCNT_inc(sv_mortalcopy(hv_iterval(hash, entry))));
    }
    while (current && (entry = hv_iternext(twin)) && !sv_eq(hv_iterkeysv(entry), current))
        continue;
}

AV *pairs_of(pTHX_ HV *hash)
{
    AV *pairs = (AV *)sv_2mortal((SV *)newAV());
    const MAGIC *tie = SvRMAGICAL(hash) ? mg_find((SV *)hash, PERL_MAGIC_tied) : NULL;
    size_t bucket;
    const HE *entry;
    if (tie) {
        push_tied_pairs(aTHX_ pairs, (HV *)keep_for_statement(aTHX_ (SV *)hash), tie);
        return pairs;
    }
    for (bucket = 0; HvARRAY(hash) && bucket <= HvMAX(hash); bucket++) {
        for (entry = HvARRAY(hash)[bucket]; entry; entry = HeNEXT(entry)) {
            if (HeVAL(entry) == &PL_sv_placeholder)
                continue;
            av_push(pairs, newSVhek(HeKEY_hek(entry)));
            av_push(pairs, SvREFCNT_inc(HeVAL(entry)));
        }
    }
    return pairs;
}

static void refuse(pTHX_ int number, const char *message)
{
    fail_with(number, message);
    croak_sv(last_headline(aTHX));
}

/* Shared parts can make a small structure stand for an endless one. */
static void count_items(pTHX_ walk *w, size_t count)
{
    w->met += count;
    if (w->met > w->modes.max_expansion)
        refuse(aTHX_ TT_EPARSE, "the data has more items than the limit max_expansion");
}

/* `keys` gives such a key as UTF-8, though it is stored as Latin-1. */
static tt_id intern_upgraded_key(pTHX_ walk *w, const HEK *key, tt_id prefix)
{
    SV *spelling = newSVpvn(HEK_KEY(key), HEK_LEN(key));
    tt_text name;
    tt_id id;
    sv_utf8_upgrade(spelling);
    name = text_of_bare_string(spelling);
    id = prefix == TT_NONE ? tt_intern(w->tree, &name) : tt_intern_dotted(w->tree, prefix, &name);
    SvREFCNT_dec(spelling);
    return id;
}

TT_ALWAYS_INLINE tt_text text_of_key(const HEK *key)
{
    return (tt_text){ HEK_KEY(key), (size_t)HEK_LEN(key), HEK_UTF8(key) ? TT_UTF8 : 0 };
}

TT_ALWAYS_INLINE tt_id intern_key(pTHX_ walk *w, const HEK *key, tt_id prefix)
{
    const tt_text name = text_of_key(key);
    if (UNLIKELY(HEK_WASUTF8(key) && !HEK_UTF8(key)))
        return intern_upgraded_key(aTHX_ w, key, prefix);
    return prefix == TT_NONE ? tt_intern(w->tree, &name) : tt_intern_dotted(w->tree, prefix, &name);
}

static bool make_unusual_cell(pTHX_ tt_cell *cell, SV *sv)
{
    const bool raw = !has_get_code(sv) && is_raw(sv);
    tt_text text;
    if (raw)
        sv = SvRV(sv);
    if (has_get_code(sv) || (SvOK(sv) && !SvPOKp(sv) && !SvNIOKp(sv)))
        return false;
    cell->kind = TT_CELL_UNSET;
    if (!SvOK(sv))
        return true;
    text = text_of(aTHX_ without_locale(aTHX_ sv));
    if (text.length > UINT32_MAX - 1)
        refuse(aTHX_ TT_EBADARG, "a tree holds at most 4 GiB of values");
    *cell = (tt_cell){ { text.bytes }, (uint32_t)text.length, text.marks | (raw ? TT_RAW : 0) };
    return true;
}

/* Whether the scalar is undefined, a string, a number or `raw`. */
TT_ALWAYS_INLINE bool make_cell(pTHX_ tt_cell *cell, SV *sv)
{
    return LIKELY(make_usual_cell(cell, sv)) || make_unusual_cell(aTHX_ cell, sv);
}

/* The walk_ functions return whether all that they met was plain. */
TT_ALWAYS_INLINE bool walk_value(pTHX_ walk *w, tt_id context, tt_id name, SV *sv, const trail *outer)
{
    tt_cell cell;
    if (UNLIKELY((SvROK(sv) && !SvOBJECT(SvRV(sv))) || !make_cell(aTHX_ &cell, sv)))
        return !w->is_flat && !has_get_code(sv) && SvROK(sv)
            && walk_reference(aTHX_ w, context, name, SvRV(sv), outer);
    w->all_are_set &= tt_set_cell(w->tree, context, name, &cell);
    return true;
}

TT_ALWAYS_INLINE bool walk_hash(pTHX_ walk *w, tt_id context, tt_id prefix, HV *hash, const trail *outer)
{
    const trail here = { (SV *)hash, outer };
    HE **bucket = HvARRAY(hash), *entry;
    size_t left = HvTOTALKEYS(hash);
    if (UNLIKELY(SvRMAGICAL(hash)) && mg_find((SV *)hash, PERL_MAGIC_tied))
        return false;
    if (!w->is_flat)
        count_items(aTHX_ w, left);
    for (; left > 0; bucket++) {
        for (entry = *bucket; entry; entry = HeNEXT(entry), left--) {
            const tt_id name = intern_key(aTHX_ w, HeKEY_hek(entry), prefix);
            if (!walk_value(aTHX_ w, context, name, HeVAL(entry), &here))
                return false;
        }
    }
    return true;
}

static tt_id item_name(walk *w)
{
    static const tt_text item = { "item", 4, TT_UTF8 };
    return tt_intern(w->tree, &item);
}

static bool walk_row(pTHX_ walk *w, tt_id context, SV *row, const trail *outer)
{
    if (row && is_plain_hash(row))
        return walk_hash(aTHX_ w, context, TT_NONE, (HV *)SvRV(row), outer);
    return !row || walk_value(aTHX_ w, context, item_name(w), row, outer);
}

static void flush_batch(pTHX_ walk *w, tt_id list)
{
    batch *b = w->batch;
    const size_t rows = b->rows;
    if (rows == 0)
        return;
    b->rows = 0;
    w->all_are_set &= tt_add_filled_rows(w->tree, list, b->names, b->width, b->cells, rows);
    count_items(aTHX_ w, rows * b->width);
}

/* Whether the hash, which has as many keys as the batch, has its keys and plain values too.
 * With `only_usual` the loop makes no call, and so keeps everything in registers. */
TT_ALWAYS_INLINE bool gather_row(pTHX_ batch *b, const HV *hash, bool only_usual)
{
    const size_t width = b->width, mask = HvMAX(hash);
    tt_cell *cells = b->cells + b->rows * width;
    HE *const *buckets = HvARRAY(hash);
    size_t column;
    for (column = 0; column < width; column++) {
        const HEK *key = b->keys[column];
        const HE *entry = buckets[HEK_HASH(key) & mask];
        while (entry && HeKEY_hek(entry) != key)
            entry = HeNEXT(entry);
        if (UNLIKELY(!entry))
            return false;
        if (UNLIKELY(only_usual ? !make_usual_cell(cells + column, HeVAL(entry))
                                : !make_cell(aTHX_ cells + column, HeVAL(entry))))
            return false;
    }
    b->rows++;
    return true;
}

TT_ALWAYS_INLINE const HV *ordinary_hash(const SV *row)
{
    return row && !SvGMAGICAL(row) && is_plain_hash(row) && !SvRMAGICAL(SvRV(row)) ? (HV *)SvRV(row) : NULL;
}

/* Gathers rows for as long as they are like the batch's and it has room. Returns how many. */
TT_NEVER_INLINE size_t gather_usual_rows(pTHX_ batch *restrict b, SV *const *rows, size_t count)
{
    const size_t room = b->width ? BATCH_CELLS / b->width - b->rows : 0;
    size_t index;
    for (index = 0; index < count && index < room; index++) {
        const HV *hash = ordinary_hash(rows[index]);
        if (!hash || HvTOTALKEYS(hash) != b->width || !gather_row(aTHX_ b, hash, true))
            break;
    }
    return index;
}

/* Gives the batch, which is empty, the keys of this hash, unless that has more than cells in it. */
static bool reshape_batch(pTHX_ walk *w, const HV *hash)
{
    batch *b = w->batch;
    const size_t width = HvTOTALKEYS(hash);
    const HEK *keys[WIDEST_SHAPE];
    HE **bucket = HvARRAY(hash), *entry;
    size_t column = 0;
    if (width == 0 || width > WIDEST_SHAPE)
        return false;
    for (; column < width; bucket++) {
        for (entry = *bucket; entry; entry = HeNEXT(entry)) {
            if (SvROK(HeVAL(entry)) && !is_raw(HeVAL(entry)))
                return false;
            keys[column++] = HeKEY_hek(entry);
        }
    }
    for (column = 0; column < width; column++) {
        b->keys[column] = keys[column];
        b->names[column] = intern_key(aTHX_ w, keys[column], TT_NONE);
    }
    b->width = width;
    return true;
}

/* Puts the row in the batch, or leaves the batch empty. */
static bool batch_row(pTHX_ walk *w, tt_id list, const SV *row)
{
    batch *b = w->batch;
    const HV *hash = ordinary_hash(row);
    if (UNLIKELY((b->rows + 1) * b->width > BATCH_CELLS))
        flush_batch(aTHX_ w, list);
    if (LIKELY(hash && b->width > 0 && HvTOTALKEYS(hash) == b->width && gather_row(aTHX_ b, hash, false)))
        return true;
    flush_batch(aTHX_ w, list);
    return hash && reshape_batch(aTHX_ w, hash) && gather_row(aTHX_ b, hash, false);
}

/* Adds rows for as long as they are ordinary strings and numbers. Returns how many. */
static size_t add_scalar_rows(pTHX_ walk *w, tt_id list, SV *const *rows, size_t count)
{
    tt_cell *cells = w->batch->cells;
    size_t index;
    flush_batch(aTHX_ w, list);
    for (index = 0; index < count && index < BATCH_CELLS && rows[index] && make_usual_cell(cells + index, rows[index]); index++)
        continue;
    if (index > 0) {
        const tt_id name = item_name(w);
        w->all_are_set &= tt_add_filled_rows(w->tree, list, &name, 1, cells, index);
    }
    return index;
}

static bool walk_array(pTHX_ walk *w, tt_id context, tt_id name, AV *array, const trail *outer)
{
    const trail here = { (SV *)array, outer };
    SV *const *rows = AvARRAY(array);
    const SSize_t count = AvFILLp(array) + 1;
    tt_id list;
    SSize_t index = 0;
    if (SvRMAGICAL(array) && (mg_find((SV *)array, PERL_MAGIC_tied) || mg_find((SV *)array, PERL_MAGIC_regdata)))
        return false;
    count_items(aTHX_ w, count);
    if ((list = tt_start_loop(w->tree, context, name)) == TT_NONE)
        croak_sv(last_headline(aTHX));
    while ((index += gather_usual_rows(aTHX_ w->batch, rows + index, count - index)) < count) {
        SV *row = rows[index++];
        if (row && !SvROK(row)) {
            const size_t added = add_scalar_rows(aTHX_ w, list, rows + index - 1, count - index + 1);
            if (added > 0) {
                index += added - 1;
                continue;
            }
        }
        if (!batch_row(aTHX_ w, list, row) && !walk_row(aTHX_ w, tt_add_row(w->tree, list), row, &here))
            return false;
    }
    flush_batch(aTHX_ w, list);
    return true;
}

static bool walk_container(pTHX_ walk *w, tt_id context, tt_id name, SV *container, const trail *outer)
{
    /* Fewer levels than this fit on any stack. */
    const size_t shallow = 8;
    const trail *step;
    bool is_plain, has_room;
    /* A cycle repeats, so deep down it is enough to look now and then. */
    for (step = w->depth <= shallow || (w->depth & (w->depth - 1)) == 0 ? outer : NULL; step; step = step->outer)
        if (step->container == container)
            refuse(aTHX_ TT_EBADARG, "the data holds a cycle");
    if (++w->depth > w->modes.max_depth)
        refuse(aTHX_ TT_EPARSE, "the data is deeper than the limit max_depth");
    /* Dotted names grow with their depth, so their length counts too. */
    if (w->depth > shallow) {
        count_items(aTHX_ w, tt_spelling(w->tree, name).length / 4);
        KEEPING_ERRNO(has_room = tt_stack_has_room());
        if (!has_room)
            croak_sv(last_headline(aTHX));
    }
    if (SvTYPE(container) == SVt_PVHV)
        w->all_are_set &= tt_set_hash(w->tree, context, name, HvUSEDKEYS((HV *)container) == 0);
    is_plain = SvTYPE(container) == SVt_PVAV ? walk_array(aTHX_ w, context, name, (AV *)container, outer)
                                             : walk_hash(aTHX_ w, context, name, (HV *)container, outer);
    w->depth--;
    return is_plain;
}

static bool set_lazy(pTHX_ walk *w, tt_id context, tt_id name, SV *referent)
{
    const tt_id callback = (SvOBJECT(referent) ? tt_set_stream : tt_set_code)(w->tree, context, name);
    if (callback == TT_NONE)
        w->all_are_set = false;
    else
        keep_callback(aTHX_ w->site, callback, referent);
    return true;
}

/* How Text::Tmpl::Data hands over an iterator that has a string: an array of the string and the iterator. */
static bool is_printable_iterator(SV *object)
{
    const char *class = HvNAME(SvSTASH(object));
    return class && strEQ(class, "Text::Tmpl::Data::_PrintableIterator") && SvTYPE(object) == SVt_PVAV
        && AvFILLp(object) == 1 && AvARRAY(object)[0] && AvARRAY(object)[1] && SvROK(AvARRAY(object)[1]);
}

static bool walk_reference(pTHX_ walk *w, tt_id context, tt_id name, SV *referent, const trail *outer)
{
    if (!SvOBJECT(referent)) {
        if (SvTYPE(referent) == SVt_PVAV || SvTYPE(referent) == SVt_PVHV)
            return walk_container(aTHX_ w, context, name, referent, outer);
        return SvTYPE(referent) == SVt_PVCV && set_lazy(aTHX_ w, context, name, referent);
    }
    if (is_printable_iterator(referent))
        return !SvROK(AvARRAY(referent)[0]) && walk_value(aTHX_ w, context, name, AvARRAY(referent)[0], outer)
            && set_lazy(aTHX_ w, context, name, SvRV(AvARRAY(referent)[1]));
    return iterator_method(aTHX_ referent) && !has_own_string(aTHX_ referent)
        && set_lazy(aTHX_ w, context, name, referent);
}

TT_ALWAYS_INLINE walk start_walk(tt_site *site, batch *b)
{
    return (walk){ site, site->tree, 0, 0, b == NULL, true, tt_modes(site->tree), b };
}

TT_ALWAYS_INLINE tt_filled outcome(const walk *w, bool is_plain)
{
    return !is_plain ? NOT_PLAIN : w->all_are_set ? FILLED : PARTLY_REFUSED;
}

/* Whether the hash is small, and all its keys and values are ordinary. */
TT_ALWAYS_INLINE bool gather_entries(tt_entry *entries, const HV *hash)
{
    const size_t count = HvTOTALKEYS(hash);
    HE **bucket = HvARRAY(hash), *entry = NULL;
    size_t index;
    if (count > MOST_ENTRIES || SvRMAGICAL(hash))
        return false;
    for (index = 0; index < count; index++, entry = HeNEXT(entry)) {
        const HEK *key;
        while (!entry)
            entry = *bucket++;
        key = HeKEY_hek(entry);
        if (UNLIKELY(HEK_WASUTF8(key) || !make_usual_cell(&entries[index].cell, HeVAL(entry))))
            return false;
        entries[index].name = text_of_key(key);
    }
    return true;
}

TT_NEVER_INLINE tt_filled walk_flat(pTHX_ const tt_handle *handle, HV *values)
{
    walk w = start_walk(handle->site, NULL);
    return outcome(&w, walk_hash(aTHX_ &w, handle->context, TT_NONE, values, NULL));
}

tt_filled fill_flat(pTHX_ const tt_handle *handle, HV *values)
{
    tt_entry entries[MOST_ENTRIES];
    /* 0.33 calls `keys`, which also restarts an `each`. */
    if (UNLIKELY(SvOOK(values)) && HvEITER_get(values))
        return NOT_PLAIN;
    if (UNLIKELY(!gather_entries(entries, values)))
        return walk_flat(aTHX_ handle, values);
    return tt_set_entries(handle->site->tree, handle->context, entries, HvTOTALKEYS(values)) ? FILLED : PARTLY_REFUSED;
}

/* Not inlined, so that the walk's batch is off the stack while Perl code runs. */
TT_NEVER_INLINE tt_filled fill_plain(pTHX_ tt_site *site, tt_id context, tt_id name, SV *data)
{
    batch b;
    walk w = start_walk(site, &b);
    memset(&b, 0, offsetof(batch, cells));
    return outcome(&w, name == TT_NONE ? walk_row(aTHX_ &w, context, data, NULL)
                                       : walk_value(aTHX_ &w, context, name, data, NULL));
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
