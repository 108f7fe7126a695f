/* HTML::Chunks' output. Its methods are in Perl, and a subclass may override any. Where a class has
 * the stock ones and the data is plain, this file does their work without calling them. */
#include "glue.h"

/* Only its address matters. */
static MGVTBL stock_magic;

typedef struct {
    host host;
    HV *engine;
    SV **extra;
    size_t extra_count;
    /* Whether the stock methods look up values: -1 until it is known, and again after Perl code. */
    int has_stock_lookup;
    /* The data stack, if it is known: from when this call adds to it until a method runs. */
    AV *stack;
} chunk_host;

void mark_stock(pTHX_ CV *code, stock_kind kind)
{
    sv_magicext((SV *)code, NULL, PERL_MAGIC_ext, &stock_magic, NULL, 0)->mg_private = kind;
}

/* May run Perl code: the search warns of a missing parent class. */
static stock_kind stock_method(pTHX_ HV *engine, const char *name)
{
    GV *method = gv_fetchmeth(SvSTASH(engine), name, strlen(name), 0);
    SV *code = method ? (SV *)GvCV(method) : NULL;
    const MAGIC *mark = code ? mg_findext(code, PERL_MAGIC_ext, &stock_magic) : NULL;
    return mark ? (stock_kind)mark->mg_private : NOT_STOCK;
}

/* The array or hash behind a reference, if reading it can neither run code nor die. */
static SV *plain(pTHX_ SV *reference, svtype type)
{
    SV *referent = reference && SvROK(reference) && !SvGMAGICAL(reference) ? SvRV(reference) : NULL;
    if (!referent || SvTYPE(referent) != type || SvREADONLY(referent) || SvAMAGIC(reference))
        return NULL;
    return SvRMAGICAL(referent) && mg_find(referent, PERL_MAGIC_tied) ? NULL : referent;
}

static SV *field(pTHX_ HV *engine, const char *name)
{
    const tt_text key = { name, strlen(name), 0 };
    return hash_entry(aTHX_ engine, key);
}

static bool is_plain_engine(HV *engine)
{
    return !SvRMAGICAL(engine) && !SvREADONLY(engine);
}

/* What the stock getDataValue returns, or NULL if it takes Perl to tell. */
static SV *plain_value(pTHX_ chunk_host *h, tt_text name)
{
    SV *value = NULL;
    AV *stack = h->stack;
    SSize_t level;
    if (h->has_stock_lookup < 0)
        h->has_stock_lookup = stock_method(aTHX_ h->engine, "outputData")
                              && stock_method(aTHX_ h->engine, "getDataValue");
    if (!h->has_stock_lookup || !is_plain_engine(h->engine))
        return NULL;
    if (!stack && !(stack = (AV *)plain(aTHX_ field(aTHX_ h->engine, "dataStack"), SVt_PVAV)))
        return NULL;
    for (level = AvFILLp(stack); level >= 0; level--) {
        HV *data = (HV *)plain(aTHX_ AvARRAY(stack)[level], SVt_PVHV);
        SV *cascade;
        if (!data)
            return NULL;
        if ((value = hash_entry(aTHX_ data, name)))
            break;
        cascade = field(aTHX_ h->engine, "cascade");
        if (cascade && !is_inert(cascade))
            return NULL;
        if (!cascade || !SvTRUE(cascade))
            break;
    }
    if (!value || (is_inert(value) && !inert_text(aTHX_ value).length))
        value = field(aTHX_ h->engine, "default");
    return !value ? &PL_sv_undef : is_inert(value) ? value : NULL;
}

/* Calls a method of the engine, or a function that takes it first, with these and the extra
 * arguments. `second` may be NULL. Returns a mortal copy of the result. */
static SV *call_engine(pTHX_ chunk_host *h, const char *name, SV *first, SV *second)
{
    SV *result;
    size_t index;
    bool has_room;
    dSP;
    KEEPING_ERRNO(has_room = tt_stack_has_room());
    if (!has_room)
        die_of_last_error(aTHX);
    h->has_stock_lookup = -1;
    h->stack = NULL;
    TT_BEGIN_CALL;
    mXPUSHs(newRV_inc((SV *)h->engine));
    XPUSHs(first);
    if (second)
        XPUSHs(second);
    for (index = 0; index < h->extra_count; index++)
        XPUSHs(h->extra[index]);
    PUTBACK;
    if (strchr(name, ':'))
        call_pv(name, G_SCALAR);
    else
        call_method(name, G_SCALAR);
    SPAGAIN;
    result = newSVsv(POPs);
    TT_END_CALL;
    return sv_2mortal(result);
}

static SV *value_in_condition(pTHX_ chunk_host *h, SV *name)
{
    SV *value = plain_value(aTHX_ h, text_of(aTHX_ name));
    if (!value)
        return call_engine(aTHX_ h, "Text::Tmpl::Dialect::Condition::value_of", name, NULL);
    return new_scalar(aTHX_ inert_text(aTHX_ value), SvTAINTED(value));
}

#define CHECKS_PUT_OFF "Text::Tmpl::Dialect::signal checks put off"

/* Inside Safe's compartment a signal's handler cannot be found by its name, and its `die` would fail
 * only the condition. So a signal waits for the condition's end, unless that is slow in coming. */
static void put_off_signals(pTHX)
{
    const IV most_checks = 200000;
    SV *checks = *hv_fetchs(PL_modglobal, CHECKS_PUT_OFF, 1);
    sv_inc(checks);
    if (SvIV(checks) > most_checks) {
        sv_setiv(checks, 0);
        Perl_despatch_signals(aTHX);
    }
}

static void restore_signals(pTHX_ void *unused)
{
    PERL_UNUSED_ARG(unused);
    if (PL_signalhook == put_off_signals)
        PL_signalhook = Perl_despatch_signals;
    if (PL_sig_pending)
        (void)hv_delete(PL_modglobal, CHECKS_PUT_OFF, sizeof CHECKS_PUT_OFF - 1, G_DISCARD);
}

static bool holds(pTHX_ chunk_host *h, const tt_question *question)
{
    bool is_true;
    size_t index;
    dSP;
    TT_BEGIN_CALL;
    XPUSHs(new_scalar(aTHX_ question->text, false));
    for (index = 0; index < question->text_count; index++) {
        SV *name = new_scalar(aTHX_ question->texts[index], false);
        SV *value;
        PUTBACK;
        value = value_in_condition(aTHX_ h, name);
        XPUSHs(name);
        XPUSHs(value);
    }
    PUTBACK;
    if (PL_signalhook == Perl_despatch_signals) {
        PL_signalhook = put_off_signals;
        SAVEDESTRUCTOR_X(restore_signals, NULL);
    }
    call_pv("Text::Tmpl::Dialect::Condition::holds", G_SCALAR);
    SPAGAIN;
    is_true = SvTRUE(TOPs);
    (void)POPs;
    TT_END_CALL;
    return is_true;
}

static void serve(pTHX_ host *host, const tt_question *question, tt_answer *answer)
{
    chunk_host *h = (chunk_host *)host;
    SV *value;
    switch (question->need) {
    case TT_NEED_VALUE:
        if ((value = plain_value(aTHX_ h, question->text)))
            answer_text(aTHX_ host, value, answer);
        break;
    case TT_NEED_TEST:
        answer->found = TT_FOUND_TRUTH;
        answer->number = holds(aTHX_ h, question);
        break;
    default:
        call_engine(aTHX_ h, "outputData", new_scalar(aTHX_ question->text, false), NULL);
    }
}

/* The first argument is the engine, and those from `first_extra` on are for its routines. */
static chunk_host new_host(pTHX_ SV **arguments, size_t count, size_t first_extra)
{
    chunk_host h = { { serve, false, false }, NULL, arguments + first_extra, 0, -1, NULL };
    SV *self = count ? fetched(aTHX_ arguments[0]) : NULL;
    size_t index;
    if (!self || !SvROK(self) || !SvOBJECT(SvRV(self)) || SvTYPE(SvRV(self)) != SVt_PVHV)
        croak("HTML::Chunks needs an object, from new, to print with");
    h.engine = (HV *)keep_for_statement(aTHX_ SvRV(self));
    h.extra_count = count > first_extra ? count - first_extra : 0;
    for (index = 0; index < h.extra_count; index++)
        keep_for_statement(aTHX_ h.extra[index]);
    return h;
}

static void render(pTHX_ chunk_host *h, tt_system system, SV *text)
{
    SV *arguments[] = { text, boolSV(has_record_separator(aTHX)) };
    run_job(aTHX_ &h->host, system, arguments, 2);
}

/* outputBasicChunk(engine, text or a reference to it, extra...) */
void output_basic_chunk(pTHX_ tt_system system, SV **arguments, size_t count)
{
    chunk_host h = new_host(aTHX_ arguments, count, 2);
    SV *text = count > 1 ? fetched(aTHX_ arguments[1]) : NULL;
    if (!text)
        return;
    if (SvROK(text) && SvTYPE(SvRV(text)) >= SVt_PVAV)
        croak("A chunk is a string, or a reference to one");
    ENTER;
    render(aTHX_ &h, system, SvROK(text) ? SvRV(text) : text);
    LEAVE;
}

/* The named chunk's text, or NULL. */
static SV *find_chunk(pTHX_ HV *engine, SV *name)
{
    SV *chunks = fetched(aTHX_ field(aTHX_ engine, "chunk"));
    if (!chunks || !SvROK(chunks) || SvTYPE(SvRV(chunks)) != SVt_PVHV)
        return NULL;
    chunks = SvRV(chunks);
    if (name && !is_inert(name)) {
        keep_for_statement(aTHX_ chunks);
        name = string_copy(aTHX_ sv_mortalcopy(name));
    }
    return fetched(aTHX_ hash_entry(aTHX_ (HV *)chunks, inert_text(aTHX_ name)));
}

/* output(engine, name, data, extra...), which returns its data as the original does. */
SV *output_chunk(pTHX_ SV **arguments, size_t count)
{
    chunk_host h = new_host(aTHX_ arguments, count, 3);
    SV *data = count > 2 ? sv_mortalcopy(arguments[2]) : &PL_sv_undef;
    const bool is_stock = is_plain_engine(h.engine) && stock_method(aTHX_ h.engine, "outputAsChunk");
    const stock_kind basic = is_stock ? stock_method(aTHX_ h.engine, "outputBasicChunk") : NOT_STOCK;
    /* No Perl code runs between finding the text and compiling it. */
    SV *text = find_chunk(aTHX_ h.engine, count > 1 ? arguments[1] : NULL);
    AV *stack = basic ? (AV *)plain(aTHX_ field(aTHX_ h.engine, "dataStack"), SVt_PVAV) : NULL;
    if (!stack || !text || !SvROK(data))
        return call_engine(aTHX_ &h, "outputAsChunk", sv_2mortal(newRV_noinc(text ? newSVsv(text) : newSV(0))), data);
    ENTER;
    av_push(stack, SvREFCNT_inc_simple_NN(data));
    SAVEADELETE(stack, AvFILLp(stack));
    h.stack = stack;
    render(aTHX_ &h, basic == STOCK ? TT_CHUNK : TT_CONDITIONAL_CHUNK, text);
    LEAVE;
    return data;
}
