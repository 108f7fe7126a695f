/* `output`: runs the executor, and has Perl answer its questions. The engine has returned before any
 * Perl code runs, so `die` and `exit` pass through C frames only, and Perl's own unwinding frees the run. */
#include "glue.h"

static const char *const answerers[] = {
    [HT_VARIABLE_TEXT] = "HTML::Template::_variable_text",
    [HT_VARIABLE_TRUTH] = "HTML::Template::_variable_truth",
    [HT_LOOP_TRUTH] = "HTML::Template::_loop_truth",
    [HT_LOOP_AS_VARIABLE] = "HTML::Template::_loop_as_variable",
    [HT_LOOP_TEXT] = "HTML::Template::_loop_text",
};

/* A mortal copy of the argument `print_to`, or NULL. */
static SV *handle_among(pTHX_ SV **arguments, size_t count)
{
    SV *handle = NULL;
    size_t index;
    if (count % 2)
        REFUSE("HTML::Template->output() : You gave me an odd number of parameters to output()!");
    for (index = 0; index < count; index++)
        keep_for_statement(aTHX_ arguments[index]);
    for (index = 0; index < count; index += 2) {
        const tt_text name = lasting_text(aTHX_ arguments[index]);
        if (memEQs(name.bytes, name.length, "print_to"))
            handle = sv_mortalcopy(arguments[index + 1]);
    }
    return handle && SvOK(handle) ? handle : NULL;
}

static const char *const row_methods[] = { "param", "output", "clear_params" };

/* A mark in the code itself survives the cloning for a new thread. */
void mark_stock_methods(pTHX)
{
    HV *stash = gv_stashpvs("HTML::Template", GV_ADD);
    size_t index;
    for (index = 0; index < sizeof row_methods / sizeof *row_methods; index++) {
        GV *method = gv_fetchmeth(stash, row_methods[index], strlen(row_methods[index]), -1);
        CvXSUBANY(GvCV(method)).any_ptr = (void *)&row_methods[index];
    }
}

/* Whether the methods that a row would go through are all our own. */
static bool has_stock_methods(pTHX_ const object *object)
{
    HV *stash = gv_stashsv(entry_of(aTHX_ object->fields, "text_tmpl_class"), GV_ADD);
    size_t index;
    for (index = 0; index < sizeof row_methods / sizeof *row_methods; index++) {
        GV *method = gv_fetchmeth(stash, row_methods[index], strlen(row_methods[index]), 0);
        CV *code = method ? GvCV(method) : NULL;
        if (!code || !CvISXSUB(code) || CvXSUBANY(code).any_ptr != &row_methods[index])
            return false;
    }
    return true;
}

static SV *ask(pTHX_ SV *self, const object *object, const ht_step *step)
{
    SV *value = keep_for_statement(aTHX_ *av_fetch(object->values, step->slot, 1));
    const SV *code = SvROK(value) ? keep_for_statement(aTHX_ SvRV(value)) : NULL;
    SV *answer = call_perl(aTHX_ answerers[step->need], self, sv_2mortal(newRV(value)), sv_2mortal(newSVuv(step->number)));
    /* A lazy value that has been cached wins over whatever its code has set. */
    if (code && !(SvROK(value) && SvRV(value) == code))
        av_store(object->values, step->slot, SvREFCNT_inc_simple_NN(value));
    return answer;
}

static void free_run(void *run)
{
    ht_run_free(run);
}

/* The page, or undef if it has been printed. */
SV *output(pTHX_ const object *object, SV **arguments, size_t count)
{
    SV *self = sv_2mortal(newRV((SV *)object->fields));
    SV *handle = handle_among(aTHX_ arguments, count), *page;
    tt_text answer = { NULL, 0, 0 };
    ht_manner manner;
    ht_level own_level;
    ht_host host;
    ht_step step;
    ht_run *run;
    if (filled_array(aTHX_ object_option(aTHX_ object, "associate")))
        call_perl(aTHX_ "HTML::Template::_fill_from_associates", self, NULL, NULL);
    manner.is_in_pieces = handle != NULL;
    manner.asks_about_taint = PL_tainting && sv_true(object_option(aTHX_ object, "force_untaint"));
    manner.leaves_loops_to_host = ht_has_loops(object->instance)
        && (filled_array(aTHX_ get_sv("HTML::Template::_DEFAULT_ASSOCIATES", GV_ADD)) || !has_stock_methods(aTHX_ object));
    describe_host(aTHX_ object->values, &host, &own_level);
    run = ht_run_start(object->instance, &host, manner);
    ENTER;
    SAVEDESTRUCTOR(free_run, run);
    SAVETMPS;
    for (;;) {
        step = ht_run_resume(run, object->instance, &host, &answer);
        answer.bytes = NULL;
        if (step.need == HT_FAILED)
            refuse_step(aTHX_ &step);
        if (step.need == HT_DONE)
            break;
        FREETMPS;
        if (step.need == HT_PRINT)
            call_perl(aTHX_ "HTML::Template::_print_to", handle, string_of(aTHX_ step.text), NULL);
        else
            answer = lasting_text(aTHX_ ask(aTHX_ self, object, &step));
    }
    page = handle ? sv_newmortal() : string_of(aTHX_ step.text);
    LEAVE;
    return page;
}
