/* Drives a view's render, and keeps alive what the engine reads in place.
 *
 * The engine has returned before any Perl code runs. It then names the values that it will use
 * again, and each gets a count of ours until it is named no more. */
#include "view.h"

/* Perl code may run as each is freed, and may render in turn. */
static void end_job(pTHX_ void *pointer)
{
    view_job job = *(view_job *)pointer;
    Safefree(pointer);
    tt_view_free(job.render, job.handle.site->tree);
    if (!job.held)
        return;
    const int script_errno = errno;
    /* A destructor may call `exit`, which unwinds the save stack and no more. */
    ENTER;
    SAVEFREEPV(job.held);
    SAVEFREEPV(job.methods);
    forget_answers(aTHX_ &job);
    SvREFCNT_dec(job.answer);
    while (job.held_count > 0)
        SvREFCNT_dec(job.held[--job.held_count]);
    LEAVE;
    errno = script_errno;
}

/* The last count goes with the statement's temporaries, since no Perl code may run yet. */
TT_ALWAYS_INLINE void let_go(pTHX_ SV *sv)
{
    if (LIKELY(SvREFCNT(sv) > 1))
        SvREFCNT(sv)--;
    else
        sv_2mortal(sv);
}

/* From one step to the next, most of the list is the same. */
TT_ALWAYS_INLINE void hold(pTHX_ view_job *job, const tt_view_step *step)
{
    size_t index;
    if (UNLIKELY(step->held_count >= job->held_room)) {
        job->held_room = 2 * step->held_count + 8;
        Renew(job->held, job->held_room, SV *);
    }
    for (index = 0; index < step->held_count; index++) {
        SV *wanted = (SV *)step->held[index], *old = index < job->held_count ? job->held[index] : NULL;
        if (wanted == old)
            continue;
        job->held[index] = SvREFCNT_inc_simple_NN(wanted);
        if (old)
            let_go(aTHX_ old);
    }
    for (; index < job->held_count; index++)
        let_go(aTHX_ job->held[index]);
    job->held_count = step->held_count;
    if (job->answer)
        let_go(aTHX_ job->answer);
    job->answer = NULL;
}

/* Every piece of a page is UTF-8 if the view has an encoding, so the whole needs no check. */
static SV *output_scalar(pTHX_ tt_tree_modes modes, tt_text output, bool source_is_tainted)
{
    SV *page;
    if (modes.taint)
        PL_tainted = FALSE;
    page = newSVpvn_flags(output.bytes ? output.bytes : "", output.length, SVs_TEMP | (modes.characters ? SVf_UTF8 : 0));
    if (modes.taint && (source_is_tainted || (output.marks & TT_TAINTED)))
        SvTAINTED_on(page);
    return page;
}

static void write_output(pTHX_ view_job *job, tt_text output)
{
    dSP;
    SV *result;
    if (output.length == 0)
        return;
    PUSHMARK(SP);
    XPUSHs(output_scalar(aTHX_ job->modes, output, false));
    PUTBACK;
    tt_view_drop_output(job->render);
    call_sv(job->writer, G_SCALAR);
    result = *PL_stack_sp--;
    job->has_write_failed = !SvTRUE(result);
}

void write_ready_output(pTHX_ view_job *job)
{
    if (job->writer)
        write_output(aTHX_ job, tt_view_output(job->render, true));
}

static void serve(pTHX_ view_job *job, const tt_view_step *step)
{
    const I32 saved = PL_savestack_ix;
    SV *answer = NULL;
    hold(aTHX_ job, step);
    switch (step->kind) {
    case TT_VIEW_ASK:
        answer = answer_question(aTHX_ job, step);
        break;
    case TT_VIEW_TAG:
    case TT_VIEW_FILTER:
        answer = call_tag_or_filter(aTHX_ job, step);
        break;
    case TT_VIEW_FLUSH:
        write_ready_output(aTHX_ job);
        break;
    case TT_VIEW_NOTICE:
        warn_of_notice(aTHX_ job->modes.characters);
        break;
    default:
        PERL_ASYNC_CHECK();
    }
    job->answer = SvREFCNT_inc_simple(answer);
    FREETMPS;
    LEAVE_SCOPE(saved);
    if (step->kind == TT_VIEW_ASK)
        tt_view_answer(job->render, answer);
    else if (answer && job->handle.site->tree)
        tt_view_give_result(job->render, job->handle.site->tree, answer);
}

static void die_of_last_error(pTHX_ const tt_site *site)
{
    dSP;
    blame_tree(site->tree);
    PUSHSTACKi(PERLSI_MAGIC);
    PUSHMARK(SP);
    PUTBACK;
    call_pv("Text::Tmpl::last_error", G_SCALAR);
    set_errno_from_last_error();
    croak_sv(*PL_stack_sp--);
}

TT_ALWAYS_INLINE bool has_run_to_end(view_job *job, tt_view_step *step)
{
    step->kind = TT_VIEW_FAILED;
    if (LIKELY(job->handle.site->tree != NULL) || is_alive(job->handle.site))
        KEEPING_ERRNO(tt_view_run(job->render, job->handle.site->tree, step));
    return step->kind <= TT_VIEW_FAILED;
}

/* Goes on from the first step. One Perl stack serves all of a render's calls. */
static void serve_to_end(pTHX_ view_job *job, tt_view_step *step)
{
    bool has_ended = step->kind <= TT_VIEW_FAILED;
    dSP;
    ENTER;
    SAVETMPS;
    PUSHSTACKi(PERLSI_MAGIC);
    while (!has_ended) {
        serve(aTHX_ job, step);
        has_ended = job->has_write_failed || has_run_to_end(job, step);
    }
    if (job->writer && step->kind == TT_VIEW_DONE)
        write_output(aTHX_ job, tt_view_output(job->render, false));
    POPSTACK;
    FREETMPS;
    LEAVE;
}

/* The rest of a render that runs Perl code, which may die at any point. */
TT_NEVER_INLINE SV *finish_as_job(pTHX_ const tt_handle *handle, tt_view_render *render, tt_view_step *step, SV *writer,
                                  bool source_is_tainted)
{
    view_job *job;
    SV *page;
    ENTER;
    /* Not Newxz: calloc passes by the allocator's cache of small blocks. */
    Newx(job, 1, view_job);
    *job = (view_job){.handle = *handle, .render = render, .modes = tt_modes(handle->site->tree), .writer = writer};
    SAVEFREESV(SvREFCNT_inc_simple_NN(handle->object));
    SAVEDESTRUCTOR_X(end_job, job);
    serve_to_end(aTHX_ job, step);
    if (step->kind == TT_VIEW_FAILED)
        die_of_last_error(aTHX_ handle->site);
    page = writer ? boolSV(!job->has_write_failed) : output_scalar(aTHX_ job->modes, tt_view_output(render, false), source_is_tainted);
    LEAVE;
    return page;
}

static void find_settings(pTHX_ SV *self, tt_handle *handle)
{
    SV **settings = SvROK(self) && SvTYPE(SvRV(self)) == SVt_PVHV ? hv_fetchs((HV *)SvRV(self), "_settings", 0) : NULL;
    if (!settings || !find_handle(*settings, handle) || !handle->site->tree)
        croak("Text::Tmpl::View: this is not a view that new has made");
    keep_for_statement(aTHX_ handle->object);
}

/* The page as a mortal; or, with a writer, whether all of it was written. */
static SV *render_view(pTHX_ SV *self, SV *source, SV *data, bool is_file, SV *writer)
{
    const tt_layout layout = perl_layout(aTHX);
    tt_view_render *render = NULL;
    tt_handle handle;
    tt_text text;
    tt_view_step step;
    SV *page;
    bool has_room = true, source_is_tainted;
    if (UNLIKELY(SvGMAGICAL(self) || SvGMAGICAL(data) || !is_bare_string(source))) {
        source = hold_argument(aTHX_ source);
        data = hold_argument(aTHX_ data);
        self = sv_mortalcopy(hold_argument(aTHX_ self));
        data = sv_mortalcopy(data);
        source = sv_mortalcopy(source);
        if (!SvOK(source))
            croak("Text::Tmpl::View: the %s is undefined", is_file ? "file's name" : "template");
        source = string_copy(aTHX_ source);
    }
    if (SvOK(data) && !is_plain_hash(data))
        croak("Text::Tmpl::View: the data must be a reference to a hash that is not an object");
    data = SvOK(data) ? keep_for_statement(aTHX_ SvRV(data)) : sv_2mortal((SV *)newHV());
    /* Finding the settings runs Perl code if the view is a tied hash. */
    if (UNLIKELY(SvROK(self) && SvRMAGICAL(SvRV(self))))
        source = string_copy(aTHX_ source);
    find_settings(aTHX_ self, &handle);
    text = text_of(aTHX_ source);

    if (UNLIKELY(is_called_back(aTHX)))
        KEEPING_ERRNO(has_room = tt_stack_has_room());
    if (has_room)
        KEEPING_ERRNO(render = tt_view_start(handle.site->tree, &layout, data, &text, is_file, writer != NULL, is_called_back(aTHX)));
    if (!render)
        die_of_last_error(aTHX_ handle.site);
    KEEPING_ERRNO(tt_view_run(render, handle.site->tree, &step));
    source_is_tainted = !is_file && (text.marks & TT_TAINTED);
    if (writer || step.kind != TT_VIEW_DONE)
        return finish_as_job(aTHX_ &handle, render, &step, writer, source_is_tainted);
    page = output_scalar(aTHX_ tt_modes(handle.site->tree), tt_view_output(render, false), source_is_tainted);
    tt_view_free(render, handle.site->tree);
    return page;
}

static void render_from_arguments(pTHX_ bool is_file)
{
    dXSARGS;
    SV *page;
    if (items < 2 || items > 3)
        croak("Usage: $view->%s, \\%%data)", is_file ? "render($file" : "render_string($text");
    page = render_view(aTHX_ ST(0), ST(1), items > 2 ? ST(2) : &PL_sv_undef, is_file, NULL);
    ST(0) = page;
    XSRETURN(1);
}

static XSPROTO(xs_render)
{
    PERL_UNUSED_ARG(cv);
    render_from_arguments(aTHX_ true);
}

static XSPROTO(xs_render_string)
{
    PERL_UNUSED_ARG(cv);
    render_from_arguments(aTHX_ false);
}

static XSPROTO(xs_stream)
{
    dXSARGS;
    SV *is_written;
    if (items != 4)
        croak_xs_usage(cv, "view, file, data, writer");
    is_written = render_view(aTHX_ ST(0), ST(1), ST(2), true, sv_mortalcopy(ST(3)));
    ST(0) = is_written;
    XSRETURN(1);
}

/* Not at the module's start, so that Text::Tmpl::View exists only once it is loaded. */
void view_boot(pTHX)
{
    allow_direct_calls(newXS("Text::Tmpl::View::render", xs_render, __FILE__));
    allow_direct_calls(newXS("Text::Tmpl::View::render_string", xs_render_string, __FILE__));
    newXS("Text::Tmpl::View::_stream", xs_stream, __FILE__);
}
