/* What each Perl interpreter looks up once. */
#include "glue.h"

#define MY_CXT_KEY "Text::Tmpl::_guts"
#define OPTIONS_VARIABLE "TEXT_TMPL_OPTIONS"
#define OPTIONS_AT_START "Text::Tmpl::options at start"

typedef struct {
    HV *stash;
    GV *set_value;
    XSUBADDR_t set_value_body;
    SV *options_key;
    SV *options_at_start;
} my_cxt_t;

START_MY_CXT

static void look_up(pTHX_ my_cxt_t *found)
{
    SV **at_start = hv_fetchs(PL_modglobal, OPTIONS_AT_START, 0);
    found->stash = (HV *)SvREFCNT_inc(gv_stashpvs("Text::Tmpl", GV_ADD));
    found->set_value = (GV *)SvREFCNT_inc(gv_fetchpvs("Text::Tmpl::set_value", GV_ADD, SVt_PVCV));
    found->options_key = newSVpvs_share(OPTIONS_VARIABLE);
    found->options_at_start = at_start ? *at_start : NULL;
}

void interpreter_boot(pTHX)
{
    SV *options;
    MY_CXT_INIT;
    look_up(aTHX_ &MY_CXT);
    MY_CXT.set_value_body = CvXSUB(GvCV(MY_CXT.set_value));
    if ((options = default_options(aTHX)))
        MY_CXT.options_at_start = *hv_stores(PL_modglobal, OPTIONS_AT_START, SvREFCNT_inc(options));
}

void interpreter_clone(pTHX)
{
    MY_CXT_CLONE;
    look_up(aTHX_ &MY_CXT);
}

HV *base_stash(pTHX)
{
    dMY_CXT;
    return MY_CXT.stash;
}

/* Whether the class's `set_value` is ours: neither overridden nor redefined. */
bool has_own_set_value(pTHX_ HV *stash)
{
    dMY_CXT;
    GV *method = stash == MY_CXT.stash ? MY_CXT.set_value : gv_fetchmeth(stash, "set_value", 9, 0);
    CV *code = method && isGV_with_GP(method) ? GvCV(method) : NULL;
    return code && CvISXSUB(code) && CvXSUB(code) == MY_CXT.set_value_body;
}

/* %ENV is asked, because mod_perl sets only that. A script that empties it keeps the
 * administrator's options. */
SV *default_options(pTHX)
{
    dMY_CXT;
    HE *entry;
    SV *value;
    if (PL_tainting)
        return NULL;
    entry = hv_fetch_ent(GvHVn(PL_envgv), MY_CXT.options_key, 0, 0);
    value = entry ? sv_mortalcopy(HeVAL(entry)) : NULL;
    return value && SvOK(value) ? string_copy(aTHX_ value) : MY_CXT.options_at_start;
}
