/* Runs the Perl code that a view's render asks for: ties, methods, overloading, code, tags and filters.
 * The caller has a Perl stack of its own, and holds the subject of each question. */
#include "view.h"

TT_ALWAYS_INLINE SV *reference_to(pTHX_ SV *referent)
{
    return sv_2mortal(newRV_inc(referent));
}

/* Calls with what has been pushed since the mark. A result that is its callee's own scratch value is copied. */
TT_ALWAYS_INLINE SV *result_of(pTHX_ SV *code)
{
    SV *result;
    call_sv(code, G_SCALAR);
    result = *PL_stack_sp--;
    if (LIKELY(SvTEMP(result) && !SvMAGICAL(result) && (SvPOK(result) || SvIOK(result) || SvROK(result))))
        return result;
    return readable_copy(aTHX_ result);
}

/* Making and freeing a scalar costs about as much as the rest of a call, so the job keeps a few. */
TT_ALWAYS_INLINE SV *spare_argument(pTHX_ view_job *job, size_t index)
{
    SV **spare = job->spare_arguments + index;
    if (UNLIKELY(!*spare || SvREFCNT(*spare) > 1 || SvTYPE(*spare) > SVt_PVNV || SvTHINKFIRST(*spare) || SvOOK(*spare))) {
        sv_2mortal(*spare);
        *spare = newSV_type(SVt_PVNV);
    }
    return *spare;
}

/* The glue holds the object, so its reference can simply be taken back. */
TT_ALWAYS_INLINE SV *call_on(pTHX_ view_job *job, SV *object, CV *method, bool is_operator)
{
    SV *self = spare_argument(aTHX_ job, SPARE_ARGUMENTS), *result;
    dSP;
    if (UNLIKELY(SvOK(self) || SvLEN(self) || (PERL_VERSION < 18 && Gv_AMG(SvSTASH(object))))) {
        self = reference_to(aTHX_ object);
    } else {
        SvRV_set(self, SvREFCNT_inc_simple_NN(object));
        SvROK_on(self);
    }
    PUSHMARK(SP);
    EXTEND(SP, 3);
    PUSHs(self);
    if (is_operator) {
        PUSHs(&PL_sv_undef);
        PUSHs(&PL_sv_no);
    }
    PUTBACK;
    result = result_of(aTHX_ (SV *)method);
    if (LIKELY(!SvTEMP(self) && SvREFCNT(self) == 1 && SvTYPE(self) == SVt_PVNV && SvROK(self) && SvRV(self) == object && !SvWEAKREF(self))) {
        SvROK_off(self);
        SvRV_set(self, NULL);
        SvREFCNT(object)--;
    }
    return result;
}

static SV *argument(pTHX_ view_job *job, size_t index)
{
    const size_t longest_spare = 1024;
    const tt_item item = tt_view_argument(job->render, index);
    const bool is_plain = item.kind <= TT_ITEM_FLOAT && item.length < longest_spare && !(item.marks & (TT_TAINTED | TT_BOOLEAN));
    SV *sv = is_plain && index < SPARE_ARGUMENTS && !PL_tainting ? spare_argument(aTHX_ job, index) : sv_newmortal();
    double number;
    switch (item.kind) {
    case TT_ITEM_UNDEFINED:
        SvOK_off(sv);
        break;
    case TT_ITEM_INTEGER:
        if ((IV)item.bits == (int64_t)item.bits)
            sv_setiv(sv, (IV)item.bits);
        else
            sv_setnv(sv, (NV)(int64_t)item.bits);
        break;
    case TT_ITEM_UNSIGNED:
        if ((UV)item.bits == item.bits)
            sv_setuv(sv, (UV)item.bits);
        else
            sv_setnv(sv, (NV)item.bits);
        break;
    case TT_ITEM_FLOAT:
        memcpy(&number, &item.bits, sizeof number);
        sv_setnv(sv, number);
        break;
    case TT_ITEM_TEXT:
        if (item.marks & TT_BOOLEAN) {
            sv_setsv(sv, boolSV(item.length > 0));
            break;
        }
        sv_setpvn(sv, item.length ? INT2PTR(const char *, item.bits) : "", item.length);
        /* Perl is quicker with ASCII that is not flagged. */
        if (job->modes.characters && (item.marks & TT_UTF8))
            SvUTF8_on(sv);
        else
            SvUTF8_off(sv);
        if (job->modes.taint && (item.marks & TT_TAINTED))
            SvTAINTED_on(sv);
        break;
    default:
        return reference_to(aTHX_ INT2PTR(SV *, item.bits));
    }
    return sv;
}

static SV *named_arguments(pTHX_ view_job *job, const tt_view_step *step)
{
    HV *named = newHV();
    SV *reference = sv_2mortal(newRV_noinc((SV *)named));
    size_t index;
    for (index = step->plain; index < step->count; index += 2)
        hv_store_ent(named, argument(aTHX_ job, index), newSVsv(argument(aTHX_ job, index + 1)), 0);
    return reference;
}

static SV *callback(pTHX_ const view_job *job, const tt_view_step *step)
{
    SV **kept = job->handle.site->callbacks ? av_fetch(job->handle.site->callbacks, step->index, 0) : NULL;
    /* At exit, Perl undefines every reference to an object, a blessed filter's too. */
    if (!kept || !SvROK(*kept))
        croak("Text::Tmpl::View: a tag or a filter is needed after Perl has destroyed it");
    return SvRV(*kept);
}

static SV *call_with_arguments(pTHX_ view_job *job, const tt_view_step *step, SV *code, bool takes_named)
{
    size_t index;
    dSP;
    PUSHMARK(SP);
    EXTEND(SP, (SSize_t)step->plain + 1);
    if (takes_named)
        PUSHs(named_arguments(aTHX_ job, step));
    for (index = 0; index < step->plain; index++)
        PUSHs(argument(aTHX_ job, index));
    PUTBACK;
    return result_of(aTHX_ code);
}

SV *call_tag_or_filter(pTHX_ view_job *job, const tt_view_step *step)
{
    return call_with_arguments(aTHX_ job, step, callback(aTHX_ job, step), step->kind == TT_VIEW_TAG);
}

/* UNIVERSAL's methods are no object's own, even where its class has another `can` or `isa`. */
static CV *look_up_method(pTHX_ HV *class, const char *name, size_t length)
{
    CV *code = quiet_method(aTHX_ class, name, length, false);
    HV *universal = code ? gv_stashpvs("UNIVERSAL", 0) : NULL;
    SV **common = universal ? hv_fetch(universal, name, length, 0) : NULL;
    if (memEQs(name, length, "can") || memEQs(name, length, "isa"))
        return NULL;
    return common && quiet_method(aTHX_ universal, name, length, false) == code ? NULL : code;
}

TT_ALWAYS_INLINE U32 generation_of(pTHX_ HV *class)
{
    const struct mro_meta *meta = HvMROMETA(class);
    return PL_sub_generation + meta->cache_gen + meta->pkg_gen;
}

TT_ALWAYS_INLINE bool is_for(const remembered_method *known, const HV *class, const char *name, size_t length)
{
    return known->class == class && known->length == length && memEQ(known->name, name, length);
}

TT_NEVER_INLINE CV *remember_method(pTHX_ remembered_method *known, HV *class, const char *name, size_t length)
{
    sv_2mortal((SV *)known->class);
    sv_2mortal((SV *)known->code);
    known->class = (HV *)SvREFCNT_inc_simple_NN(class);
    known->code = NULL;
    known->length = (U8)length;
    memcpy(known->name, name, length);
    known->code = (CV *)SvREFCNT_inc(look_up_method(aTHX_ class, SvPVX(newSVpvn_flags(name, length, SVs_TEMP)), length));
    known->generation = generation_of(aTHX_ class);
    return known->code;
}

/* A page asks each row for the same few methods. Each has several places, or two could push each other out on every row. */
TT_ALWAYS_INLINE CV *method_of(pTHX_ view_job *job, SV *object, const char *name, size_t length)
{
    const size_t places = 8;
    HV *class = SvOBJECT(object) ? SvSTASH(object) : NULL;
    remembered_method *known;
    size_t first, tried;
    if (UNLIKELY(!class || !HvNAME_HEK(class) || length == 0))
        return NULL;
    if (UNLIKELY(length > LONGEST_REMEMBERED_METHOD))
        return look_up_method(aTHX_ class, SvPVX(newSVpvn_flags(name, length, SVs_TEMP)), length);
    if (UNLIKELY(!job->methods))
        Newxz(job->methods, REMEMBERED_METHODS, remembered_method);
    first = PTR2UV(class) / sizeof(SV) + length + 3 * name[0] + 7 * name[length - 1];
    for (tried = 0; tried < places; tried++) {
        known = job->methods + (first + tried) % REMEMBERED_METHODS;
        if (LIKELY(is_for(known, class, name, length))) {
            if (LIKELY(known->generation == generation_of(aTHX_ class)))
                return known->code;
            break;
        }
        if (!known->class)
            break;
    }
    return remember_method(aTHX_ known, class, name, length);
}

#define HAS_METHOD(object, name) (method_of(aTHX_ job, object, STR_WITH_LEN(name)) != NULL)

/* Code that only this render still holds cannot be met again, and an iterator may bring any amount. */
static void sweep_results(pTHX_ view_job *job)
{
    HV *needed = newHV();
    HE *entry;
    hv_iterinit(job->results);
    while ((entry = hv_iternext(job->results)))
        if (SvREFCNT(mg_find(HeVAL(entry), PERL_MAGIC_ext)->mg_obj) > 1)
            hv_store(needed, HeKEY(entry), HeKLEN(entry), SvREFCNT_inc(HeVAL(entry)), 0);
    sv_2mortal((SV *)job->results);
    job->results = needed;
    job->sweep_at = 2 * HvUSEDKEYS(needed);
}

/* Each result holds its code, so that no other can get the same address. */
static SV *result_once(pTHX_ view_job *job, SV *code)
{
    const size_t few = 256;
    SV **known = job->results ? hv_fetch(job->results, (const char *)&code, sizeof code, 0) : NULL, *result;
    if (known)
        return *known;
    write_ready_output(aTHX_ job);
    if (job->has_write_failed)
        return NULL;
    PUSHMARK(PL_stack_sp);
    result = newSVsv(result_of(aTHX_ code));
    sv_magicext(result, code, PERL_MAGIC_ext, NULL, NULL, 0);
    if (!job->results)
        job->results = newHV();
    else if (HvUSEDKEYS(job->results) > job->sweep_at + few)
        sweep_results(aTHX_ job);
    hv_store(job->results, (const char *)&code, sizeof code, result, 0);
    return result;
}

/* A tied hash need not have EXISTS, so that is asked only about an undef. */
static SV *entry_of(pTHX_ const view_job *job, HV *hash, tt_text key)
{
    SV *name = newSVpvn_flags(key.bytes, key.length, SVs_TEMP), *value;
    const MAGIC *tie = SvRMAGICAL(hash) ? mg_find((SV *)hash, PERL_MAGIC_tied) : NULL;
    HE *entry;
    if (job->modes.characters)
        sv_utf8_decode(name);
    /* A restricted hash dies of a fetch of what it lacks. */
    if (!tie && SvREADONLY(hash) && !hv_exists_ent(hash, name, 0))
        return NULL;
    if (!(entry = hv_fetch_ent(hash, name, 0, 0)))
        return NULL;
    value = readable_copy(aTHX_ keep_for_statement(aTHX_ HeVAL(entry)));
    tie = SvRMAGICAL(hash) ? mg_find((SV *)hash, PERL_MAGIC_tied) : NULL;
    if (SvOK(value) || !tie)
        return value;
    if (!tie->mg_obj || !sv_isobject(tie->mg_obj) || !quiet_method(aTHX_ SvSTASH(SvRV(tie->mg_obj)), STR_WITH_LEN("EXISTS"), false))
        return NULL;
    return hv_exists_ent(hash, name, 0) ? value : NULL;
}

static SV *size_of(pTHX_ SV *container)
{
    IV size;
    if (SvTYPE(container) == SVt_PVAV)
        size = av_len((AV *)container) + 1;
    else if (SvRMAGICAL(container) && mg_find(container, PERL_MAGIC_tied)) {
        SV *scalar = hv_scalar((HV *)container);
        size = SvTRUE(scalar);
    } else
        size = HvUSEDKEYS((HV *)container);
    return sv_2mortal(newSViv(size));
}

static SV *keys_of(pTHX_ HV *hash)
{
    AV *pairs = pairs_of(aTHX_ hash), *keys = newAV();
    SV *reference = sv_2mortal(newRV_noinc((SV *)keys));
    SSize_t index;
    for (index = 0; index < AvFILLp(pairs); index += 2)
        av_push(keys, SvREFCNT_inc(string_copy(aTHX_ AvARRAY(pairs)[index])));
    return reference;
}

static bool is_true_object(pTHX_ view_job *job, SV *object)
{
    SV *reference;
    if (!HAS_METHOD(object, "(bool") && !HAS_METHOD(object, "(\"\"") && !HAS_METHOD(object, "(0+"))
        return SvTYPE(object) != SVt_PVAV || av_len((AV *)object) >= 0;
    reference = reference_to(aTHX_ object);
    return SvTRUE(reference);
}

/* Where an operator is given by a method's name, `overload` puts a stand-in of its own. */
TT_ALWAYS_INLINE bool is_operator_itself(const CV *code)
{
    const HEK *package = CvISXSUB(code) || !CvROOT(code) || !CvSTASH(code) ? NULL : HvNAME_HEK(CvSTASH(code));
    return package && !memEQs(HEK_KEY(package), HEK_LEN(package), "overload");
}

/* Calling an object's `""` costs half of what Perl's way to it does. */
static SV *string_of(pTHX_ view_job *job, SV *object)
{
    CV *operator = method_of(aTHX_ job, object, STR_WITH_LEN("(\"\""));
    SV *result;
    if (!operator || !is_operator_itself(operator))
        return operator || SvTYPE(object) == SVt_REGEXP ? string_copy(aTHX_ reference_to(aTHX_ object)) : NULL;
    result = call_on(aTHX_ job, object, operator, true);
    if (LIKELY(is_bare_string(result) && !SvIOK(result)))
        return result;
    /* An object that gives itself stands for its address. */
    if (SvROK(result) && SvRV(result) == object)
        return sv_2mortal(newSVpvf("%s=%s(0x%" UVxf ")", sv_reftype(object, 1), sv_reftype(object, 0), PTR2UV(object)));
    return string_copy(aTHX_ result);
}

static SV *rows_of(pTHX_ view_job *job, SV *object)
{
    if (HAS_METHOD(object, "fetchrow_hashref") || HAS_METHOD(object, "next"))
        return &PL_sv_yes;
    if (HAS_METHOD(object, "(@{}")) {
        SV *list = readable_copy(aTHX_ amagic_deref_call(reference_to(aTHX_ object), to_av_amg));
        return SvROK(list) && SvTYPE(SvRV(list)) == SVt_PVAV ? list : NULL;
    }
    return SvTYPE(object) == SVt_PVAV ? reference_to(aTHX_ object) : NULL;
}

/* Loops nest, so the iterator at hand is nearly always the last of those under way. */
static SV *pull_row(pTHX_ view_job *job, SV *iterator)
{
    SSize_t at;
    SV *row;
    bool is_first;
    if (!job->iterators)
        job->iterators = newAV();
    /* The first row may be long in coming. */
    if (AvFILLp(job->iterators) < 0)
        write_ready_output(aTHX_ job);
    if (job->has_write_failed)
        return NULL;
    for (at = AvFILLp(job->iterators); at >= 0 && AvARRAY(job->iterators)[at] != iterator; at--)
        continue;
    if ((is_first = at < 0)) {
        av_push(job->iterators, SvREFCNT_inc_simple_NN(iterator));
        at = AvFILLp(job->iterators);
    }
    if ((row = next_row(aTHX_ iterator, is_first)))
        return row;
    AvARRAY(job->iterators)[at] = AvARRAY(job->iterators)[AvFILLp(job->iterators)];
    AvARRAY(job->iterators)[AvFILLp(job->iterators)] = iterator;
    sv_2mortal(av_pop(job->iterators));
    return NULL;
}

/* A question about a container is checked against its type: an answer may have gone to another question
 * than it was meant for, if Perl code has changed the data in between. */
SV *answer_question(pTHX_ view_job *job, const tt_view_step *step)
{
    SV *subject = (SV *)step->subject, **item;
    const svtype type = subject ? SvTYPE(subject) : SVt_NULL;
    CV *method;
    switch (step->request) {
    case TT_ASK_METHOD:
        method = method_of(aTHX_ job, subject, step->key.bytes, step->key.length);
        return method ? call_on(aTHX_ job, subject, method, false) : NULL;
    case TT_ASK_HAS_METHOD:
        return method_of(aTHX_ job, subject, step->key.bytes, step->key.length) ? &PL_sv_yes : NULL;
    case TT_ASK_FETCH:
        return readable_copy(aTHX_ subject);
    case TT_ASK_RESULT:
        return result_once(aTHX_ job, subject);
    case TT_ASK_RESULT_FOR_LOOP:
    case TT_ASK_NAMED_ROWS:
        write_ready_output(aTHX_ job);
        return job->has_write_failed ? NULL : call_with_arguments(aTHX_ job, step, subject ? subject : callback(aTHX_ job, step), true);
    case TT_ASK_ENTRY:
        return type == SVt_PVHV ? entry_of(aTHX_ job, (HV *)subject, step->key) : NULL;
    case TT_ASK_ITEM:
        item = type == SVt_PVAV ? av_fetch((AV *)subject, step->index, 0) : NULL;
        return item ? readable_copy(aTHX_ keep_for_statement(aTHX_ *item)) : NULL;
    case TT_ASK_SIZE:
        return type == SVt_PVAV || type == SVt_PVHV ? size_of(aTHX_ subject) : NULL;
    case TT_ASK_KEYS:
        return type == SVt_PVHV ? keys_of(aTHX_ (HV *)subject) : NULL;
    case TT_ASK_TRUTH:
        return is_true_object(aTHX_ job, subject) ? &PL_sv_yes : NULL;
    case TT_ASK_TEXT:
        return string_of(aTHX_ job, subject);
    case TT_ASK_CLASS:
        return SvOBJECT(subject) && HvNAME_HEK(SvSTASH(subject)) ? sv_2mortal(newSVhek(HvNAME_HEK(SvSTASH(subject)))) : NULL;
    case TT_ASK_ROWS:
        return rows_of(aTHX_ job, subject);
    case TT_ASK_NEXT_ROW:
        return pull_row(aTHX_ job, subject);
    case TT_ASK_JSON:
        method = method_of(aTHX_ job, subject, STR_WITH_LEN("TO_JSON"));
        return method ? call_on(aTHX_ job, subject, method, false) : NULL;
    }
    return NULL;
}

void forget_answers(pTHX_ view_job *job)
{
    SSize_t index;
    for (index = job->iterators ? AvFILLp(job->iterators) : -1; index >= 0; index--)
        finish_iterator(aTHX_ AvARRAY(job->iterators)[index]);
    for (index = 0; index <= SPARE_ARGUMENTS; index++)
        SvREFCNT_dec(job->spare_arguments[index]);
    SvREFCNT_dec(job->iterators);
    SvREFCNT_dec(job->results);
    for (index = 0; job->methods && index < REMEMBERED_METHODS; index++) {
        SvREFCNT_dec(job->methods[index].class);
        SvREFCNT_dec(job->methods[index].code);
    }
}
