/* Tells the engine how this Perl lays out its values, and reads those that are not ordinary. */
#include "store.h"

/* What the engine takes for granted. It has held from Perl 5.14 to 5.44. */
#define CHECK_LAYOUT(name, condition) typedef char perl_has_changed_##name[(condition) ? 1 : -1]
#define WORDS(count) ((count) * sizeof(void *))
CHECK_LAYOUT(word, sizeof(size_t) == WORDS(1) && sizeof(((XPVAV *)0)->xav_fill) == WORDS(1));
CHECK_LAYOUT(head, offsetof(SV, sv_flags) == WORDS(1) + 4 && offsetof(SV, sv_u) == WORDS(1) + 8);
CHECK_LAYOUT(string, offsetof(XPV, xpv_cur) == WORDS(2));
CHECK_LAYOUT(array, offsetof(XPVAV, xav_fill) == WORDS(2));
CHECK_LAYOUT(hash, offsetof(XPVHV, xhv_keys) == WORDS(2) && offsetof(XPVHV, xhv_max) == WORDS(3));
CHECK_LAYOUT(entry, offsetof(HE, hent_hek) == WORDS(1) && offsetof(HE, he_valu) == WORDS(2));
CHECK_LAYOUT(key, offsetof(HEK, hek_len) == 4 && offsetof(HEK, hek_key) == 8 && HVhek_UTF8 == 1);
CHECK_LAYOUT(kinds, SVf_IOK == 0x100 && SVf_NOK == 0x200 && SVf_POK == 0x400 && SVf_ROK == 0x800);
CHECK_LAYOUT(private, (SVp_IOK | SVp_NOK | SVp_POK) == 0x7000);
CHECK_LAYOUT(flags, SVs_OBJECT == 0x100000 && SVs_GMG == 0x200000 && SVf_UTF8 == 0x20000000);
CHECK_LAYOUT(type, SVf_IVisUV == 0x80000000 && SVTYPEMASK == 0xff);

static bool is_tainted(const SV *sv)
{
    const MAGIC *magic;
    for (magic = SvGMAGICAL(sv) ? SvMAGIC(sv) : NULL; magic; magic = magic->mg_moremagic)
        if (magic->mg_type == PERL_MAGIC_taint)
            return magic->mg_len & 1;
    return false;
}

static tt_item reference_to(const SV *referent, tt_item_kind kind)
{
    return (tt_item){ PTR2UV(referent), 0, kind, 0 };
}

/* \0 and \1, as JSON modules spell their booleans. Any other scalar is only something to point at. */
static tt_item read_boolean(const SV *referent)
{
    const tt_item value = SvROK(referent) ? reference_to(referent, TT_ITEM_OBJECT) : read_item(referent);
    const char *text = INT2PTR(const char *, value.bits);
    if (value.kind == TT_ITEM_INTEGER && value.bits <= 1)
        return reference_to(referent, value.bits ? TT_ITEM_TRUE : TT_ITEM_FALSE);
    if (value.kind == TT_ITEM_TEXT && (value.length == 0 || (value.length == 1 && (*text == '0' || *text == '1'))))
        return reference_to(referent, value.length && *text == '1' ? TT_ITEM_TRUE : TT_ITEM_FALSE);
    return reference_to(referent, TT_ITEM_OBJECT);
}

static bool is_boolean_class(const char *class)
{
    static const char *const classes[] = { "JSON::PP::Boolean", "JSON::XS::Boolean", "Types::Serialiser::Boolean",
                                           "Mojo::JSON::_Bool", "boolean" };
    size_t index;
    for (index = 0; class && index < sizeof classes / sizeof *classes; index++)
        if (strEQ(class, classes[index]))
            return true;
    return false;
}

static tt_item read_reference(const SV *sv)
{
    SV *referent = SvRV(sv);
    const svtype type = SvTYPE(referent);
    if (!SvOBJECT(referent)) {
        if (type <= SVt_PVMG)
            return read_boolean(referent);
        return reference_to(referent, type == SVt_PVAV ? TT_ITEM_LIST
                                    : type == SVt_PVHV ? TT_ITEM_MAP
                                    : type == SVt_PVCV ? TT_ITEM_CODE
                                                       : TT_ITEM_OBJECT);
    }
    if (type == SVt_PVMG && is_raw(sv) && !SvROK(referent)) {
        tt_item raw = read_item(referent);
        raw.marks |= TT_RAW;
        if (raw.kind != TT_ITEM_MAGIC)
            return raw;
    }
    if (type == SVt_PVMG && is_boolean_class(HvNAME(SvSTASH(referent))))
        return read_boolean(referent);
    return reference_to(referent, TT_ITEM_OBJECT);
}

tt_item read_item(const void *value)
{
    SV *sv = (SV *)value;
    tt_item item = { 0, 0, TT_ITEM_UNDEFINED, 0 };
    if (has_get_code(sv))
        return reference_to(sv, TT_ITEM_MAGIC);
    if (SvROK(sv))
        return read_reference(sv);
    /* Perl keeps a number's string only privately, except before 5.18 for a tainted string. */
    if (SvPOK(sv) || (SvPOKp(sv) && (!SvNIOKp(sv) || SvGMAGICAL(sv)))) {
        item = (tt_item){ PTR2UV(SvPVX_const(sv)), SvCUR(sv), TT_ITEM_TEXT, SvUTF8(sv) ? TT_UTF8 : 0 };
        item.marks |= is_tainted(sv) ? TT_TAINTED : 0;
#ifdef SvIsBOOL
        item.marks |= SvIOK(sv) && (SvPVX_const(sv) == PL_Yes || SvPVX_const(sv) == PL_No) ? TT_BOOLEAN : 0;
#endif
    } else if (!SvOK(sv)) {
        return item;
    } else if (is_tainted(sv) || !SvNIOKp(sv)) {
        return reference_to(sv, TT_ITEM_MAGIC);
    } else if (SvIOK(sv) || !SvNOKp(sv)) {
        item.kind = SvIsUV(sv) && (uint64_t)SvUVX(sv) > (uint64_t)INT64_MAX ? TT_ITEM_UNSIGNED : TT_ITEM_INTEGER;
        item.bits = SvIsUV(sv) ? (uint64_t)SvUVX(sv) : (uint64_t)(int64_t)SvIVX(sv);
    } else if (NVSIZE == sizeof(double)) {
        const double number = (double)SvNVX(sv);
        item.kind = TT_ITEM_FLOAT;
        memcpy(&item.bits, &number, sizeof number);
    } else {
        /* A long double prints with more digits than the engine's floats have. */
        return reference_to(sv, TT_ITEM_MAGIC);
    }
    return item;
}

SV *readable_copy(pTHX_ SV *sv)
{
    SV *copy = sv_mortalcopy(sv);
    return read_item(copy).kind == TT_ITEM_MAGIC ? string_copy(aTHX_ without_locale(aTHX_ copy)) : copy;
}

static uint32_t hash_key(const uint8_t *key, size_t length)
{
    U32 hash;
#if PERL_VERSION < 18
    dTHX; /* Later Perls have one seed for the process. */
    PERL_UNUSED_CONTEXT;
#endif
    PERL_HASH(hash, (const char *)key, length);
    return hash;
}

tt_layout perl_layout(pTHX)
{
    tt_layout layout = { read_item, hash_key, &PL_sv_placeholder, 0, 0, SVt_PVAV, SVt_PVHV, SVt_PVMG, SVs_RMG | SVs_GMG, SVf_READONLY };
    PERL_UNUSED_CONTEXT;
    layout.integer_offset = IVSIZE == sizeof(int64_t) ? offsetof(XPVIV, xiv_u) : 0;
    layout.float_offset = NVSIZE == sizeof(double) ? offsetof(XPVNV, xnv_u) : 0;
#ifdef SVphv_REHASH
    /* Before Perl 5.18, a hash that has met many collisions has a seed of its own. */
    layout.opaque |= SVphv_REHASH;
#endif
#ifdef SVf_PROTECT
    layout.restricted |= SVf_PROTECT;
#endif
    return layout;
}
