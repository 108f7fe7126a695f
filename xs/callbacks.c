/* Calls a script's code for a render: handlers, filters, methods, lazy data and iterators. */
#include "glue.h"
#include "recycle.h"

#define MY_CXT_KEY "Text::Tmpl::_arguments"
typedef struct {
#ifdef USE_ITHREADS
    PerlInterpreter *owner;
#endif
    recycled_scalars store;
} my_cxt_t;
START_MY_CXT

typedef struct {
    const tt_handle *handle;
    tt_render *render;
    const tt_request *request;
    tt_tree_modes modes;
    recycled_scalars *store;
    SV *borrowed[RECYCLED_SCALARS];
} call;

static recycled_scalars *start_store(pTHX_ my_cxt_t *kept)
{
    Zero(kept, 1, my_cxt_t);
#ifdef USE_ITHREADS
    kept->owner = aTHX;
#endif
    return &kept->store;
}

void callbacks_boot(pTHX)
{
    MY_CXT_INIT;
    start_store(aTHX_ &MY_CXT);
}

/* A new thread starts with its parent's, and another package's CLONE may render before our own. */
TT_ALWAYS_INLINE recycled_scalars *own_store(pTHX)
{
    dMY_CXT;
#ifdef USE_ITHREADS
    if (UNLIKELY(MY_CXT.owner != aTHX)) {
        MY_CXT_CLONE;
        return start_store(aTHX_ &MY_CXT);
    }
#endif
    return &MY_CXT.store;
}

/* Now, because the parent may end first. */
void callbacks_clone(pTHX)
{
    (void)own_store(aTHX);
}

TT_ALWAYS_INLINE SV *argument(pTHX_ call *c, size_t index)
{
    const tt_text text = tt_render_argument(c->render, index);
    if (text.bytes && index < RECYCLED_SCALARS && !c->modes.characters && !PL_tainting)
        return c->borrowed[index] = take_scalar(aTHX_ c->store, index, text);
    return scalar_of(aTHX_ text, c->modes.characters, c->modes.taint && c->request->is_tainted);
}

static SV *named_arguments(pTHX_ call *c)
{
    HV *named = newHV();
    SV *reference = sv_2mortal(newRV_noinc((SV *)named));
    size_t index;
    for (index = c->request->plain; index < c->request->count; index += 2)
        hv_store_ent(named, argument(aTHX_ c, index), newSVsv(argument(aTHX_ c, index + 1)), 0);
    return reference;
}

/* Pushes `first`, if there is one, the plain arguments from `from`, and any named ones. */
static void push_arguments(pTHX_ call *c, SV *first, size_t from)
{
    dSP;
    if (first)
        XPUSHs(first);
    for (; from < c->request->plain; from++)
        XPUSHs(argument(aTHX_ c, from));
    if (c->request->count > c->request->plain)
        XPUSHs(named_arguments(aTHX_ c));
    PUTBACK;
}

/* The code or the iterator. The script may replace it while it runs, hence the extra reference. */
static SV *callback(pTHX_ call *c)
{
    SV **kept = av_fetch(c->handle->site->callbacks, c->request->callback, 0);
    /* At exit, Perl undefines every reference to an object, a blessed handler's too. */
    if (!kept || !SvROK(*kept))
        croak("Text::Tmpl: a handler is needed after Perl has destroyed it");
    return keep_for_statement(aTHX_ SvRV(*kept));
}

static SV *find_method(pTHX_ call *c, const char *prefix)
{
    const tt_text name = tt_render_argument(c->render, 0);
    HV *stash = SvOBJECT(c->handle->object) ? SvSTASH(c->handle->object) : NULL;
    SV *spelling = sv_2mortal(newSVpv(prefix, 0));
    CV *method;
    sv_catpvn(spelling, name.bytes, name.length);
    /* Nothing is cached in the class: a visitor may have chosen the name. */
    method = stash && name.length < 256 ? quiet_method(aTHX_ stash, SvPVX(spelling), SvCUR(spelling), false) : NULL;
    if (!method) {
        tt_render_answer_no_method(c->render, c->handle->site->tree);
        return NULL;
    }
    return keep_for_statement(aTHX_ (SV *)method);
}

static SV *context_object(pTHX_ call *c, HV *stash)
{
    return lend_handle(aTHX_ c->handle, c->request->context, stash);
}

/* Calls with what has been pushed since the mark. */
static SV *result_of(pTHX_ SV *code)
{
    call_sv(code, G_SCALAR);
    return *PL_stack_sp--;
}

/* Before Perl 5.18 a tainted scalar has only private flags, so 0.33 drops it. The options do not. */
TT_ALWAYS_INLINE bool is_printable(pTHX_ const call *c, SV *result)
{
    if (PERL_VERSION < 18 && (c->modes.taint || c->modes.extended) && SvTAINTED(result))
        return SvPOKp(result) || (c->modes.extended && SvNIOKp(result));
    return SvPOK(result) || (c->modes.extended && SvNIOK(result));
}

static void answer_text(pTHX_ call *c, SV *result, bool takes_anything)
{
    const bool raw = is_raw(result);
    tt_text text;
    if (raw || takes_anything) {
        result = sv_mortalcopy(raw ? SvRV(result) : result);
        if (!SvOK(result))
            return;
        result = string_copy(aTHX_ without_locale(aTHX_ result));
    } else if (!is_printable(aTHX_ c, result)) {
        return;
    }
    text = text_of(aTHX_ without_locale(aTHX_ result));
    text.marks |= raw ? TT_RAW : 0;
    if (c->handle->site->tree)
        tt_render_answer_text(c->render, c->handle->site->tree, &text);
}

static void store_result(pTHX_ call *c, SV *result)
{
    if (c->handle->site->tree)
        fill(aTHX_ c->handle, c->request->context, c->request->name, result);
}

/* A mortal copy of what the object's method returns. */
static SV *ask(pTHX_ SV *object, const char *method, I32 flags)
{
    SV *result;
    dSP;
    PUSHSTACKi(PERLSI_MAGIC);
    PUSHMARK(SP);
    mXPUSHs(newRV_inc(object));
    PUTBACK;
    call_method(method, G_SCALAR | flags);
    result = *PL_stack_sp--;
    result = sv_mortalcopy(result);
    POPSTACK;
    return result;
}

/* Dies if this method of Text::Tmpl::Statement finds fault. */
static void check_statement(pTHX_ SV *statement, const char *check)
{
    SV *class = load_part(aTHX_ "Statement"), *fault;
    dSP;
    TT_BEGIN_CALL;
    XPUSHs(class);
    mXPUSHs(newRV_inc(statement));
    PUTBACK;
    call_method(check, G_SCALAR);
    SPAGAIN;
    fault = POPs;
    if (SvOK(fault)) {
        fail_with(TT_EBADARG, SvPV_nolen(fault));
        tt_set_error_is_characters(SvUTF8(fault));
        croak_sv(last_headline(aTHX));
    }
    TT_END_CALL;
}

SV *next_row(pTHX_ SV *iterator, bool is_first)
{
    const char *method = iterator_method(aTHX_ keep_for_statement(aTHX_ iterator));
    const bool is_statement = method && strNE(method, "next");
    SV *row;
    if (is_statement && is_first)
        check_statement(aTHX_ iterator, "_fault_at_start");
    row = ask(aTHX_ iterator, method ? method : "next", 0);
    if (SvOK(row))
        return row;
    if (is_statement)
        check_statement(aTHX_ iterator, "_fault_at_end");
    return NULL;
}

void finish_iterator(pTHX_ SV *iterator)
{
    const char *method = iterator_method(aTHX_ iterator);
    /* At exit the statement's driver may have gone first. */
    if (PL_dirty || !method || strEQ(method, "next")
        || !quiet_method(aTHX_ SvSTASH(iterator), STR_WITH_LEN("finish"), false))
        return;
    ENTER;
    SAVETMPS;
    KEEPING_ERRNO(ask(aTHX_ iterator, "finish", G_EVAL | G_KEEPERR));
    FREETMPS;
    LEAVE;
}

/* The engine lets go of an iterator when its loop ends, however it ends. So the site's reference
 * to one that has been started carries this magic. */
#define HAS_ENDED 1 /* in `mg_private` */

static int finish_if_left_early(pTHX_ SV *kept, MAGIC *reading)
{
    PERL_UNUSED_ARG(kept);
    if (!PL_dirty && reading->mg_private != HAS_ENDED)
        finish_iterator(aTHX_ reading->mg_obj);
    return 0;
}

static MGVTBL reading_magic = { NULL, NULL, NULL, NULL, finish_if_left_early, NULL, NULL, NULL };

static void pull_row(pTHX_ call *c)
{
    SV *iterator = callback(aTHX_ c), *row;
    SV *kept = keep_for_statement(aTHX_ *av_fetch(c->handle->site->callbacks, c->request->callback, 0));
    MAGIC *reading = SvTYPE(kept) >= SVt_PVMG ? mg_findext(kept, PERL_MAGIC_ext, &reading_magic) : NULL;
    const bool is_first = !reading;
    (void)POPMARK;
    if (is_first)
        reading = sv_magicext(kept, iterator, PERL_MAGIC_ext, &reading_magic, NULL, 0);
    if (!(row = next_row(aTHX_ iterator, is_first))) {
        reading->mg_private = HAS_ENDED;
        return;
    }
    store_result(aTHX_ c, row);
    if (c->handle->site->tree)
        tt_render_answer_row(c->render, c->handle->site->tree);
}

static void call_rows_method(pTHX_ call *c)
{
    SV *code = find_method(aTHX_ c, "rows_");
    dSP;
    if (!code) {
        (void)POPMARK;
        return;
    }
    XPUSHs(context_object(aTHX_ c, SvSTASH(c->handle->object)));
    XPUSHs(named_arguments(aTHX_ c));
    PUTBACK;
    store_result(aTHX_ c, result_of(aTHX_ code));
}

static void dispatch(pTHX_ call *c)
{
    const tt_request_kind kind = c->request->kind;
    SV *code;
    switch (kind) {
    case TT_CALL_SIMPLE:
        push_arguments(aTHX_ c, context_object(aTHX_ c, base_stash(aTHX)), 0);
        answer_text(aTHX_ c, result_of(aTHX_ callback(aTHX_ c)), false);
        break;
    case TT_CALL_PAIR:
        push_arguments(aTHX_ c, context_object(aTHX_ c, base_stash(aTHX)), 0);
        result_of(aTHX_ callback(aTHX_ c));
        break;
    case TT_CALL_FILTER:
        push_arguments(aTHX_ c, NULL, 1);
        answer_text(aTHX_ c, result_of(aTHX_ callback(aTHX_ c)), true);
        break;
    case TT_FIND_TAG_METHOD:
    case TT_FIND_FILTER_METHOD:
    case TT_FIND_ROWS_METHOD:
        find_method(aTHX_ c, kind == TT_FIND_TAG_METHOD ? "tag_" : kind == TT_FIND_FILTER_METHOD ? "filter_" : "rows_");
        (void)POPMARK;
        break;
    case TT_CALL_ROWS_METHOD:
        call_rows_method(aTHX_ c);
        break;
    case TT_CALL_TAG_METHOD:
    case TT_CALL_FILTER_METHOD:
        code = find_method(aTHX_ c, kind == TT_CALL_FILTER_METHOD ? "filter_" : "tag_");
        if (!code) {
            (void)POPMARK;
            break;
        }
        push_arguments(aTHX_ c, context_object(aTHX_ c, SvSTASH(c->handle->object)), kind == TT_CALL_FILTER_METHOD);
        answer_text(aTHX_ c, result_of(aTHX_ code), kind == TT_CALL_FILTER_METHOD);
        break;
    case TT_PULL_ROW:
        pull_row(aTHX_ c);
        break;
    default:
        if (kind != TT_CALL_CODE)
            push_arguments(aTHX_ c, NULL, kind == TT_CALL_QUERY ? 1 : c->request->plain);
        store_result(aTHX_ c, result_of(aTHX_ callback(aTHX_ c)));
    }
}

bool delegate(pTHX_ const char *function, SV **arguments, I32 count)
{
    bool is_true;
    SV *result;
    I32 index;
    dSP;
    TT_BEGIN_CALL;
    for (index = 0; index < count; index++)
        XPUSHs(arguments[index]);
    PUTBACK;
    call_pv(function, G_SCALAR);
    SPAGAIN;
    result = POPs;
    is_true = SvTRUE(result);
    TT_END_CALL;
    return is_true;
}

void serve_request(pTHX_ const tt_handle *handle, tt_render *render, const tt_request *request)
{
    call c = { handle, render, request, tt_modes(handle->site->tree), own_store(aTHX), { NULL } };
    size_t index;
    dSP;
    TT_BEGIN_CALL;
    PUTBACK;
    dispatch(aTHX_ &c);
    for (index = 0; index < RECYCLED_SCALARS; index++)
        if (c.borrowed[index])
            return_scalar(c.store, index, c.borrowed[index]);
    SPAGAIN;
    TT_END_CALL;
    /* An endless run of lazy rows must not pile up their code until the render ends. */
    if (request->kind >= TT_CALL_CODE && handle->site->tree)
        tidy(aTHX_ handle);
}
