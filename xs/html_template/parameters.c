/* `param`, `clear_params` and `query`. */
#include "glue.h"

/* The name's text, which is good until Perl code runs. */
static tt_text name_text(pTHX_ SV *name)
{
    return SvPOK(name) && !SvGMAGICAL(name) ? text_of(aTHX_ name) : lasting_text(aTHX_ name);
}

static bool option_is_on(pTHX_ const object *object, const char *name)
{
    SV *value = object_option(aTHX_ object, name);
    return SvTRUE(value);
}

/* The name as messages show it. Runs no Perl code. */
static SV *folded(pTHX_ const object *object, const tt_text *name)
{
    return string_of(aTHX_ ht_folded(object->instance, name));
}

static void refuse_name(pTHX_ const char *verb, SV *name, const char *setting)
{
    REFUSE("HTML::Template : Attempt to %s nonexistent parameter '%" SVf "' - this parameter name doesn't match any "
           "declarations in the template file : (%s => 1)", verb, SVfARG(name), setting);
}

static void refuse_value(pTHX_ const object *object, SV *name, const char *fault)
{
    const tt_text text = name_text(aTHX_ name);
    REFUSE("HTML::Template::param() : attempt to set parameter '%" SVf "' with %s!", SVfARG(folded(aTHX_ object, &text)), fault);
}

SV *get_parameter(pTHX_ const object *object, SV *name)
{
    tt_text text = name_text(aTHX_ name);
    const ht_parameter parameter = ht_find(object->instance, object->scope, &text);
    SV **value = parameter.kind ? av_fetch(object->values, parameter.slot, 0) : NULL;
    if (!parameter.kind) {
        SV *shown = folded(aTHX_ object, &text);
        if (option_is_on(aTHX_ object, "die_on_bad_params"))
            refuse_name(aTHX_ "get", shown, "die_on_bad_params set");
    }
    return value ? sv_mortalcopy(*value) : sv_newmortal();
}

/* A new reference to a copy of an array that is not tied. */
static SV *copy_of_rows(pTHX_ AV *rows)
{
    AV *copy = (AV *)sv_2mortal((SV *)newAV());
    SSize_t index;
    av_extend(copy, AvFILLp(rows));
    for (index = 0; index <= AvFILLp(rows); index++) {
        SV *row = AvARRAY(rows)[index];
        const bool is_plain = row && SvROK(row) && !SvGMAGICAL(row);
        AvARRAY(copy)[index] = is_plain ? newRV(SvRV(row)) : newSVsv(row ? row : &PL_sv_undef);
        AvFILLp(copy) = index;
        /* A tied element's code may have added rows. */
        if (!is_plain)
            av_extend(copy, AvFILLp(rows));
    }
    return newRV((SV *)copy);
}

/* What `ref` would call the value, as far as that matters here. */
typedef enum { A_SCALAR, AN_ARRAY, A_CODE, A_REF, TO_BE_ASKED } value_type;

static value_type type_of(SV *value)
{
    SV *target = SvROK(value) ? SvRV(value) : NULL;
    if (!target)
        return A_SCALAR;
    if (SvOBJECT(target))
        return TO_BE_ASKED;
    switch (SvTYPE(target)) {
    case SVt_PVAV:
        return AN_ARRAY;
    case SVt_PVCV:
        return A_CODE;
    case SVt_PVHV:
        return A_SCALAR;
    default:
        return SvROK(target) ? A_REF : SvTYPE(target) <= SVt_PVMG ? A_SCALAR : TO_BE_ASKED;
    }
}

/* The parameter that a name has not had so far, if the object is to keep it. */
static ht_parameter take_unknown(pTHX_ const object *object, SV *name, bool is_loop)
{
    const ht_parameter none = { HT_NO_PARAMETER, 0 };
    const bool is_fatal = option_is_on(aTHX_ object, "die_on_bad_params");
    tt_text text;
    if (!is_fatal && !option_is_on(aTHX_ object, "parent_global_vars"))
        return none;
    text = name_text(aTHX_ name);
    if (is_fatal)
        refuse_name(aTHX_ "set", folded(aTHX_ object, &text), "die_on_bad_params");
    return ht_add(object->instance, object->scope, &text, is_loop);
}

/* The caller holds both scalars if any Perl code can run. */
static void set_parameter(pTHX_ const object *object, SV *name, SV *value)
{
    ht_parameter parameter;
    value_type type;
    tt_text text;
    SV *stored, **place;
    if (SvGMAGICAL(name) || SvROK(name))
        name = string_of(aTHX_ lasting_text(aTHX_ name));
    if (SvGMAGICAL(value))
        value = sv_mortalcopy(value);
    text = name_text(aTHX_ name);
    type = type_of(value);
    parameter = ht_find(object->instance, object->scope, &text);
    if (!parameter.kind && !(parameter = take_unknown(aTHX_ object, name, type == AN_ARRAY)).kind)
        return;

    if (type == TO_BE_ASKED || (type == AN_ARRAY && SvRMAGICAL(SvRV(value)))) {
        SV *rows = call_perl(aTHX_ "HTML::Template::_plain_array", value, NULL, NULL);
        type = SvROK(rows) ? AN_ARRAY : A_SCALAR;
        value = SvROK(rows) ? rows : value;
    }
    if (type == A_REF)
        refuse_value(aTHX_ object, name, "a reference to a reference");
    if (type == AN_ARRAY && parameter.kind != HT_LOOP)
        refuse_value(aTHX_ object, name, "an array ref - parameter is not a TMPL_LOOP");
    if (type == A_SCALAR && parameter.kind != HT_VAR)
        refuse_value(aTHX_ object, name, "a scalar - parameter is not a TMPL_VAR");

    stored = type == AN_ARRAY ? copy_of_rows(aTHX_ (AV *)keep_for_statement(aTHX_ SvRV(value))) : newSVsv(value);
    /* The old value's destructor waits until the call is over. */
    if ((place = av_fetch(object->values, parameter.slot, 0)))
        keep_for_statement(aTHX_ *place);
    av_store(object->values, parameter.slot, stored);
    TAINT_NOT;
}

/* The hash's names and values, in a mortal array. */
static AV *pairs_of(pTHX_ SV *reference)
{
    AV *pairs = (AV *)sv_2mortal((SV *)newAV());
    HV *hash;
    HE *entry;
    if (SvTYPE(SvRV(reference)) != SVt_PVHV || SvOBJECT(SvRV(reference)) || SvRMAGICAL(SvRV(reference)))
        reference = call_perl(aTHX_ "HTML::Template::_plain_hash", reference, NULL, NULL);
    hash = (HV *)SvRV(reference);
    av_extend(pairs, 2 * hv_iterinit(hash));
    while ((entry = hv_iternext(hash))) {
        av_push(pairs, newSVhek(HeKEY_hek(entry)));
        av_push(pairs, SvREFCNT_inc_simple_NN(HeVAL(entry)));
    }
    return pairs;
}

void set_parameters(pTHX_ const object *object, SV **arguments, size_t count)
{
    bool runs_code = false;
    size_t index;
    if (count == 1) {
        AV *pairs = pairs_of(aTHX_ arguments[0]);
        arguments = AvARRAY(pairs);
        count = AvFILLp(pairs) + 1;
    } else if (count % 2) {
        REFUSE("HTML::Template->param() : You gave me an odd number of parameters to param()!");
    }
    for (index = 0; index < count; index++)
        runs_code |= SvGMAGICAL(arguments[index]) || SvROK(arguments[index]);
    for (index = 0; runs_code && index < count; index++)
        keep_for_statement(aTHX_ arguments[index]);
    for (index = 0; index < count; index += 2)
        set_parameter(aTHX_ object, arguments[index], arguments[index + 1]);
}

void clear_parameters(pTHX_ const object *object)
{
    SSize_t slot;
    /* The destructors wait until the call is over. */
    for (slot = 0; slot <= AvFILLp(object->values); slot++)
        if (AvARRAY(object->values)[slot])
            keep_for_statement(aTHX_ AvARRAY(object->values)[slot]);
    av_clear(object->values);
}

/* Bytes where possible: as characters, a name of bytes might fold to another when it comes back. */
static SV *name_scalar(pTHX_ tt_text name)
{
    SV *sv = scalar_of(aTHX_ name, true, false);
    sv_utf8_downgrade(sv, TRUE);
    return sv;
}

/* As `keys` gives them: in scalar context, their number. */
void push_names(pTHX_ tt_strings *names)
{
    dSP;
    const bool wants_list = GIMME_V == G_ARRAY;
    size_t count;
    tt_text name;
    for (count = 0; names && (name = tt_strings_get(names, count)).bytes; count++)
        if (wants_list)
            XPUSHs(name_scalar(aTHX_ name));
    if (!wants_list)
        mXPUSHu(count);
    tt_strings_free(names);
    PUTBACK;
}

static void refuse_path(pTHX_ const tt_text *path, size_t count)
{
    SV *names = newSVpvs_flags("", SVs_TEMP);
    size_t index;
    for (index = 0; index < count; index++)
        sv_catpvf(names, "%s%" SVf, index ? ", " : "", SVfARG(string_of(aTHX_ path[index])));
    REFUSE("HTML::Template::query() : Search path [%" SVf "] doesn't end in a TMPL_LOOP - it is an error to use the 'loop' "
           "option on a non-loop parameter.  To avoid this problem you can use the 'name' option to query() to check the "
           "type first.", SVfARG(names));
}

void push_query(pTHX_ const object *object, SV *question, SV *path)
{
    const tt_text asked = lasting_text(aTHX_ question);
    const bool wants_names = asked.length == 4 && foldEQ(asked.bytes, "loop", 4);
    tt_text only, *steps = &only;
    tt_strings *names = NULL;
    size_t count = 1;
    ht_kind kind;
    if (!wants_names && !(asked.length == 4 && foldEQ(asked.bytes, "name", 4)))
        REFUSE("HTML::Template::query() : invalid parameter (%" SVf ")", SVfARG(in_lower_case(aTHX_ asked)));
    if (SvROK(path))
        steps = lasting_texts(aTHX_ (AV *)SvRV(call_perl(aTHX_ "HTML::Template::_path_names", path, NULL, NULL)), &count);
    else
        only = name_text(aTHX_ path);
    kind = ht_query(object->instance, object->scope, steps, count, wants_names ? &names : NULL);
    if (wants_names && kind == HT_VAR)
        refuse_path(aTHX_ steps, count);
    if (names) {
        push_names(aTHX_ names);
    } else {
        dSP;
        XPUSHs(kind ? sv_2mortal(newSVpv(kind == HT_VAR ? "VAR" : "LOOP", 0)) : sv_newmortal());
        PUTBACK;
    }
}
