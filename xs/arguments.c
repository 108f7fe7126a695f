/* Arguments whose reading may run Perl code: tied, overloaded, or undefined under `use warnings`.
 * That code may change or free any other argument, so each is held, and copied as it is read. */
#include "arguments.h"

static bool take_handle(pTHX_ CV *method, SV *reference, tt_handle *handle)
{
    const char *name = GvNAME(CvGV(method));
    bool is_blessed_scalar;
    if (SvGMAGICAL(reference)) {
        /* The tie may delete the method. */
        name = SvPVX(sv_2mortal(newSVpv(name, 0)));
        mg_get(reference);
    }
    if (find_handle(reference, handle)) {
        keep_for_statement(aTHX_ handle->object);
        return true;
    }
    is_blessed_scalar = SvROK(reference) && SvOBJECT(SvRV(reference)) && SvTYPE(SvRV(reference)) == SVt_PVMG;
    warn("Text::Tmpl::%s%s() -- ctx %s", strnEQ(name, "context_", 8) ? "" : "template_", name,
         is_blessed_scalar ? "not magical" : "is not blessed");
    fail_with(TT_ENULLARG, "the first argument is not a context");
    return false;
}

static tt_text take_text(pTHX_ SV *sv, bool may_be_raw)
{
    const bool raw = may_be_raw && is_raw(sv);
    tt_text text = text_of(aTHX_ string_copy(aTHX_ raw ? sv_mortalcopy(SvRV(sv)) : sv));
    text.marks |= raw ? TT_RAW : 0;
    return text;
}

void hold_arguments(pTHX_ I32 ax, I32 count)
{
    I32 index;
    for (index = 0; index < count; index++) {
        SV *held = hold_argument(aTHX_ ST(index));
        ST(index) = held;
    }
}

tt_taken take_any_arguments(pTHX_ CV *method, I32 ax, const char *kinds, tt_arguments *taken)
{
    const int count = (int)strlen(kinds);
    tt_text *text = taken->texts;
    int index;
    hold_arguments(aTHX_ ax, count + 1);
    if (!take_handle(aTHX_ method, ST(0), &taken->handle))
        return RETURN_UNDEF;
    for (index = 0; index < count; index++) {
        SV *sv = ST(index + 1);
        const char kind = toLOWER(kinds[index]);
        if (sv == &PL_sv_undef) {
            fail_with(TT_ENULLARG, "an argument is undef");
            return kind == kinds[index] ? RETURN_ZERO : RETURN_UNDEF;
        }
        SvGETMAGIC(sv);
        /* An overloaded method may drop the last reference to its own object. */
        if (SvROK(sv))
            sv = sv_2mortal(newRV_inc(SvRV(sv)));
        if (kind == 'i')
            taken->number = (int)SvIV_nomg(sv);
        else if (kind != 'c')
            *text++ = take_text(aTHX_ sv, kind == 'v');
        else if (SvROK(sv) && SvTYPE(SvRV(sv)) == SVt_PVCV)
            taken->code = SvRV(sv);
        else
            croak("code is not a code reference");
    }
    taken->tree = taken->handle.site->tree;
    return is_alive(taken->handle.site) ? TAKEN : DESTROYED;
}

/* The names and values, as copies: a list, or one reference to a hash. */
static AV *option_words(pTHX_ I32 ax, I32 items)
{
    AV *given = (AV *)sv_2mortal((SV *)newAV()), *words = (AV *)sv_2mortal((SV *)newAV());
    SSize_t index;
    for (index = 1; index < items; index++)
        av_push(given, SvREFCNT_inc(ST(index)));
    if (items == 2) {
        SV *only = sv_mortalcopy(AvARRAY(given)[0]);
        if (is_plain_hash(only))
            given = pairs_of(aTHX_ (HV *)SvRV(only));
    }
    for (index = 0; index <= AvFILLp(given); index++) {
        SV *word = sv_2mortal(newSVsv(AvARRAY(given)[index]));
        av_push(words, SvREFCNT_inc(SvOK(word) ? string_copy(aTHX_ word) : word));
    }
    return words;
}

void take_options(pTHX_ SV *root, I32 ax, I32 items)
{
    AV *words = option_words(aTHX_ ax, items), *complaints = (AV *)sv_2mortal((SV *)newAV());
    const SSize_t count = AvFILLp(words) + 1;
    tt_text *settings = (tt_text *)SvPVX(sv_2mortal(newSV((count + 1) * sizeof(tt_text))));
    size_t taken = 0;
    SSize_t index;
    tt_handle handle;
    if (!find_handle(root, &handle))
        return;
    for (index = 0; index < count; index += 2) {
        SV *name = AvARRAY(words)[index], *value = index + 1 < count ? AvARRAY(words)[index + 1] : NULL;
        if (value && SvOK(name) && SvOK(value)) {
            settings[2 * taken] = text_of(aTHX_ name);
            settings[2 * taken + 1] = text_of(aTHX_ value);
            if (tt_set_options(handle.site->tree, settings + 2 * taken, 1)) {
                taken++;
                continue;
            }
            blame_tree(NULL);
            av_push(complaints, SvREFCNT_inc(last_headline(aTHX)));
        } else {
            av_push(complaints, newSVpvf("Text::Tmpl: argument %d is not an option's name with a value", (int)index + 1));
        }
    }
    /* Together as well, because an option that is named wins over `safe` in any order. */
    tt_set_options(handle.site->tree, settings, taken);
    for (index = 0; index <= AvFILLp(complaints); index++)
        KEEPING_ERRNO(warn("%" SVf " (new ignores it)", SVfARG(AvARRAY(complaints)[index])));
}
