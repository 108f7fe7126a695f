/* Ties a template object to the engine, and calls the Perl side.
 *
 * An object is a hash, as scripts and subclasses expect. One entry refers to the array of its
 * values, which carries our magic: the page's has the instance, and a loop body's has its scope and
 * holds the array of the object around it. */
#include "glue.h"

#define VALUES_KEY "text_tmpl_values"

static int free_instance(pTHX_ SV *values, MAGIC *magic)
{
    PERL_UNUSED_CONTEXT;
    PERL_UNUSED_ARG(values);
    ht_instance_free((ht_instance *)magic->mg_ptr);
    magic->mg_ptr = NULL;
    return 0;
}

static int duplicate_instance(pTHX_ MAGIC *magic, CLONE_PARAMS *parameters)
{
    PERL_UNUSED_CONTEXT;
    PERL_UNUSED_ARG(parameters);
    if (magic->mg_ptr)
        magic->mg_ptr = (char *)ht_instance_duplicate((ht_instance *)magic->mg_ptr);
    return 0;
}

static MGVTBL values_magic = { .svt_free = free_instance, .svt_dup = duplicate_instance };

static MAGIC *magic_of(SV *values)
{
    return SvTYPE(values) == SVt_PVAV ? mg_findext(values, PERL_MAGIC_ext, &values_magic) : NULL;
}

AV *new_page_values(pTHX_ ht_instance *instance)
{
    AV *values = newAV();
    sv_magicext((SV *)values, NULL, PERL_MAGIC_ext, &values_magic, (char *)instance, 0)->mg_flags |= MGf_DUP;
    return values;
}

AV *new_body_values(pTHX_ const object *outer, uint32_t scope)
{
    AV *values = newAV();
    sv_magicext((SV *)values, (SV *)outer->values, PERL_MAGIC_ext, &values_magic, NULL, 0)->mg_len = scope;
    return values;
}

AV *describe_level(pTHX_ AV *values, ht_level *level)
{
    const MAGIC *magic = magic_of((SV *)values);
    PERL_UNUSED_CONTEXT;
    level->values = values;
    level->scope = (uint32_t)magic->mg_len;
    return (AV *)magic->mg_obj;
}

void set_values(pTHX_ HV *fields, AV *values)
{
    (void)hv_stores(fields, VALUES_KEY, newRV_noinc((SV *)values));
}

bool find_object(pTHX_ SV *self, object *found)
{
    SV **entry;
    const MAGIC *magic;
    SvGETMAGIC(self);
    if (!SvROK(self) || SvTYPE(SvRV(self)) != SVt_PVHV)
        return false;
    found->fields = (HV *)keep_for_statement(aTHX_ SvRV(self));
    entry = hv_fetchs(found->fields, VALUES_KEY, 0);
    if (!entry || !SvROK(*entry) || !(magic = magic_of(SvRV(*entry))))
        return false;
    found->values = (AV *)keep_for_statement(aTHX_ SvRV(*entry));
    found->scope = (uint32_t)magic->mg_len;
    while (magic->mg_obj)
        magic = magic_of(magic->mg_obj);
    found->instance = (ht_instance *)magic->mg_ptr;
    return found->instance != NULL;
}

SV *object_option(pTHX_ const object *object, const char *name)
{
    SV *options = entry_of(aTHX_ object->fields, "options");
    return SvROK(options) && SvTYPE(SvRV(options)) == SVt_PVHV ? entry_of(aTHX_ (HV *)SvRV(options), name) : &PL_sv_undef;
}

SV *call_perl(pTHX_ const char *name, SV *first, SV *second, SV *third)
{
    SV *const arguments[] = { first, second, third, NULL }, *const *argument, *result;
    dSP;
    TT_BEGIN_CALL;
    for (argument = arguments; *argument; argument++)
        XPUSHs(*argument);
    PUTBACK;
    call_pv(name, G_SCALAR);
    SPAGAIN;
    result = POPs;
    SvREFCNT_inc_simple_void_NN(result);
    TT_END_CALL;
    return sv_2mortal(result);
}

void refuse(pTHX_ SV *message)
{
    call_perl(aTHX_ "HTML::Template::_refuse", message, NULL, NULL);
    croak_sv(message);
}

void refuse_step(pTHX_ const ht_step *step)
{
    SV *message = string_of(aTHX_ step->text);
    /* As for `die`, a message that ends its line is complete. */
    if (!step->text.length || step->text.bytes[step->text.length - 1] != '\n')
        call_perl(aTHX_ "HTML::Template::_refuse", message, string_of(aTHX_ step->detail), NULL);
    croak_sv(message);
}
