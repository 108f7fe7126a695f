/* Drives a render. The engine has returned before any Perl code runs, so `die` and `exit` pass
 * through C frames only, and Perl's own unwinding frees the render. */
#include "glue.h"

/* On the heap, because `exit` leaves the C stack before it unwinds. */
typedef struct {
    tt_handle handle;
    tt_render *render; /* NULL once a limit has ended it */
} job;

/* May run Perl code, after which the handle may be gone. */
TT_ALWAYS_INLINE void end_render(pTHX_ const tt_handle *handle, tt_render *render)
{
    if (render)
        tt_render_free(render, handle->site->tree);
    if (handle->site->tree)
        tidy(aTHX_ handle);
}

static void end_job(pTHX_ void *pointer)
{
    const job ended = *(job *)pointer;
    Safefree(pointer);
    end_render(aTHX_ &ended.handle, ended.render);
}

/* The render goes first, so that its levels are free for a $SIG{__WARN__} that renders. */
static void stop_at_limit(pTHX_ job *stopped)
{
    tt_render_free(stopped->render, stopped->handle.site->tree);
    stopped->render = NULL;
    warn_of_last_error(aTHX);
}

void warn_of_notice(pTHX_ bool as_characters)
{
    tt_strings *notice = tt_take_notice();
    SV *line = newSVpvs_flags("Text::Tmpl: ", SVs_TEMP);
    if (notice) {
        const tt_text text = tt_strings_get(notice, 0);
        sv_catpvn(line, text.bytes, text.length);
    }
    tt_strings_free(notice);
    sv_catpvs(line, "\n");
    if (as_characters && (PL_warnhook || PerlIO_isutf8(Perl_error_log)))
        sv_utf8_decode(line);
    KEEPING_ERRNO(warn_sv(line));
}

static tt_render *start_render(pTHX_ const tt_handle *handle, tt_source source, const tt_text *text)
{
    tt_render *render;
    KEEPING_ERRNO(render = tt_render_start(handle->site->tree, handle->context, source, text, is_called_back(aTHX)));
    if (!render) {
        blame_tree(handle->site->tree);
        if (tt_last_error_is_limit())
            warn_of_last_error(aTHX);
    }
    return render;
}

/* Makes the render last until the caller's LEAVE, whatever Perl code does. */
static job *start_job(pTHX_ const tt_handle *handle, tt_render *render)
{
    job *started;
    Newx(started, 1, job);
    *started = (job){ *handle, render };
    SAVEFREESV(SvREFCNT_inc_simple_NN(handle->object));
    SAVEDESTRUCTOR_X(end_job, started);
    return started;
}

/* The engine checks the stack only inside a render. The last write of `render_to` and destructors
 * come after one has ended, but on a Perl stack of their own. */
TT_ALWAYS_INLINE tt_request first_request(pTHX_ const tt_handle *handle, tt_render *render)
{
    const int script_errno = errno;
    tt_request request = { .kind = TT_FAILED };
    if (LIKELY(!is_called_back(aTHX)) || tt_stack_has_room())
        request = tt_render_run(render, handle->site->tree);
    errno = script_errno;
    return request;
}

static SV *output_of(pTHX_ const tt_handle *handle, const tt_render *render, bool source_is_tainted)
{
    const tt_tree_modes modes = tt_modes(handle->site->tree);
    const tt_text output = tt_render_output(render, modes.characters);
    const bool is_checked = output.marks & TT_UTF8;
    SV *page;
    /* Under the option, only what is printed counts. */
    if (modes.taint)
        PL_tainted = FALSE;
    page = scalar_of(aTHX_ output, modes.characters && !is_checked,
                     modes.taint && (source_is_tainted || (output.marks & TT_TAINTED)));
    if (is_checked)
        SvUTF8_on(page);
    return page;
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

/* Serves the request and all that follow. Returns whether the render came to its end; the tree or
 * the render may be gone if not. */
static bool run(pTHX_ job *running, tt_request request, SV *writer)
{
    const tt_handle *handle = &running->handle;
    tt_render *render = running->render;
    for (;;) {
        switch (request.kind) {
        case TT_DONE:
            return true;
        case TT_FAILED:
            blame_tree(handle->site->tree);
            set_errno_from_last_error();
            if (tt_last_error_is_limit())
                stop_at_limit(aTHX_ running);
            return false;
        case TT_WARN:
            blame_tree(handle->site->tree);
            warn_of_last_error(aTHX);
            break;
        case TT_NOTICE:
            warn_of_notice(aTHX_ tt_modes(handle->site->tree).characters);
            break;
        case TT_PAUSE:
            PERL_ASYNC_CHECK();
            break;
        case TT_FLUSH:
            if (!write_output(aTHX_ handle, render, writer))
                return false;
            break;
        default:
            serve_request(aTHX_ handle, render, &request);
        }
        if (!is_alive(handle->site))
            return false;
        KEEPING_ERRNO(request = tt_render_run(render, handle->site->tree));
    }
}

/* The output as a mortal; or, with a writer, whether all of it was written. */
SV *render(pTHX_ const tt_handle *handle, tt_source source, const tt_text *text, SV *writer)
{
    const bool source_is_tainted = source == TT_STRING && (text->marks & TT_TAINTED);
    tt_render *render = start_render(aTHX_ handle, source, text);
    SV *result = &PL_sv_undef;
    tt_request request;
    job *started;
    bool is_done;
    if (!render)
        return result;
    request = first_request(aTHX_ handle, render);
    if (request.kind == TT_DONE && !writer) {
        result = output_of(aTHX_ handle, render, source_is_tainted);
        end_render(aTHX_ handle, render);
        return result;
    }
    ENTER;
    started = start_job(aTHX_ handle, render);
    is_done = run(aTHX_ started, request, writer);
    if (writer)
        result = boolSV(is_done && write_output(aTHX_ handle, started->render, writer));
    else if (started->render && handle->site->tree)
        result = output_of(aTHX_ handle, started->render, source_is_tainted);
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
    render = start_render(aTHX_ handle, source, &name);
    if (!render || !run(aTHX_ start_job(aTHX_ handle, render), first_request(aTHX_ handle, render), NULL))
        name.bytes = NULL;
    return name;
}
