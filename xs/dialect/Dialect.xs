/* The private functions of Text::Tmpl::Dialect, on which the other systems' modules stand. */
#include "glue.h"

MODULE = Text::Tmpl::Dialect    PACKAGE = Text::Tmpl::Dialect

PROTOTYPES: DISABLE

BOOT:
    boot_options(aTHX);
    mark_stock(aTHX_ get_cv("Text::Tmpl::Dialect::output_basic_chunk", 0), STOCK);
    mark_stock(aTHX_ get_cv("Text::Tmpl::Dialect::output_conditional_chunk", 0), STOCK_WITH_CONDITIONS);

void
read_file(...)
    ALIAS:
        read_chunk_file = TT_READ_CHUNK_FILE
        define_chunks = TT_DEFINE_CHUNKS
        define_simple_chunks = TT_DEFINE_SIMPLE_CHUNKS
        extract_segments = TT_EXTRACT_SEGMENTS
        replace_variable = TT_REPLACE_VARIABLE
        insert_at_placeholder = TT_INSERT_AT_PLACEHOLDER
        flush_placeholders = TT_FLUSH_PLACEHOLDERS
        plake_code = TT_PLAKE_CODE
        plake_padded_code = TT_PLAKE_PADDED_CODE
    PPCODE:
        SP = call_function(aTHX_ (tt_function)ix, &ST(0), items);

void
plake_assemble(...)
    CODE:
        SV *text = run_alone(aTHX_ TT_PLAKE, &ST(0), items);
        ST(0) = text;
        XSRETURN(1);

void
mark_stock(CV *code)
    CODE:
        mark_stock(aTHX_ code, STOCK);

void
output_chunk(...)
    PPCODE:
        SV *data = output_chunk(aTHX_ &ST(0), items);
        XPUSHs(data);

void
output_basic_chunk(...)
    ALIAS:
        output_conditional_chunk = TT_CONDITIONAL_CHUNK
    CODE:
        output_basic_chunk(aTHX_ (tt_system)ix, &ST(0), items);

void
send_page(CV *on_zone, HV *global, HV *local, bool is_file, SV *page, ...)
    CODE:
        HV *const keywords[] = { global, local };
        PERL_UNUSED_VAR(page);
        keep_for_statement(aTHX_ (SV *)global);
        keep_for_statement(aTHX_ (SV *)local);
        send_page(aTHX_ is_file ? TT_PAGE_FILE : TT_PAGE, (SV *)on_zone, keywords, &ST(4), items - 4);

void
parse_templater(SV *source, SV *tag, SV *data)
    PPCODE:
        PERL_UNUSED_VAR(source);
        PERL_UNUSED_VAR(tag);
        SP = parse_templater(aTHX_ &ST(0), data);
