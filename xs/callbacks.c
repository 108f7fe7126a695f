/* Calls a script's code for a render: handlers, filters, methods, lazy data and iterators. */
#include "glue.h"
#include "recycle.h"

#define MY_CXT_KEY "Text::Tmpl::_arguments"
typedef recycled_scalars my_cxt_t;
START_MY_CXT

typedef struct {
    const tt_handle *handle;
    tt_render *render;
    const tt_request *request;
    tt_tree_modes modes;
    recycled_scalars *store;
    SV *borrowed[RECYCLED_SCALARS];
} call;

void callbacks_boot(pTHX)
{
    MY_CXT_INIT;
    Zero(&MY_CXT, 1, my_cxt_t);
}

void callbacks_clone(pTHX)
{
    MY_CXT_CLONE;
    Zero(&MY_CXT, 1, my_cxt_t);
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
    return new_handle(aTHX_ c->handle, c->request->context, stash);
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
        result = string_copy(aTHX_ result);
    } else if (!is_printable(aTHX_ c, result)) {
        return;
    }
    text = text_of(aTHX_ result);
    text.marks |= raw ? TT_RAW : 0;
    if (c->handle->site->tree)
        tt_render_answer_text(c->render, c->handle->site->tree, &text);
}

static void store_result(pTHX_ call *c, SV *result)
{
    if (c->handle->site->tree)
        fill(aTHX_ c->handle, c->request->context, c->request->name, result);
}

static void pull_row(pTHX_ call *c)
{
    SV *iterator = callback(aTHX_ c), *row;
    const char *method = iterator_method(aTHX_ iterator);
    dSP;
    mXPUSHs(newRV_inc(iterator));
    PUTBACK;
    call_method(method ? method : "next", G_SCALAR);
    row = *PL_stack_sp--;
    row = sv_mortalcopy(row);
    if (!SvOK(row))
        return;
    store_result(aTHX_ c, row);
    if (c->handle->site->tree)
        tt_render_answer_row(c->render, c->handle->site->tree);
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
    case TT_CALL_TAG_METHOD:
    case TT_CALL_FILTER_METHOD:
        code = find_method(aTHX_ c, kind == TT_CALL_FILTER_METHOD ? "filter_" : "tag_");
        if (!code || kind == TT_FIND_TAG_METHOD) {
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
    dMY_CXT;
    call c = { handle, render, request, tt_modes(handle->site->tree), &MY_CXT, { NULL } };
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
