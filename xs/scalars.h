/* Perl's scalars as the engine's texts, and back; and the frame around a call into Perl. */
#ifndef TT_SCALARS_H
#define TT_SCALARS_H

#define PERL_NO_GET_CONTEXT
#include "EXTERN.h"
#include "perl.h"
#include "XSUB.h"

#include "engine.h"

#ifndef LIKELY
#define LIKELY(condition) (condition)
#define UNLIKELY(condition) (condition)
#endif

#ifdef __GNUC__
#define TT_ALWAYS_INLINE static inline __attribute__((always_inline))
#define TT_NEVER_INLINE static __attribute__((noinline))
#define TT_PREFETCH(address) __builtin_prefetch(address)
#else
#define TT_ALWAYS_INLINE static inline
#define TT_NEVER_INLINE static
#define TT_PREFETCH(address) ((void)(address))
#endif

/* Brackets a call into Perl. The stack of its own keeps the caller's arguments where they are, and
 * makes a `last` or `goto` out of the callee an error in place of a jump past our C frames. */
#define TT_BEGIN_CALL \
    ENTER;            \
    SAVETMPS;         \
    PUSHSTACKi(PERLSI_MAGIC); \
    PUSHMARK(SP)
#define TT_END_CALL \
    PUTBACK;        \
    POPSTACK;       \
    FREETMPS;       \
    LEAVE

/* Whether this is Perl code that C has called, such as a handler or a destructor. */
TT_ALWAYS_INLINE bool is_called_back(pTHX)
{
    return PL_curstackinfo->si_prev != NULL;
}

/* Runs a statement and leaves `$!` as it was: the engine's own system calls are not the script's. */
#define KEEPING_ERRNO(statement)        \
    STMT_START {                        \
        const int script_errno = errno; \
        statement;                      \
        errno = script_errno;           \
    } STMT_END

/* Keeps a scalar until the caller's statement ends, whatever Perl code does to it. */
static inline SV *keep_for_statement(pTHX_ SV *sv)
{
    return sv_2mortal(SvREFCNT_inc_simple_NN(sv));
}

/* The same for an argument. An operator's own result is copied, since that operator may run again meanwhile. */
static inline SV *hold_argument(pTHX_ SV *sv)
{
    return SvPADTMP(sv) ? sv_mortalcopy(sv) : keep_for_statement(aTHX_ sv);
}

static inline bool has_only_taint_magic(const SV *sv)
{
    const MAGIC *magic;
    for (magic = SvMAGIC(sv); magic; magic = magic->mg_moremagic)
        if (magic->mg_type != PERL_MAGIC_taint && magic->mg_virtual && magic->mg_virtual->svt_get)
            return false;
    return true;
}

/* Whether reading the scalar can run Perl code. */
static inline bool has_get_code(const SV *sv)
{
    return SvGMAGICAL(sv) && !has_only_taint_magic(sv);
}

static inline bool is_plain_hash(const SV *sv)
{
    return SvROK(sv) && !has_get_code(sv) && SvTYPE(SvRV(sv)) == SVt_PVHV && !SvOBJECT(SvRV(sv));
}

static inline bool is_raw(const SV *sv)
{
    const char *class;
    if (!SvROK(sv) || !SvOBJECT(SvRV(sv)) || SvTYPE(SvRV(sv)) != SVt_PVMG)
        return false;
    class = HvNAME(SvSTASH(SvRV(sv)));
    return class && strEQ(class, "Text::Tmpl::Raw");
}

/* Whether the scalar is only a float, and one that the engine prints as this Perl does. */
TT_ALWAYS_INLINE bool is_bare_float(const SV *sv)
{
    return NVSIZE == sizeof(double) && (SvFLAGS(sv) & (SVs_GMG | SVf_POK | SVf_IOK | SVf_NOK)) == SVf_NOK
        && SvNVX(sv) != 0 && (PERL_VERSION >= 22 || SvNVX(sv) - SvNVX(sv) == 0);
}

/* Whether the scalar is a string without magic, and so without taint. */
TT_ALWAYS_INLINE bool is_bare_string(const SV *sv)
{
    return (SvFLAGS(sv) & (SVs_GMG | SVs_SMG | SVs_RMG | SVf_POK)) == SVf_POK;
}

TT_ALWAYS_INLINE tt_text text_of_bare_string(const SV *sv)
{
    return (tt_text){ SvPVX_const(sv), SvCUR(sv), SvUTF8(sv) ? TT_UTF8 : 0 };
}

/* Whether the scalar is an ordinary string or number. */
TT_ALWAYS_INLINE bool make_usual_cell(tt_cell *cell, const SV *sv)
{
    const U32 flags = SvFLAGS(sv);
    if ((flags & (SVs_GMG | SVf_POK)) == SVf_POK) {
        const STRLEN length = SvCUR(sv);
        TT_PREFETCH(SvPVX_const(sv)); /* the engine copies it soon */
        *cell = (tt_cell){ { SvPVX_const(sv) }, (uint32_t)length, (flags & SVf_UTF8) ? TT_UTF8 : 0 };
        return length == (uint32_t)length;
    }
    if ((flags & (SVs_GMG | SVf_IOK | SVf_IVisUV)) != SVf_IOK) {
        if (!is_bare_float(sv))
            return false;
        cell->content.real = (double)SvNVX(sv);
        cell->kind = TT_CELL_FLOAT;
        return true;
    }
    cell->content.integer = SvIVX(sv);
    cell->kind = TT_CELL_INTEGER;
    return true;
}

/* The text of a string or a number. Runs no Perl code, so the scalar must have been fetched. */
TT_ALWAYS_INLINE tt_text text_of(pTHX_ SV *sv)
{
    tt_text text;
    STRLEN length;
    text.bytes = SvPV_nomg_const(sv, length);
    text.length = length;
    text.marks = (SvUTF8(sv) ? TT_UTF8 : 0) | (UNLIKELY(SvTAINTED(sv)) ? TT_TAINTED : 0);
    return text;
}

/* A new mortal string with the value of any scalar that has been fetched. May run Perl code. */
static inline SV *string_copy(pTHX_ SV *sv)
{
    STRLEN length;
    const char *bytes = SvPV_nomg_const(sv, length);
    SV *copy = newSVpvn_flags(bytes, length, SVs_TEMP | SvUTF8(sv));
    if (SvTAINTED(sv))
        SvTAINTED_on(copy);
    return copy;
}

#ifdef HINT_LOCALE_PARTIAL
#define LOCALE_HINTS (HINT_LOCALE | HINT_LOCALE_PARTIAL)
#else
#define LOCALE_HINTS HINT_LOCALE
#endif

/* The scalar, which has been fetched; or, for a number that the caller's `use locale` would write
 * with a comma, a mortal string with a point. Runs no Perl code. */
static inline SV *without_locale(pTHX_ SV *sv)
{
    if (!SvPOKp(sv) && SvNOKp(sv) && UNLIKELY(CopHINTS_get(PL_curcop) & LOCALE_HINTS)) {
        COP *const caller = PL_curcop, statement = *caller;
        SV *number = sv_newmortal();
        sv_setsv_flags(number, sv, SV_NOSTEAL);
        CopHINTS_set(&statement, CopHINTS_get(caller) & ~LOCALE_HINTS);
#if PERL_VERSION < 20
        /* There the process's locale decides, whatever the statement says. */
        STORE_NUMERIC_LOCAL_SET_STANDARD();
#endif
        PL_curcop = &statement;
        number = string_copy(aTHX_ number);
        PL_curcop = caller;
#if PERL_VERSION < 20
        RESTORE_NUMERIC_LOCAL();
#endif
        if (SvTAINTED(sv))
            SvTAINTED_on(number);
        return number;
    }
    return sv;
}

/* A new mortal scalar, or the literal undef. */
static inline SV *scalar_of(pTHX_ tt_text text, bool as_characters, bool is_tainted)
{
    SV *sv;
    if (!text.bytes)
        return &PL_sv_undef;
    sv = newSVpvn_flags(text.bytes, text.length, SVs_TEMP);
    /* Checked, because a directory's name is bytes and Perl trusts the flag blindly. */
    if (as_characters && is_utf8_string((const U8 *)SvPVX(sv), text.length))
        SvUTF8_on(sv);
    if (is_tainted)
        SvTAINTED_on(sv);
    return sv;
}

/* Pushes the strings onto Perl's stack, whose pointer must have been put back, and frees them. */
static inline void push_strings(pTHX_ tt_strings *strings, bool as_characters)
{
    dSP;
    size_t index = 0;
    tt_text text;
    while (strings && (text = tt_strings_get(strings, index++)).bytes)
        XPUSHs(scalar_of(aTHX_ text, as_characters, false));
    tt_strings_free(strings);
    PUTBACK;
}

static inline void fail_with(int number, const char *message)
{
    const tt_text text = { message, strlen(message), TT_UTF8 };
    tt_fail(number, &text);
}

/* The last error on one line, for `warn` and `die`. */
static inline SV *last_headline(pTHX)
{
    SV *line = newSVpvs_flags("Text::Tmpl: ", SVs_TEMP);
    tt_strings *strings;
    KEEPING_ERRNO(strings = tt_last_headline());
    if (strings) {
        const tt_text text = tt_strings_get(strings, 0);
        sv_catpvn(line, text.bytes, text.length);
    }
    tt_strings_free(strings);
    if (tt_error_is_characters())
        sv_utf8_decode(line);
    return line;
}

/* Warns of the last error, and leaves it and `$!` alone. A log that takes bytes gets UTF-8. May run Perl code. */
static inline void warn_of_last_error(pTHX)
{
    SV *line = last_headline(aTHX);
    if (!PL_warnhook && !PerlIO_isutf8(Perl_error_log))
        SvUTF8_off(line);
    ENTER;
    /* $SIG{__WARN__} may make calls that fail too. */
    SAVEDESTRUCTOR(tt_restore_error, tt_save_error());
    KEEPING_ERRNO(warn_sv(line));
    LEAVE;
}

/* Puts the cause in `$!`, if the last error is about a file. */
static inline void set_errno_from_last_error(void)
{
    const int cause = tt_last_os_error();
    if (cause)
        errno = cause;
}

#endif
