/* What the parts of the other systems' glue share.
 *
 * Any function here may run Perl code, and die, unless it says that it does not. That code runs on
 * a stack of its own, so pointers to a caller's arguments stay good. */
#ifndef TT_DIALECT_GLUE_H
#define TT_DIALECT_GLUE_H

#include "../scalars.h"
#include "engine.h"

/* A render as its host sees it. Each system's own state starts with one. */
typedef struct host {
    /* Deals with any question but those that print a text or end the render. */
    void (*serve)(pTHX_ struct host *host, const tt_question *question, tt_answer *answer);
    bool template_is_tainted;
    /* Whether a tainted value has gone into the output. */
    bool value_is_tainted;
} host;

/* calls.c */
void boot_options(pTHX);
void die_of_last_error(pTHX);
SV **call_function(pTHX_ tt_function function, SV **arguments, size_t count);
tt_question run_job(pTHX_ host *host, tt_system system, SV **arguments, size_t count);
SV *run_alone(pTHX_ tt_system system, SV **arguments, size_t count);

/* chunks.c */
typedef enum { NOT_STOCK, STOCK, STOCK_WITH_CONDITIONS } stock_kind;
void mark_stock(pTHX_ CV *code, stock_kind kind);
SV *output_chunk(pTHX_ SV **arguments, size_t count);
void output_basic_chunk(pTHX_ tt_system system, SV **arguments, size_t count);

/* myasp.c */
void send_page(pTHX_ tt_system system, SV *on_zone, HV *const keywords[2], SV **arguments, size_t count);

/* templater.c */
SV **parse_templater(pTHX_ SV **source_and_tag, SV *data);

/* Whether the scalar's text can be read without running Perl code. Runs none. */
static inline bool is_inert(const SV *sv)
{
    return !SvROK(sv) && !has_get_code(sv);
}

/* The text of an inert scalar; undef is empty. Runs no Perl code. */
TT_ALWAYS_INLINE tt_text inert_text(pTHX_ SV *sv)
{
    const tt_text empty = { "", 0, 0 };
    if (LIKELY(sv && is_bare_string(sv)))
        return text_of_bare_string(sv);
    return sv && SvOK(sv) ? text_of(aTHX_ without_locale(aTHX_ sv)) : empty;
}

/* A new mortal scalar, or the literal undef. Runs no Perl code. */
static inline SV *new_scalar(pTHX_ tt_text text, bool is_tainted)
{
    SV *sv = scalar_of(aTHX_ text, false, is_tainted);
    /* The engine cuts Perl's UTF-8 only between characters. */
    if (text.marks & TT_UTF8)
        SvUTF8_on(sv);
    return sv;
}

static inline SV *hash_entry(pTHX_ HV *hash, tt_text key)
{
    const I32 length = key.length > I32_MAX ? I32_MAX : (I32)key.length;
    SV **entry = hv_fetch(hash, key.bytes, key.marks & TT_UTF8 ? -length : length, 0);
    return entry ? *entry : NULL;
}

/* The scalar's value with its magic done, or NULL if that is undefined. */
static inline SV *fetched(pTHX_ SV *sv)
{
    if (sv && has_get_code(sv))
        sv = sv_mortalcopy(sv);
    return sv && SvOK(sv) ? sv : NULL;
}

/* Answers with the text of a value that has been fetched. */
static inline void answer_text(pTHX_ host *host, SV *value, tt_answer *answer)
{
    answer->found = TT_FOUND_TEXT;
    answer->text = inert_text(aTHX_ value && SvROK(value) ? string_copy(aTHX_ sv_mortalcopy(value)) : value);
    host->value_is_tainted |= !!(answer->text.marks & TT_TAINTED);
}

/* Whether `$\` is set. Runs no Perl code. */
static inline bool has_record_separator(pTHX)
{
    return PL_ors_sv && SvOK(PL_ors_sv);
}

#endif
