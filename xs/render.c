/* Drives a render. The engine has returned before any Perl code runs, so `die` and `exit` pass
 * through C frames only, and Perl's own unwinding frees the render. */
#include "glue.h"

/* On the heap, because `exit` leaves the C stack before it unwinds. */
typedef struct {
    tt_handle handle;
    tt_render *render;
} job;

static void end_job(pTHX_ void *pointer)
{
    const job ended = *(job *)pointer;
    Safefree(pointer);
    tt_render_free(ended.render, ended.handle.site->tree);
    if (ended.handle.site->tree)
        tidy(aTHX_ &ended.handle);
}

static void warn_of_limit(pTHX)
{
    SV *line;
    if (!tt_last_error_is_limit())
        return;
    line = last_headline(aTHX);
    ENTER;
    /* $SIG{__WARN__} may make calls that fail too. */
    SAVEDESTRUCTOR(tt_restore_error, tt_save_error());
    warn_sv(line);
    LEAVE;
}

/* The render lasts until the caller's LEAVE. */
static tt_render *start_job(pTHX_ const tt_handle *handle, tt_source source, const tt_text *text)
{
    tt_render *render = tt_render_start(handle->site->tree, handle->context, source, text);
    job *started;
    if (!render) {
        warn_of_limit(aTHX);
        return NULL;
    }
    Newx(started, 1, job);
    *started = (job){ *handle, render };
    SAVEFREESV(SvREFCNT_inc_simple_NN(handle->object));
    SAVEDESTRUCTOR_X(end_job, started);
    return render;
}

static SV *output_of(pTHX_ const tt_handle *handle, const tt_render *render, bool source_is_tainted)
{
    const tt_tree_modes modes = tt_modes(handle->site->tree);
    const tt_text output = tt_render_output(render);
    /* Under the option, only what is printed counts. */
    if (modes.taint)
        PL_tainted = FALSE;
    return scalar_of(aTHX_ output, modes.characters, modes.taint && (source_is_tainted || (output.marks & TT_TAINTED)));
}

static bool write_output(pTHX_ const tt_handle *handle, const tt_render *render, SV *writer)
{
    bool is_written;
    SV *result;
    dSP;
    TT_BEGIN_CALL;
    XPUSHs(output_of(aTHX_ handle, render, false));
    PUTBACK;
    call_sv(writer, G_SCALAR);
    SPAGAIN;
    result = POPs;
    is_written = SvTRUE(result);
    TT_END_CALL;
    return is_written;
}

/* Whether the render came to its end. The tree may be gone if not. */
static bool run(pTHX_ const tt_handle *handle, tt_render *render, SV *writer)
{
    while (is_alive(handle->site)) {
        const tt_request request = tt_render_run(render, handle->site->tree);
        switch (request.kind) {
        case TT_DONE:
            return true;
        case TT_FAILED:
            warn_of_limit(aTHX);
            return false;
        case TT_WARN:
            warn_sv(last_headline(aTHX));
            break;
        case TT_FLUSH:
            if (!write_output(aTHX_ handle, render, writer))
                return false;
            break;
        default:
            serve_request(aTHX_ handle, render, &request);
        }
    }
    return false;
}

/* The output as a mortal; or, with a writer, whether all of it was written. */
SV *render(pTHX_ const tt_handle *handle, tt_source source, const tt_text *text, SV *writer)
{
    const bool source_is_tainted = source == TT_STRING && (text->marks & TT_TAINTED);
    SV *result = &PL_sv_undef;
    tt_render *render;
    ENTER;
    if ((render = start_job(aTHX_ handle, source, text))) {
        const bool is_done = run(aTHX_ handle, render, writer);
        if (writer)
            result = boolSV(is_done && write_output(aTHX_ handle, render, writer));
        else if (handle->site->tree)
            result = output_of(aTHX_ handle, render, source_is_tainted);
    }
    LEAVE;
    return result;
}

/* Runs the lazy data that a lookup of the name needs; its results last until the caller's LEAVE.
 * Returns the name to look up, or an undefined one on failure. */
tt_text resolve_lazies(pTHX_ const tt_handle *handle, tt_source source, tt_text name)
{
    tt_render *render;
    if (LIKELY(!tt_has_lazies(handle->site->tree)))
        return name;
    name.bytes = SvPVX(scalar_of(aTHX_ name, false, false));
    render = start_job(aTHX_ handle, source, &name);
    if (!render || !run(aTHX_ handle, render, NULL))
        name.bytes = NULL;
    return name;
}
