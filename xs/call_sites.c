/* Calls our methods in one Perl operation instead of two.
 *
 * Perl's own way to a method costs more than `set_value` does: a general hash lookup, a scope, and a
 * copy of each computed argument. So the first call from a place in a script points that place's
 * method operation at `call_directly`. Any other class or code there still goes Perl's way. */
#include "glue.h"

#if PERL_VERSION >= 22 && !defined(PERL_RC_STACK) && !defined(PERL_DEBUG_READONLY_OPS)

static XSPROTO(adopt_and_call);

/* The value under a name that Perl has compiled, which is known by its address; or NULL. */
TT_ALWAYS_INLINE SV *value_under(const HV *table, const SV *name)
{
    const HE *entry;
    if (UNLIKELY(!table || !HvARRAY(table) || !SvIsCOW_shared_hash(name)))
        return NULL;
    entry = HvARRAY(table)[SvSHARED_HASH(name) & HvMAX(table)];
    while (entry && HeKEY(entry) != SvPVX_const(name))
        entry = HeNEXT(entry);
    return entry ? HeVAL(entry) : NULL;
}

TT_ALWAYS_INLINE HV *class_of(pTHX_ const SV *self)
{
    const SV *address;
    if (LIKELY((SvFLAGS(self) & (SVs_GMG | SVf_ROK)) == SVf_ROK))
        return SvOBJECT(SvRV(self)) ? SvSTASH(SvRV(self)) : NULL;
    address = SvGMAGICAL(self) ? NULL : value_under(PL_stashcache, self);
    return address ? INT2PTR(HV *, SvIVX(address)) : NULL;
}

/* What Perl's method operation finds without a search, or NULL. */
TT_ALWAYS_INLINE CV *cached_method(pTHX_ const SV *self, const SV *name)
{
    HV *class = class_of(aTHX_ self);
    const GV *glob = (const GV *)value_under(class, name);
    if (UNLIKELY(!glob || !isGV(glob)))
        return NULL;
    return !GvCVGEN(glob) || GvCVGEN(glob) == PL_sub_generation + HvMROMETA(class)->cache_gen ? GvCV(glob) : NULL;
}

static OP *call_directly(pTHX)
{
    const SSize_t mark = TOPMARK;
    const SV *self = PL_stack_base + mark < PL_stack_sp ? PL_stack_base[mark + 1] : NULL;
    CV *method = self ? cached_method(aTHX_ self, cMETHOPx_meth(PL_op)) : NULL;
    const I32 saved = PL_savestack_ix;
    OP *const call = PL_op->op_next;
    if (UNLIKELY(!method || !CvISXSUB(method) || CvXSUB(method) != adopt_and_call))
        return PL_ppaddr[OP_METHOD_NAMED](aTHX);
    PL_op = call;
    ((XSUBADDR_t)CvXSUBANY(method).any_dxptr)(aTHX_ method);
    LEAVE_SCOPE(saved);
    PL_op = call;
    if ((call->op_flags & OPf_WANT) != OPf_WANT_VOID && PL_stack_sp == PL_stack_base + mark && GIMME_V == G_SCALAR)
        *++PL_stack_sp = &PL_sv_undef;
    return call->op_next;
}

/* Perl refuses to assign to a method's result, and may find out only when the call runs. */
static bool may_be_assigned_to(const OP *call)
{
    return (call->op_private & OPpLVAL_INTRO) && !((call->op_private & OPpENTERSUB_INARGS) && (call->op_flags & OPf_WANT));
}

/* A place that a debugger, a profiler or another module has taken over is left alone. */
static void adopt_call_site(pTHX_ const OP *call)
{
    OP *last;
    if (!call || call->op_type != OP_ENTERSUB || call->op_ppaddr != PL_ppaddr[OP_ENTERSUB] || PL_perldb
        || (call->op_flags & (OPf_KIDS | OPf_STACKED)) != (OPf_KIDS | OPf_STACKED)
        || (call->op_private & OPpENTERSUB_DB) || may_be_assigned_to(call))
        return;
    for (last = cUNOPx(call)->op_first; OpHAS_SIBLING(last); last = OpSIBLING(last))
        continue;
    if (last->op_type == OP_METHOD_NAMED && last->op_next == call && last->op_ppaddr == PL_ppaddr[OP_METHOD_NAMED])
        last->op_ppaddr = call_directly;
}

static XSPROTO(adopt_and_call)
{
    adopt_call_site(aTHX_ PL_op);
    ((XSUBADDR_t)CvXSUBANY(cv).any_dxptr)(aTHX_ cv);
}

void allow_direct_calls(CV *method)
{
    CvXSUBANY(method).any_dxptr = (DESTRUCTORFUNC_t)CvXSUB(method);
    CvXSUB(method) = adopt_and_call;
}

XSUBADDR_t body_of(const CV *method)
{
    return CvXSUB(method) == adopt_and_call ? (XSUBADDR_t)CvXSUBANY(method).any_dxptr : CvXSUB(method);
}

#else

void allow_direct_calls(CV *method)
{
    PERL_UNUSED_ARG(method);
}

XSUBADDR_t body_of(const CV *method)
{
    return CvXSUB(method);
}

#endif
