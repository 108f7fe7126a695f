/* What each Perl interpreter looks up once. */
#include "glue.h"

#define MY_CXT_KEY "Text::Tmpl::_guts"
#define OPTIONS_VARIABLE "TEXT_TMPL_OPTIONS"
#define OPTIONS_AT_START "Text::Tmpl::options at start"

typedef struct {
#ifdef USE_ITHREADS
    PerlInterpreter *owner;
#endif
    HV *stash;
    GV *set_value;
    XSUBADDR_t set_value_body;
    SV *options_key;
    SV *options_at_start;
    SV *spare_owner;
} my_cxt_t;

START_MY_CXT

static void look_up(pTHX_ my_cxt_t *found)
{
    SV **at_start = hv_fetchs(PL_modglobal, OPTIONS_AT_START, 0);
#ifdef USE_ITHREADS
    found->owner = aTHX;
#endif
    found->stash = (HV *)SvREFCNT_inc(gv_stashpvs("Text::Tmpl", GV_ADD));
    found->set_value = (GV *)SvREFCNT_inc(gv_fetchpvs("Text::Tmpl::set_value", GV_ADD, SVt_PVCV));
    found->options_key = newSVpvs_share(OPTIONS_VARIABLE);
    found->options_at_start = at_start ? *at_start : NULL;
    found->spare_owner = NULL;
}

void interpreter_boot(pTHX)
{
    SV *options;
    MY_CXT_INIT;
    look_up(aTHX_ &MY_CXT);
    MY_CXT.set_value_body = body_of(GvCV(MY_CXT.set_value));
    if ((options = default_options(aTHX)))
        MY_CXT.options_at_start = *hv_stores(PL_modglobal, OPTIONS_AT_START, SvREFCNT_inc(options));
}

#ifdef USE_ITHREADS
static my_cxt_t *look_up_for_new_thread(pTHX)
{
    MY_CXT_CLONE;
    look_up(aTHX_ &MY_CXT);
    return &MY_CXT;
}
#endif

/* A new thread starts with its parent's, and another package's CLONE may call us before our own. */
TT_ALWAYS_INLINE my_cxt_t *looked_up(pTHX)
{
    dMY_CXT;
#ifdef USE_ITHREADS
    if (UNLIKELY(MY_CXT.owner != aTHX))
        return look_up_for_new_thread(aTHX);
#endif
    return &MY_CXT;
}

/* Now, because the parent may end first. */
void interpreter_clone(pTHX)
{
    (void)looked_up(aTHX);
}

HV *base_stash(pTHX)
{
    return looked_up(aTHX)->stash;
}

SV **spare_owner(pTHX)
{
    return &looked_up(aTHX)->spare_owner;
}

/* Perl's search warns of a missing parent class, and a warning may run Perl code. So the search is
 * made from a copy of the current statement that has warnings off. */
CV *quiet_method(pTHX_ HV *stash, const char *name, STRLEN length, bool may_cache)
{
    COP statement = *PL_curcop;
    GV *method;
    statement.cop_warnings = pWARN_NONE;
    ENTER;
    SAVEVPTR(PL_curcop);
    PL_curcop = &statement;
    method = gv_fetchmeth(stash, name, length, may_cache ? 0 : -1);
    LEAVE;
    return method ? GvCV(method) : NULL;
}

/* Whether the class's `set_value` is ours: neither overridden nor redefined. */
bool has_own_set_value(pTHX_ HV *stash)
{
    const my_cxt_t *ours = looked_up(aTHX);
    CV *code = stash != ours->stash ? quiet_method(aTHX_ stash, STR_WITH_LEN("set_value"), true)
        : isGV_with_GP(ours->set_value) ? GvCV(ours->set_value)
        : NULL;
    return code && CvISXSUB(code) && body_of(code) == ours->set_value_body;
}

/* Whether %ENV is plainly without the key, as it mostly is. */
static bool lacks_variable(const HV *environment, const SV *key)
{
    const MAGIC *magic = SvMAGIC(environment);
    const HE *entry;
    if (PERL_VERSION < 18 || !HvARRAY(environment) || (magic && (magic->mg_type != PERL_MAGIC_env || magic->mg_moremagic)))
        return false;
    entry = HvARRAY(environment)[SvSHARED_HASH(key) & HvMAX(environment)];
    while (entry && HeHASH(entry) != SvSHARED_HASH(key))
        entry = HeNEXT(entry);
    return !entry;
}

/* %ENV is asked, because mod_perl sets only that. A script that empties it keeps the
 * administrator's options. */
SV *default_options(pTHX)
{
    const my_cxt_t *ours = looked_up(aTHX);
    HV *environment = GvHVn(PL_envgv);
    HE *entry = NULL;
    SV *value;
    if (PL_tainting)
        return NULL;
    if (lacks_variable(environment, ours->options_key))
        return ours->options_at_start;
    /* A locked hash dies when it is asked for a key that it lacks. */
    if (!SvREADONLY(environment) || hv_exists_ent(environment, ours->options_key, 0))
        entry = hv_fetch_ent(environment, ours->options_key, 0, 0);
    value = entry ? sv_mortalcopy(HeVAL(entry)) : NULL;
    return value && SvOK(value) ? string_copy(aTHX_ value) : ours->options_at_start;
}
