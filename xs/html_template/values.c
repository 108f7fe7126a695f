/* Reads parameters and rows in place, for the executor. Nothing here runs Perl code or changes a
 * scalar: what would need either is only marked. */
#include "glue.h"

static bool is_tied(const SV *container)
{
    return SvRMAGICAL(container) && mg_find(container, PERL_MAGIC_tied);
}

static void read_reference(SV *target, ht_cell *cell)
{
    if (SvTYPE(target) != SVt_PVAV) {
        const bool is_usual = SvOBJECT(target) || SvTYPE(target) == SVt_PVCV || SvTYPE(target) == SVt_PVHV;
        cell->sort = is_usual || (SvTYPE(target) <= SVt_PVMG && !SvROK(target)) ? HT_OPAQUE : HT_DOUBTFUL;
    } else if (SvOBJECT(target) || is_tied(target) || (SvRMAGICAL(target) && mg_find(target, PERL_MAGIC_regdata))) {
        cell->sort = HT_DOUBTFUL;
    } else {
        cell->sort = HT_ROWS;
        cell->word.address = PTR2UV(target);
        cell->length = AvFILLp(target) + 1;
    }
}

/* Before Perl 5.18, a scalar with magic has only the private flags. */
static void read_magical(SV *value, ht_cell *cell)
{
    const MAGIC *taint = mg_find(value, PERL_MAGIC_taint);
    if (has_get_code(value) || SvROK(value)) {
        cell->sort = HT_DOUBTFUL;
    } else if (SvPOKp(value)) {
        cell->sort = HT_TEXT;
        cell->word.address = PTR2UV(SvPVX(value));
        cell->length = SvCUR(value);
        cell->marks = (SvUTF8(value) ? TT_UTF8 : 0) | (taint && taint->mg_len & 1 ? TT_TAINTED : 0);
    } else {
        cell->sort = SvOK(value) ? HT_OPAQUE : HT_UNDEFINED;
    }
}

/* Before Perl 5.22, the C library spells infinity and NaN. */
TT_ALWAYS_INLINE bool is_spelt_as_by_engine(NV number)
{
    return sizeof(NV) == sizeof(double) && (PERL_VERSION >= 22 || number - number == 0);
}

TT_ALWAYS_INLINE void read_value(SV *value, ht_cell *cell)
{
    if (UNLIKELY(SvGMAGICAL(value))) {
        read_magical(value, cell);
    } else if (SvPOK(value) && SvPVX(value)) {
        cell->sort = HT_TEXT;
        cell->word.address = PTR2UV(SvPVX(value));
        cell->length = SvCUR(value);
        cell->marks = SvUTF8(value) ? TT_UTF8 : 0;
    } else if (SvIOK(value)) {
        const bool is_large = SvIsUV(value) && SvUVX(value) > (UV)IV_MAX;
        cell->sort = is_large && sizeof(UV) == sizeof cell->word ? HT_UNSIGNED : HT_INTEGER;
        cell->word.integer = is_large ? (int64_t)SvUVX(value) : (int64_t)SvIVX(value);
    } else if (SvROK(value)) {
        read_reference(SvRV(value), cell);
    } else if (SvNOK(value) && is_spelt_as_by_engine(SvNVX(value))) {
        cell->sort = HT_FLOAT;
        cell->word.real = (double)SvNVX(value);
    } else {
        cell->sort = SvOK(value) ? HT_OPAQUE : HT_UNDEFINED;
    }
}

static void read_parameter(const void *values, uint32_t slot, ht_cell *cell)
{
    if ((SSize_t)slot <= AvFILLp((AV *)values) && AvARRAY((AV *)values)[slot])
        read_value(AvARRAY((AV *)values)[slot], cell);
}

static ptrdiff_t read_row(const ht_host *host, uint64_t rows, size_t index, ht_field *fields, size_t room)
{
    AV *array = INT2PTR(AV *, rows);
    SV *row = (SSize_t)index <= AvFILLp(array) ? AvARRAY(array)[index] : NULL;
    ht_field *field = fields;
    HE **bucket, *entry;
    HV *hash;
    size_t left;
    if (!row || !SvROK(row) || has_get_code(row) || SvTYPE(SvRV(row)) != SVt_PVHV || is_tied(SvRV(row)) || SvAMAGIC(row))
        return -1;
    hash = (HV *)SvRV(row);
    left = HvTOTALKEYS(hash);
    if (left > room)
        return left;
    if ((SSize_t)index < AvFILLp(array))
        TT_PREFETCH(AvARRAY(array)[index + 1]);
    for (bucket = HvARRAY(hash); left; bucket++) {
        for (entry = *bucket; entry; entry = HeNEXT(entry), left--) {
            /* A restricted hash keeps the keys that it may have. */
            if (UNLIKELY(HeVAL(entry) == host->placeholder))
                continue;
            field->key = PTR2UV(HeKEY_hek(entry));
            read_value(HeVAL(entry), &field++->value);
        }
    }
    return field - fields;
}

static tt_text read_key(uint64_t key, bool *was_characters)
{
    const HEK *entry = INT2PTR(HEK *, key);
    const tt_text text = { HEK_KEY(entry), HEK_LEN(entry), HEK_UTF8(entry) ? TT_UTF8 : 0 };
    *was_characters = HEK_WASUTF8(entry) != 0;
    return text;
}

void describe_host(pTHX_ AV *values, ht_host *host, ht_level *own)
{
    ht_level *level = own;
    AV *each;
    host->read_parameter = read_parameter;
    host->read_row = read_row;
    host->read_key = read_key;
    host->pending_signals = &PL_sig_pending;
    host->placeholder = &PL_sv_placeholder;
    for (each = values, host->level_count = 0; each; host->level_count++)
        each = describe_level(aTHX_ each, own);
    if (host->level_count > 1)
        level = (ht_level *)SvPVX(sv_2mortal(newSV(host->level_count * sizeof *level)));
    for (host->levels = level; values; level++)
        values = describe_level(aTHX_ values, level);
}
