/* The work of `new`: merges the options, and serves the engine while it gets the template. */
#include "glue.h"

static const tt_text undefined = { NULL, 0, 0 };

/* %ENV is asked, because mod_perl sets only that. */
static tt_text environment_variable(pTHX_ const char *name)
{
    HV *environment = GvHV(PL_envgv);
    SV *value = environment && hv_exists(environment, name, strlen(name)) ? entry_of(aTHX_ environment, name) : NULL;
    return value && SvOK(value = sv_mortalcopy(value)) ? lasting_text(aTHX_ value) : undefined;
}

static tt_text engine_options(pTHX)
{
    return PL_tainting ? undefined : environment_variable(aTHX_ "TEXT_TMPL_OPTIONS");
}

void boot_environment(pTHX)
{
    const tt_text at_start = engine_options(aTHX);
    ht_boot(&at_start);
}

/* A mortal reference to a copy of the defaults, with the pairs under their names in lower case. */
SV *merge_options(pTHX_ HV *defaults, SV **pairs, size_t count)
{
    HV *options = newHVhv(defaults);
    SV *reference = sv_2mortal(newRV_noinc((SV *)options));
    size_t index;
    for (index = 0; index < count; index++)
        keep_for_statement(aTHX_ pairs[index]);
    for (index = 0; index < count; index += 2) {
        SV *value = index + 1 < count ? sv_mortalcopy(pairs[index + 1]) : &PL_sv_undef;
        SV *name = in_lower_case(aTHX_ lasting_text(aTHX_ pairs[index]));
        if (!SvOK(value))
            REFUSE("HTML::Template->new() called with odd number of option parameters - should be of the form option => value");
        SvTEMP_off(value);
        (void)hv_store_ent(options, name, SvREFCNT_inc_simple_NN(value), 0);
    }
    return reference;
}

static bool is_on(pTHX_ HV *options, const char *name)
{
    SV *value = entry_of(aTHX_ options, name);
    return SvTRUE(value);
}

static tt_text text_if_on(pTHX_ HV *options, const char *name)
{
    return is_on(aTHX_ options, name) ? lasting_text(aTHX_ entry_of(aTHX_ options, name)) : undefined;
}

static void read_request(pTHX_ HV *options, SV *text, ht_request *request)
{
    AV *folders = filled_array(aTHX_ entry_of(aTHX_ options, "path"));
    request->folder_count = 0;
    request->folders = folders ? lasting_texts(aTHX_ folders, &request->folder_count) : NULL;
    request->filename = SvOK(text) ? undefined : lasting_text(aTHX_ entry_of(aTHX_ options, "filename"));
    request->text = SvOK(text) ? lasting_text(aTHX_ text) : undefined;
    request->default_escape = text_if_on(aTHX_ options, "default_escape");
    request->open_mode = text_if_on(aTHX_ options, "open_mode");
    request->root = environment_variable(aTHX_ "HTML_TEMPLATE_ROOT");
    request->environment = engine_options(aTHX);
    request->max_includes = is_on(aTHX_ options, "max_includes") ? sv_2iv(entry_of(aTHX_ options, "max_includes")) : 0;
    request->is_filtered = filled_array(aTHX_ entry_of(aTHX_ options, "filter")) != NULL;
#define READ_SWITCH(name) request->switches.name = is_on(aTHX_ options, #name);
    HT_SWITCHES(READ_SWITCH)
}

static int free_library(pTHX_ SV *holder, MAGIC *magic)
{
    PERL_UNUSED_CONTEXT;
    PERL_UNUSED_ARG(holder);
    ht_library_free((ht_library *)magic->mg_ptr);
    return 0;
}

static int forget_library(pTHX_ MAGIC *magic, CLONE_PARAMS *parameters)
{
    PERL_UNUSED_CONTEXT;
    PERL_UNUSED_ARG(parameters);
    magic->mg_ptr = NULL;
    return 0;
}

static MGVTBL library_magic = { .svt_free = free_library, .svt_dup = forget_library };

/* The caches belong to the interpreter, since mod_perl moves that from thread to thread with its
 * objects. Runs no Perl code. */
static ht_library *library(pTHX)
{
    SV *holder = PL_modglobal ? *hv_fetchs(PL_modglobal, "HTML::Template's caches", 1) : sv_newmortal();
    MAGIC *magic = SvTYPE(holder) >= SVt_PVMG ? mg_findext(holder, PERL_MAGIC_ext, &library_magic) : NULL;
    if (!magic) {
        magic = sv_magicext(holder, NULL, PERL_MAGIC_ext, &library_magic, NULL, 0);
        magic->mg_flags |= MGf_DUP;
    }
    if (!magic->mg_ptr)
        magic->mg_ptr = (char *)ht_library_new();
    return (ht_library *)magic->mg_ptr;
}

static void free_load(void *load)
{
    ht_load_free(load);
}

/* Gives the object its template, and says whether that was cached. `text` is undef for a file. */
bool load_template(pTHX_ HV *fields, HV *options, SV *text)
{
    SV *self = sv_2mortal(newRV((SV *)fields));
    ht_request request;
    ht_load *load;
    ht_step step;
    tt_text answer = undefined;
    read_request(aTHX_ (HV *)keep_for_statement(aTHX_ (SV *)options), text, &request);
    load = ht_load_start(&request);
    ENTER;
    SAVEDESTRUCTOR(free_load, load);
    SAVETMPS;
    for (;;) {
        SV *result;
        KEEPING_ERRNO(step = ht_load_resume(load, library(aTHX), &answer));
        FREETMPS;
        if (step.need == HT_DONE)
            break;
        if (step.need == HT_FAILED)
            refuse_step(aTHX_ &step);
        result = step.need == HT_READ
            ? call_perl(aTHX_ "HTML::Template::_read_and_filter", self, string_of(aTHX_ step.text),
                        sv_2mortal(newSVuv(step.number)))
            : call_perl(aTHX_ "HTML::Template::_filter", self, string_of(aTHX_ step.text), NULL);
        answer = lasting_text(aTHX_ result);
    }
    set_values(aTHX_ fields, new_page_values(aTHX_ ht_load_instance(load)));
    if (step.text.bytes)
        (void)hv_stores(options, "filepath", newSVpvn(step.text.bytes, step.text.length));
    LEAVE;
    return step.number;
}
