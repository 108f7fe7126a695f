/* Perl's values, as the engine reads them in place (src/ffi/view/store.rs). */
#ifndef TT_STORE_H
#define TT_STORE_H

#include "scalars.h"

typedef enum {
    TT_ITEM_UNDEFINED,
    TT_ITEM_TEXT,
    TT_ITEM_INTEGER,
    TT_ITEM_UNSIGNED,
    TT_ITEM_FLOAT,
    TT_ITEM_LIST,
    TT_ITEM_MAP,
    TT_ITEM_OBJECT,
    TT_ITEM_TRUE,
    TT_ITEM_FALSE,
    TT_ITEM_CODE,
    TT_ITEM_MAGIC
} tt_item_kind;

/* A mark of a text, beside those of a tt_text. */
enum { TT_BOOLEAN = 64 };

typedef struct {
    uint64_t bits; /* a number's, a text's address, or a referent's */
    size_t length;
    tt_item_kind kind;
    uint8_t marks;
} tt_item;

typedef struct {
    tt_item (*read)(const void *value);
    uint32_t (*hash)(const uint8_t *key, size_t length);
    const void *placeholder;
    size_t integer_offset, float_offset;
    uint32_t array_type, hash_type, last_plain_type, opaque, restricted;
} tt_layout;

tt_layout perl_layout(pTHX);

/* Runs no Perl code. A value that only Perl code can read is TT_ITEM_MAGIC. */
tt_item read_item(const void *value);

/* A new mortal with the value of any scalar, which `read_item` can read. May run Perl code. */
SV *readable_copy(pTHX_ SV *sv);

#endif
