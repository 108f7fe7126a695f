/* What the parts of HTML::Template's glue share.
 *
 * Any function here may run Perl code, and die, unless it says that it does not. That code runs on
 * a stack of its own, so pointers to a caller's arguments stay good. */
#ifndef TT_HTML_TEMPLATE_GLUE_H
#define TT_HTML_TEMPLATE_GLUE_H

#include "../scalars.h"
#include "engine.h"

/* Before Perl 5.22 these take an interpreter, which the engine's readers do not have at hand. */
#if defined(PERL_IMPLICIT_CONTEXT) && PERL_VERSION < 22
#undef mg_find
#undef mg_findext
#define mg_find(sv, type) Perl_mg_find(PERL_GET_THX, sv, type)
#define mg_findext(sv, type, table) Perl_mg_findext(PERL_GET_THX, sv, type, table)
#endif

/* A template object, or one for a loop's body. All of it is held until the caller's statement ends. */
typedef struct {
    HV *fields;
    /* The parameters' values, by slot. */
    AV *values;
    ht_instance *instance;
    uint32_t scope;
} object;

/* objects.c */
/* Whether `self` is an object of ours. */
bool find_object(pTHX_ SV *self, object *found);
/* These three run no Perl code. */
AV *new_page_values(pTHX_ ht_instance *instance);
AV *new_body_values(pTHX_ const object *outer, uint32_t scope);
/* The values of the object around this level's, or NULL. */
AV *describe_level(pTHX_ AV *values, ht_level *level);
void set_values(pTHX_ HV *fields, AV *values);
/* An option of the object's, or undef. */
SV *object_option(pTHX_ const object *object, const char *name);
/* Calls a function of the package HTML::Template with up to three arguments. The result is mortal. */
SV *call_perl(pTHX_ const char *name, SV *first, SV *second, SV *third);
void refuse(pTHX_ SV *message);
/* Dies of a step that has failed. */
void refuse_step(pTHX_ const ht_step *step);

/* load.c */
void boot_environment(pTHX);
SV *merge_options(pTHX_ HV *defaults, SV **pairs, size_t count);
bool load_template(pTHX_ HV *fields, HV *options, SV *text);

/* parameters.c. The `push_` functions need the stack pointer put back. */
SV *get_parameter(pTHX_ const object *object, SV *name);
void set_parameters(pTHX_ const object *object, SV **arguments, size_t count);
void push_names(pTHX_ tt_strings *names);
void push_query(pTHX_ const object *object, SV *question, SV *path);
void clear_parameters(pTHX_ const object *object);

/* values.c. `own` is memory for the usual single level. Runs no Perl code. */
void describe_host(pTHX_ AV *values, ht_host *host, ht_level *own);

/* output.c */
SV *output(pTHX_ const object *object, SV **arguments, size_t count);
void mark_stock_methods(pTHX);

#define REFUSE(...) refuse(aTHX_ sv_2mortal(newSVpvf(__VA_ARGS__)))

/* A mortal string with the same characters and taint. Runs no Perl code. */
static inline SV *string_of(pTHX_ tt_text text)
{
    SV *sv = newSVpvn_flags(text.bytes ? text.bytes : "", text.length, SVs_TEMP | (text.marks & TT_UTF8 ? SVf_UTF8 : 0));
    if (text.marks & TT_TAINTED)
        SvTAINTED_on(sv);
    return sv;
}

/* The same with ASCII letters in lower case. */
static inline SV *in_lower_case(pTHX_ tt_text text)
{
    SV *sv = string_of(aTHX_ text);
    char *letter;
    for (letter = SvPVX(sv); letter < SvEND(sv); letter++)
        *letter = toLOWER(*letter);
    return sv;
}

/* The text of any scalar, in a mortal copy that no Perl code can change. */
static inline tt_text lasting_text(pTHX_ SV *sv)
{
    SV *copy = sv_mortalcopy(sv);
    return text_of(aTHX_ SvPOK(copy) ? copy : string_copy(aTHX_ SvOK(copy) ? copy : &PL_sv_no));
}

static inline SV *entry_of(pTHX_ HV *hash, const char *name)
{
    SV **entry = hv_fetch(hash, name, strlen(name), 0);
    return entry ? *entry : &PL_sv_undef;
}

/* The array that the scalar refers to, if it has anything in it. */
static inline AV *filled_array(pTHX_ SV *sv)
{
    return SvROK(sv) && SvTYPE(SvRV(sv)) == SVt_PVAV && av_len((AV *)SvRV(sv)) >= 0 ? (AV *)SvRV(sv) : NULL;
}

/* The texts of an array's elements, as by `lasting_text`. */
static inline tt_text *lasting_texts(pTHX_ AV *array, size_t *count)
{
    tt_text *texts;
    size_t index;
    *count = av_len((AV *)keep_for_statement(aTHX_ (SV *)array)) + 1;
    texts = (tt_text *)SvPVX(sv_2mortal(newSV(*count * sizeof *texts + 1)));
    for (index = 0; index < *count; index++) {
        SV **element = av_fetch(array, index, 0);
        texts[index] = lasting_text(aTHX_ element ? *element : &PL_sv_undef);
    }
    return texts;
}

#endif
