/* Reads Text::Templater's data: a hash of arrays, whose items may be such hashes. */
#include "glue.h"

typedef struct {
    host host;
    SV *data;
} data_host;

/* The array or hash that a fetched value stands for, or NULL. */
static SV *container(pTHX_ SV *value, svtype type)
{
    if (SvAMAGIC(value))
        value = amagic_deref_call(sv_mortalcopy(value), type == SVt_PVAV ? to_av_amg : to_hv_amg);
    if (!SvROK(value) || SvTYPE(SvRV(value)) != type)
        return NULL;
    return SvRMAGICAL(SvRV(value)) ? keep_for_statement(aTHX_ SvRV(value)) : SvRV(value);
}

/* The array under a key. If there is none, the answer says whether the data is at fault. */
static AV *column(pTHX_ SV *row, tt_text key, tt_answer *answer)
{
    HV *hash = row ? (HV *)container(aTHX_ row, SVt_PVHV) : NULL;
    SV *value = hash ? fetched(aTHX_ hash_entry(aTHX_ hash, key)) : NULL;
    AV *array = value ? (AV *)container(aTHX_ value, SVt_PVAV) : NULL;
    if ((row && !hash) || (value && !array))
        answer->found = TT_FOUND_MALFORMED;
    return array;
}

static SV *item(pTHX_ AV *array, ptrdiff_t index)
{
    const ptrdiff_t length = av_len(array) + 1;
    SV **found = index < length && index >= -length ? av_fetch(array, index, 0) : NULL;
    return found ? fetched(aTHX_ *found) : NULL;
}

static void serve(pTHX_ host *host, const tt_question *question, tt_answer *answer)
{
    SV *row = ((data_host *)host)->data;
    AV *array;
    size_t step;
    for (step = 0; step < question->text_count; step++) {
        if (!(array = column(aTHX_ row, question->texts[step], answer)))
            return;
        row = item(aTHX_ array, question->numbers[step]);
        /* The original takes no object for an inner hash. */
        if (row && sv_isobject(row)) {
            answer->found = TT_FOUND_MALFORMED;
            return;
        }
    }
    if (!(array = column(aTHX_ row, question->text, answer)))
        return;
    if (question->need == TT_NEED_ITEM) {
        answer_text(aTHX_ host, item(aTHX_ array, question->numbers[step]), answer);
    } else {
        answer->found = TT_FOUND_LENGTH;
        answer->number = av_len(array) + 1;
    }
}

/* Puts the output and the problems in the place of the arguments; returns the new top of the stack. */
SV **parse_templater(pTHX_ SV **source_and_tag, SV *data)
{
    data_host h = { { serve, false, false }, fetched(aTHX_ sv_mortalcopy(data)) };
    SV **sp = source_and_tag - 1;
    tt_question done;
    size_t index;
    ENTER;
    done = run_job(aTHX_ &h.host, TT_TEMPLATER, source_and_tag, 2);
    XPUSHs(new_scalar(aTHX_ done.text, h.host.template_is_tainted || h.host.value_is_tainted));
    for (index = 0; index < done.number_count; index++)
        mXPUSHi(done.numbers[index]);
    LEAVE;
    return sp;
}
