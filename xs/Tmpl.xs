/* The methods of Text::Tmpl. Each takes its arguments, calls the engine, and returns the result. */
#include "arguments.h"
#include "recycle.h"

TT_ALWAYS_INLINE bool is_result_unwanted(pTHX)
{
    return (PL_op->op_flags & OPf_WANT) == OPf_WANT_VOID && PL_op->op_type == OP_ENTERSUB;
}

/* A number, never a string: a handler that ends in `set_value` must print nothing. */
#define RETURN_STATUS(status)               \
    STMT_START {                            \
        const IV returned = (status);       \
        if (is_result_unwanted(aTHX))       \
            XSRETURN_EMPTY;                 \
        dXSTARG;                            \
        XSprePUSH;                          \
        PUSHi(returned);                    \
        XSRETURN(1);                        \
    } STMT_END

/* The value is found first, because Perl code may move the stack. */
#define RETURN_SCALAR(scalar)               \
    STMT_START {                            \
        SV *const returned = (scalar);      \
        ST(0) = returned;                   \
        XSRETURN(1);                        \
    } STMT_END

TT_ALWAYS_INLINE bool tidied(pTHX_ const tt_handle *handle, bool status)
{
    if (UNLIKELY(!status))
        blame_tree(handle->site->tree);
    tidy(aTHX_ handle);
    return status;
}

static bool registered(pTHX_ const tt_arguments *in, tt_id callback)
{
    if (callback != TT_NONE)
        keep_callback(aTHX_ in->handle.site, callback, in->code);
    return tidied(aTHX_ &in->handle, callback != TT_NONE);
}

TT_ALWAYS_INLINE SV *relative(pTHX_ const tt_arguments *in, tt_id context)
{
    if (UNLIKELY(context == TT_NONE))
        blame_tree(in->tree);
    return new_handle(aTHX_ &in->handle, context, SvSTASH(in->handle.object));
}

static SV *row_of_loop(pTHX_ const tt_arguments *in, int number)
{
    SV *row = &PL_sv_undef;
    tt_text name;
    ENTER;
    name = resolve_lazies(aTHX_ &in->handle, TT_LOOP, in->texts[0]);
    if (name.bytes)
        row = relative(aTHX_ in, tt_row(in->tree, in->handle.context, &name, number));
    LEAVE;
    return row;
}

static HV *class_of(pTHX_ SV *class)
{
    if (SvROK(class))
        return SvOBJECT(SvRV(class)) ? SvSTASH(SvRV(class)) : gv_stashpv(sv_reftype(SvRV(class), 0), GV_ADD);
    if (SvPOK(class) && memEQs(SvPVX(class), SvCUR(class), "Text::Tmpl"))
        return base_stash(aTHX);
    return SvTRUE(class) ? gv_stashsv(class, GV_ADD) : NULL;
}

/* Finds a handle that takes no Perl code to read, and still has its tree. */
TT_ALWAYS_INLINE bool find_plain_handle(SV *self, tt_handle *handle)
{
    return !SvGMAGICAL(self) && find_handle(self, handle) && handle->site->tree;
}

/* The arguments of `set_value`, if they need no Perl. Under `use locale`, 0.33 writes a float as the locale does. */
TT_ALWAYS_INLINE bool take_plain_entry(pTHX_ SV **arguments, tt_handle *handle, tt_entry *entry)
{
    if (!find_plain_handle(arguments[0], handle) || !is_bare_string(arguments[1]) || !make_usual_cell(&entry->cell, arguments[2]))
        return false;
    entry->name = text_of_bare_string(arguments[1]);
    return entry->cell.kind != TT_CELL_FLOAT || !(CopHINTS_get(PL_curcop) & LOCALE_HINTS);
}

/* `set_values` where nothing needs Perl: else NOT_PLAIN, and Perl does it as 0.33 does. */
TT_ALWAYS_INLINE tt_filled set_plain_values(pTHX_ SV *self, SV *values)
{
    tt_handle handle;
    tt_filled filled;
    if (!find_plain_handle(self, &handle) || !is_plain_hash(values) || !has_own_set_value(aTHX_ SvSTASH(handle.object)))
        return NOT_PLAIN;
    filled = fill_flat(aTHX_ &handle, (HV *)SvRV(values));
    if (filled == NOT_PLAIN)
        return filled;
    if (UNLIKELY(filled != FILLED))
        blame_tree(handle.site->tree);
    spare_if_unnamed(self, &handle);
    tidy(aTHX_ &handle);
    return filled;
}

/* The methods that scripts call for each request, row or value. */
static void allow_direct_calls_of_methods(pTHX_ HV *class)
{
    static const char names[][24] = {
        "new", "set_value", "set_values", "loop_iteration", "set_dir", "set_strip", "set_delimiters", "register_simple",
        "register_pair", "parse_file", "parse_string", "context_get_value", "context_output_contents",
    };
    size_t index;
    for (index = 0; index < sizeof names / sizeof *names; index++)
        allow_direct_calls(GvCV(*hv_fetch(class, names[index], (I32)strlen(names[index]), 0)));
}

MODULE = Text::Tmpl    PACKAGE = Text::Tmpl

PROTOTYPES: DISABLE

BOOT:
    interpreter_boot(aTHX);
    callbacks_boot(aTHX);
    handles_boot(aTHX);
    allow_direct_calls_of_methods(aTHX_ base_stash(aTHX));

void
CLONE(...)
    CODE:
        PERL_UNUSED_VAR(items);
        interpreter_clone(aTHX);
        callbacks_clone(aTHX);

void
new(...)
    CODE:
        HV *stash = items ? class_of(aTHX_ SvGMAGICAL(ST(0)) ? sv_mortalcopy(ST(0)) : ST(0)) : NULL;
        /* A subclass's arguments are its own. */
        const bool has_options = items > 1 && stash == base_stash(aTHX);
        if (has_options)
            hold_arguments(aTHX_ ax + 1, items - 1);
        SV *root = stash ? new_root(aTHX_ stash) : &PL_sv_undef;
        if (has_options)
            take_options(aTHX_ root, ax, items);
        RETURN_SCALAR(root);

void
set_values(...)
    CODE:
        const tt_filled filled = items < 2 ? NOT_PLAIN : set_plain_values(aTHX_ ST(0), ST(1));
        if (filled != NOT_PLAIN)
            RETURN_STATUS(filled == FILLED);
        RETURN_STATUS(delegate(aTHX_ "Text::Tmpl::_set_each_value", &ST(0), items));

void
set_data(ctx, data)
    SV *data
    CODE:
        keep_for_statement(aTHX_ data);
        TAKE_ARGUMENTS("", XSRETURN_IV(0))
        keep_for_statement(aTHX_ in.handle.object);
        data = sv_mortalcopy(data);
        if (!is_plain_hash(data)) {
            fail_with(TT_EBADARG, "set_data takes a reference to a hash");
            croak_sv(last_headline(aTHX));
        }
        /* A call that dies leaves its litter to the next. */
        if (in.handle.site->tree)
            tidy(aTHX_ &in.handle);
        const bool is_filled = is_alive(in.handle.site) && fill(aTHX_ &in.handle, in.handle.context, TT_NONE, data);
        RETURN_STATUS(in.handle.site->tree && tidied(aTHX_ &in.handle, is_filled));

void
set_options(ctx, ...)
    CODE:
        const I32 count = items - 1;
        tt_text *settings = (tt_text *)SvPVX(sv_2mortal(newSV(items * sizeof(tt_text))));
        I32 index;
        if (count % 2)
            croak("Text::Tmpl: set_options takes pairs of a name and a value");
        hold_arguments(aTHX_ ax, items);
        for (index = 0; index < count; index++) {
            SV *word = sv_mortalcopy(ST(index + 1));
            if (!SvOK(word))
                croak("Text::Tmpl: set_options takes no undefined name or value");
            settings[index] = text_of(aTHX_ string_copy(aTHX_ word));
        }
        TAKE_ARGUMENTS("", XSRETURN_UNDEF)
        if (!tt_set_options(in.tree, settings, count / 2)) {
            blame_tree(in.tree);
            croak_sv(last_headline(aTHX));
        }
        RETURN_SCALAR(sv_2mortal(newRV_inc(in.handle.object)));

void
register_filter(ctx, name, code)
    CODE:
        TAKE_ARGUMENTS("sc", XSRETURN_IV(0))
        RETURN_STATUS(registered(aTHX_ &in, tt_register_filter(in.tree, in.texts)));

void
_register_query(ctx, open_name, close_name, code)
    CODE:
        TAKE_ARGUMENTS("ssc", XSRETURN_IV(0))
        RETURN_STATUS(registered(aTHX_ &in, tt_register_query(in.tree, in.texts)));

void
_stream_file(ctx, template_filename, code)
    CODE:
        TAKE_ARGUMENTS("Sc", XSRETURN_UNDEF)
        RETURN_SCALAR(render(aTHX_ &in.handle, TT_STREAMED_FILE, in.texts, keep_for_statement(aTHX_ in.code)));

void
_end_tree(SV *ctx)
    CODE:
        tt_handle handle;
        if (find_handle(ctx, &handle) && is_first_handle(&handle))
            destroy_site(aTHX_ handle.site);

void
_last_error()
    PPCODE:
        PUTBACK;
        tt_strings *strings;
        KEEPING_ERRNO(strings = tt_last_error());
        push_strings(aTHX_ strings, tt_error_is_characters());
        return;

void
_fail(int number, const char *message)
    CODE:
        fail_with(number, message);

void
_write(SV *handle, SV *text = NULL)
    CODE:
        RETURN_SCALAR(boolSV(write_to_handle(aTHX_ sv_2io(handle), text)));

void
_pairs(HV *hash)
    PPCODE:
        PUTBACK;
        AV *pairs = pairs_of(aTHX_ hash);
        SSize_t index;
        SPAGAIN;
        for (index = 0; index <= AvFILLp(pairs); index++)
            XPUSHs(keep_for_statement(aTHX_ AvARRAY(pairs)[index]));

void
_has_own_string(SV *object)
    CODE:
        RETURN_SCALAR(boolSV(SvROK(object) && has_own_string(aTHX_ SvRV(object))));

void
_part(const char *name)
    CODE:
        RETURN_SCALAR(load_part(aTHX_ name));

void
_load(const char *file)
    CODE:
        load_file(aTHX_ file);
        XSRETURN_EMPTY;

void
_absolute_path(SV *path)
    CODE:
        SV *absolute = sv_newmortal();
        bool is_known;
        KEEPING_ERRNO(is_known = getcwd_sv(absolute));
        if (!is_known)
            XSRETURN(1);
        sv_catpvf(absolute, "/%" SVf, SVfARG(path));
        /* As trusted as the relative path that it stands for. */
        SvTAINTED_off(absolute);
        RETURN_SCALAR(absolute);

PROTOTYPES: ENABLE

void
init()
    CODE:
        SV *root = new_root(aTHX_ base_stash(aTHX));
        RETURN_SCALAR(root);

int
errno()
    CODE:
        RETVAL = tt_errno();
    OUTPUT:
        RETVAL

const char *
strerror()
    CODE:
        RETVAL = tt_strerror();
    OUTPUT:
        RETVAL

void
set_delimiters(ctx, opentag, closetag)
    CODE:
        TAKE_ARGUMENTS("ss", XSRETURN_IV(0))
        RETURN_STATUS(tidied(aTHX_ &in.handle, tt_set_delimiters(in.tree, in.handle.context, in.texts, in.texts + 1)));

void
set_debug(ctx, debug_level)
    CODE:
        /* Nothing in 0.33 reads the flag. */
        TAKE_ARGUMENTS("i", XSRETURN_EMPTY)
        XSRETURN_EMPTY;

void
set_strip(ctx, strip)
    CODE:
        TAKE_ARGUMENTS("i", XSRETURN_EMPTY)
        tt_set_strip(in.tree, in.handle.context, in.number != 0);
        XSRETURN_EMPTY;

void
set_dir(ctx, directory)
    CODE:
        TAKE_ARGUMENTS("s", XSRETURN_IV(0))
        bool is_set;
        KEEPING_ERRNO(is_set = tt_set_dir(in.tree, in.handle.context, in.texts));
        RETURN_STATUS(tidied(aTHX_ &in.handle, is_set));

void
set_value(ctx, name, value)
    CODE:
        tt_handle handle;
        tt_entry entry;
        if (LIKELY(take_plain_entry(aTHX_ &ST(0), &handle, &entry)))
            RETURN_STATUS(tidied(aTHX_ &handle, tt_set_entry(handle.site->tree, handle.context, &entry)));
        TAKE_ARGUMENTS("sv", XSRETURN_IV(0))
        RETURN_STATUS(tidied(aTHX_ &in.handle, tt_set_value(in.tree, in.handle.context, in.texts, in.texts + 1)));

void
loop_iteration(ctx, loop_name)
    CODE:
        TAKE_ARGUMENTS("S", XSRETURN_UNDEF)
        RETURN_SCALAR(relative(aTHX_ &in, tt_loop_iteration(in.tree, in.handle.context, in.texts)));

void
fetch_loop_iteration(ctx, loop_name, iteration)
    CODE:
        /* 0.33 looks for a literal undef here before it reads the name. */
        if (ST(2) == &PL_sv_undef)
            ST(1) = &PL_sv_undef;
        TAKE_ARGUMENTS("SI", XSRETURN_UNDEF)
        RETURN_SCALAR(row_of_loop(aTHX_ &in, in.number));

void
parse_file(ctx, template_filename)
    CODE:
        TAKE_ARGUMENTS("S", XSRETURN_UNDEF)
        RETURN_SCALAR(render(aTHX_ &in.handle, TT_FILE, in.texts, NULL));

void
parse_string(ctx, template)
    CODE:
        TAKE_ARGUMENTS("S", XSRETURN_UNDEF)
        RETURN_SCALAR(render(aTHX_ &in.handle, TT_STRING, in.texts, NULL));

void
register_simple(ctx, name, code)
    CODE:
        TAKE_ARGUMENTS("sc", XSRETURN_IV(0))
        RETURN_STATUS(registered(aTHX_ &in, tt_register_simple(in.tree, in.texts)));

void
alias_simple(ctx, old_name, new_name)
    CODE:
        TAKE_ARGUMENTS("ss", XSRETURN_IV(0))
        RETURN_STATUS(tidied(aTHX_ &in.handle, tt_alias_simple(in.tree, in.texts)));

void
remove_simple(ctx, name)
    CODE:
        TAKE_ARGUMENTS("s", XSRETURN_EMPTY)
        tt_remove_simple(in.tree, in.texts);
        tidy(aTHX_ &in.handle);
        XSRETURN_EMPTY;

void
register_pair(ctx, named_context, open_name, close_name, code)
    CODE:
        TAKE_ARGUMENTS("issc", XSRETURN_IV(0))
        RETURN_STATUS(registered(aTHX_ &in, tt_register_pair(in.tree, in.texts, (char)in.number != 0)));

void
alias_pair(ctx, old_open_name, old_close_name, new_open_name, new_close_name)
    CODE:
        TAKE_ARGUMENTS("ssss", XSRETURN_IV(0))
        RETURN_STATUS(tidied(aTHX_ &in.handle, tt_alias_pair(in.tree, in.texts)));

void
remove_pair(ctx, open_name)
    CODE:
        TAKE_ARGUMENTS("s", XSRETURN_EMPTY)
        tt_remove_pair(in.tree, in.texts);
        tidy(aTHX_ &in.handle);
        XSRETURN_EMPTY;

void
context_get_value(ctx, name)
    CODE:
        SV *result = &PL_sv_undef;
        TAKE_ARGUMENTS("s", XSRETURN_UNDEF)
        ENTER;
        const tt_text name = resolve_lazies(aTHX_ &in.handle, TT_VARIABLE, in.texts[0]);
        if (name.bytes) {
            const tt_tree_modes modes = tt_modes(in.tree);
            const tt_text value = tt_get_value(in.tree, in.handle.context, &name);
            if (!value.bytes)
                tt_set_error_is_characters(modes.characters);
            result = scalar_of(aTHX_ value, modes.characters, modes.taint && (value.marks & TT_TAINTED));
        }
        LEAVE;
        RETURN_SCALAR(result);

void
context_get_anonymous_child(ctx)
    CODE:
        TAKE_ARGUMENTS("", XSRETURN_UNDEF)
        SV *child = relative(aTHX_ &in, tt_anonymous_child(in.tree, in.handle.context));
        tidy(aTHX_ &in.handle);
        RETURN_SCALAR(child);

void
context_get_named_child(ctx, name)
    CODE:
        TAKE_ARGUMENTS("s", XSRETURN_UNDEF)
        RETURN_SCALAR(row_of_loop(aTHX_ &in, 0));

void
context_set_named_child(ctx, name)
    CODE:
        TAKE_ARGUMENTS("s", XSRETURN_IV(0))
        RETURN_STATUS(tidied(aTHX_ &in.handle, tt_set_named_child(in.tree, in.handle.context, in.texts)));

void
context_add_peer(ctx)
    CODE:
        TAKE_ARGUMENTS("", XSRETURN_UNDEF)
        RETURN_SCALAR(relative(aTHX_ &in, tt_add_peer(in.tree, in.handle.context)));

void
context_output_contents(ctx, output_contents)
    CODE:
        TAKE_ARGUMENTS("i", XSRETURN_EMPTY)
        tt_set_output(in.tree, in.handle.context, (char)in.number != 0);
        XSRETURN_EMPTY;

INCLUDE: inspect.xsh

INCLUDE: view.xsh
