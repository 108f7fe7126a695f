/* Calls the engine, and drives its renders. The engine has returned before any Perl code runs, so
 * `die` and `exit` pass through C frames only, and Perl's own unwinding frees the job. */
#include "glue.h"

#define OPTIONS_VARIABLE "TEXT_TMPL_OPTIONS"

enum { FEW_ARGUMENTS = 4 };

/* %ENV is asked, because mod_perl sets only that. Runs no Perl code. */
static tt_text options(pTHX)
{
    HV *environment = GvHV(PL_envgv);
    const bool is_read = !PL_tainting && environment && !mg_find((SV *)environment, PERL_MAGIC_tied);
    /* A locked hash dies when it is asked for a key that it lacks. */
    const bool may_ask =
        is_read && (!SvREADONLY(environment) || hv_exists(environment, OPTIONS_VARIABLE, sizeof OPTIONS_VARIABLE - 1));
    SV **entry = may_ask ? hv_fetchs(environment, OPTIONS_VARIABLE, 0) : NULL;
    return inert_text(aTHX_ entry && is_inert(*entry) ? *entry : NULL);
}

void boot_options(pTHX)
{
    const tt_text at_start = options(aTHX);
    tt_dialect_boot(&at_start);
}

void die_of_last_error(pTHX)
{
    set_errno_from_last_error();
    croak_sv(last_headline(aTHX));
}

/* The arguments' texts, which are good until Perl code next runs. `few` is used if it is enough. */
static const tt_text *texts_of(pTHX_ SV **arguments, size_t count, tt_text few[FEW_ARGUMENTS])
{
    tt_text *texts = count <= FEW_ARGUMENTS ? few : (tt_text *)SvPVX(sv_2mortal(newSV(count * sizeof *few)));
    bool runs_code = false;
    size_t index;
    for (index = 0; index < count; index++)
        runs_code |= !is_inert(arguments[index]);
    /* One argument's code could change another, so then all are copied. */
    for (index = 0; runs_code && index < count; index++)
        keep_for_statement(aTHX_ arguments[index]);
    for (index = 0; index < count; index++) {
        SV *sv = runs_code ? fetched(aTHX_ arguments[index]) : arguments[index];
        texts[index] = inert_text(aTHX_ runs_code && sv ? string_copy(aTHX_ without_locale(aTHX_ sv)) : sv);
    }
    return texts;
}

static bool any_is_tainted(const tt_text *texts, size_t count)
{
    while (count--)
        if (texts[count].marks & TT_TAINTED)
            return true;
    return false;
}

/* Puts the results in the place of the arguments, and returns the new top of Perl's stack. */
SV **call_function(pTHX_ tt_function function, SV **arguments, size_t count)
{
    tt_text few[FEW_ARGUMENTS];
    const tt_text *texts = texts_of(aTHX_ arguments, count, few);
    const tt_text settings = options(aTHX);
    const bool is_tainted =
        function == TT_READ_FILE || function == TT_READ_CHUNK_FILE || any_is_tainted(texts, count);
    tt_results *results;
    SV **sp = arguments - 1;
    size_t index;
    KEEPING_ERRNO(results = tt_dialect_call(function, &settings, texts, count));
    if (!results)
        die_of_last_error(aTHX);
    for (index = 0; index < tt_results_count(results); index++)
        XPUSHs(new_scalar(aTHX_ tt_results_get(results, index), is_tainted));
    tt_results_free(results);
    return sp;
}

static bool is_ascii(tt_text text)
{
    return !text.length || is_ascii_string((const U8 *)text.bytes, text.length);
}

/* Does what `print` does. Ties, `$\`, taint and changes of encoding are left to Perl. */
static void print_text(pTHX_ tt_text text, bool is_tainted)
{
    IO *io = PL_defoutgv ? GvIO(PL_defoutgv) : NULL;
    PerlIO *file = io && !SvRMAGICAL(io) ? IoOFP(io) : NULL;
    const bool is_utf8 = text.marks & TT_UTF8;
    if (file && !is_tainted && !has_record_separator(aTHX) && (!PerlIO_isutf8(file) == !is_utf8 || is_ascii(text))) {
        keep_for_statement(aTHX_ (SV *)io);
        PerlIO_write(file, text.bytes, text.length);
        if ((IoFLAGS(io) & IOf_FLUSH) && IoOFP(io))
            PerlIO_flush(IoOFP(io));
    } else {
        dSP;
        TT_BEGIN_CALL;
        XPUSHs(new_scalar(aTHX_ text, is_tainted));
        PUTBACK;
        call_pv("Text::Tmpl::Dialect::print_selected", G_VOID | G_DISCARD);
        SPAGAIN;
        TT_END_CALL;
    }
}

static void free_job(void *job)
{
    tt_job_free(job);
}

/* Returns the render's last word, which is good until the caller's LEAVE. */
tt_question run_job(pTHX_ host *host, tt_system system, SV **arguments, size_t count)
{
    tt_text few[FEW_ARGUMENTS];
    const tt_text *texts = texts_of(aTHX_ arguments, count, few);
    const tt_text settings = options(aTHX);
    tt_job *job;
    tt_answer answer = { TT_FOUND_NOTHING, { NULL, 0, 0 }, 0 };
    KEEPING_ERRNO(job = tt_job_start(system, &settings, texts, count));
    if (!job)
        die_of_last_error(aTHX);
    SAVEDESTRUCTOR(free_job, job);
    SAVETMPS;
    host->template_is_tainted = system != TT_PAGE_FILE && any_is_tainted(texts, system == TT_PLAKE ? count : 1);
    host->value_is_tainted = false;
    for (;;) {
        const tt_question question = tt_job_resume(job, &answer);
        answer.found = TT_FOUND_NOTHING;
        FREETMPS;
        /* A signal's handler could replace the error. */
        if (UNLIKELY(PL_sig_pending) && question.need != TT_NEED_FAILED)
            PERL_ASYNC_CHECK();
        switch (question.need) {
        case TT_NEED_FAILED:
            die_of_last_error(aTHX);
            break;
        case TT_NEED_PAUSE:
            break;
        case TT_NEED_DONE:
            return question;
        case TT_NEED_PRINT:
            print_text(aTHX_ question.text, host->template_is_tainted || host->value_is_tainted);
            break;
        default:
            host->serve(aTHX_ host, &question, &answer);
        }
    }
}

/* A render that asks nothing of its host. Returns its output as a mortal. */
SV *run_alone(pTHX_ tt_system system, SV **arguments, size_t count)
{
    host h = { NULL, false, false };
    tt_question done;
    SV *output;
    ENTER;
    done = run_job(aTHX_ &h, system, arguments, count);
    output = new_scalar(aTHX_ done.text, h.template_is_tainted);
    LEAVE;
    return output;
}
