/* HTML::Template's `param`, `clear_params`, `query` and `output`, and what its Perl side stands on. */
#include "glue.h"

/* An object that is not ours is the original's, or a mistake. Perl decides, with the method's name
 * before its arguments. */
#define FIND_OBJECT(method)                                          \
    object object;                                                   \
    if (!items || !find_object(aTHX_ ST(0), &object)) {              \
        EXTEND(SP, items + 1);                                       \
        Move(&ST(0), &ST(1), items, SV *);                           \
        ST(0) = newSVpvs_flags(method, SVs_TEMP);                    \
        PUSHMARK(&ST(-1));                                           \
        PL_stack_sp = &ST(items);                                    \
        XSRETURN(call_pv("HTML::Template::_call_original", GIMME_V)); \
    }

MODULE = Text::Tmpl::Compat::HTML::Template::Engine    PACKAGE = HTML::Template

PROTOTYPES: DISABLE

BOOT:
    boot_environment(aTHX);
    mark_stock_methods(aTHX);

void
param(...)
    PPCODE:
        FIND_OBJECT("param");
        if (items == 1) {
            PUTBACK;
            push_names(aTHX_ ht_names(object.instance, object.scope));
            SPAGAIN;
        } else {
            SV *result = &PL_sv_no, *first = SvGMAGICAL(ST(1)) && items == 2 ? sv_mortalcopy(ST(1)) : ST(1);
            if (items == 2 && !SvROK(first))
                result = get_parameter(aTHX_ &object, first);
            else
                set_parameters(aTHX_ &object, items == 2 ? &first : &ST(1), items - 1);
            ST(0) = result;
            XSRETURN(1);
        }

void
clear_params(...)
    PPCODE:
        FIND_OBJECT("clear_params");
        clear_parameters(aTHX_ &object);
        XSRETURN_NO;

void
query(...)
    PPCODE:
        FIND_OBJECT("query");
        if (items == 1) {
            /* A subclass's `param` decides. */
            PUSHMARK(SP);
            PL_stack_sp = &ST(0);
            XSRETURN(call_method("param", GIMME_V));
        }
        if (items % 2 == 0)
            REFUSE("HTML::Template::query() : Odd number of parameters passed to query!");
        if (items != 3)
            REFUSE("HTML::Template::query() : Wrong number of parameters passed to query - should be 2.");
        keep_for_statement(aTHX_ ST(1));
        ST(2) = sv_mortalcopy(ST(2));
        PUTBACK;
        push_query(aTHX_ &object, ST(1), ST(2));
        SPAGAIN;

void
output(...)
    PPCODE:
        SV *page;
        FIND_OBJECT("output");
        page = output(aTHX_ &object, &ST(1), items - 1);
        ST(0) = page;
        XSRETURN(1);

void
_options(HV *defaults, ...)
    PPCODE:
        SV *options = merge_options(aTHX_ defaults, &ST(1), items - 1);
        XPUSHs(options);

bool
_load(HV *fields, HV *options, SV *text)
    CODE:
        RETVAL = load_template(aTHX_ fields, options, text);
    OUTPUT:
        RETVAL

void
_enter(SV *outer, HV *body, UV scope)
    CODE:
        object object;
        if (find_object(aTHX_ outer, &object))
            set_values(aTHX_ body, new_body_values(aTHX_ &object, (uint32_t)scope));

UV
_max_output(SV *self)
    CODE:
        object object;
        RETVAL = find_object(aTHX_ self, &object) ? ht_max_output(object.instance) : 0;
    OUTPUT:
        RETVAL

void
_ancestors(SV *class_name)
    PPCODE:
        HV *stash = gv_stashsv(class_name, 0);
        AV *ancestors = stash ? mro_get_linear_isa(stash) : NULL;
        SSize_t index;
        for (index = 0; ancestors && index <= AvFILLp(ancestors); index++)
            XPUSHs(sv_mortalcopy(AvARRAY(ancestors)[index]));

UV
_size(SV *text)
    CODE:
        RETVAL = SvPOKp(text) ? SvCUR(text) : 0;
    OUTPUT:
        RETVAL

bool
_is_tainted(SV *value)
    CODE:
        RETVAL = SvTAINTED(value);
    OUTPUT:
        RETVAL
