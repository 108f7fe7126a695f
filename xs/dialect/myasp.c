/* HTML::Myasp's keywords and zones. */
#include "glue.h"

typedef struct {
    host host;
    SV *on_zone;
    /* Those for every page, which win, and the call's. */
    HV *const *keywords;
} page_host;

static void call_zone(pTHX_ const page_host *h, const tt_question *question)
{
    size_t index;
    dSP;
    TT_BEGIN_CALL;
    XPUSHs(new_scalar(aTHX_ question->text, false));
    for (index = 0; index < question->text_count; index++)
        XPUSHs(new_scalar(aTHX_ question->texts[index], h->host.template_is_tainted));
    PUTBACK;
    call_sv(h->on_zone, G_VOID | G_DISCARD);
    SPAGAIN;
    TT_END_CALL;
}

static void serve(pTHX_ host *host, const tt_question *question, tt_answer *answer)
{
    const page_host *h = (page_host *)host;
    SV *value;
    if (question->need == TT_NEED_ZONE) {
        call_zone(aTHX_ h, question);
        return;
    }
    value = hash_entry(aTHX_ h->keywords[0], question->text);
    if (!value)
        value = hash_entry(aTHX_ h->keywords[1], question->text);
    answer_text(aTHX_ host, fetched(aTHX_ value), answer);
}

/* The caller keeps the routine and the hashes alive. */
void send_page(pTHX_ tt_system system, SV *on_zone, HV *const keywords[2], SV **arguments, size_t count)
{
    page_host h = { { serve, false, false }, on_zone, keywords };
    ENTER;
    run_job(aTHX_ &h.host, system, arguments, count);
    LEAVE;
}
