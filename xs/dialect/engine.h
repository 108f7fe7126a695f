/* The ABI of the other template systems (src/ffi/dialect). None of these functions calls Perl.
 * One that returns NULL or TT_NEED_FAILED has set the last error. As a flag, an empty text is false. */
#ifndef TT_DIALECT_ENGINE_H
#define TT_DIALECT_ENGINE_H

#include "../engine.h"

/* `options` is always the value of TEXT_TMPL_OPTIONS. */
void tt_dialect_boot(const tt_text *options);

typedef enum {
    TT_READ_FILE,             /* path -> text */
    TT_READ_CHUNK_FILE,       /* path, crush -> (name, body)... */
    TT_DEFINE_CHUNKS,         /* text, crush, name -> (name, body)... */
    TT_DEFINE_SIMPLE_CHUNKS,  /* text -> (name, body)... */
    TT_EXTRACT_SEGMENTS,      /* text -> text, (name, body)... */
    TT_REPLACE_VARIABLE,      /* text, name, value -> text, count */
    TT_INSERT_AT_PLACEHOLDER, /* text, name, value -> text, count */
    TT_FLUSH_PLACEHOLDERS,    /* text -> text, count */
    TT_PLAKE_CODE,            /* lines, the last call's place... -> code, place... */
    TT_PLAKE_PADDED_CODE      /* source -> code */
} tt_function;

typedef struct tt_results tt_results;

tt_results *tt_dialect_call(tt_function function, const tt_text *options, const tt_text *arguments,
                            size_t count);
size_t tt_results_count(const tt_results *results);
tt_text tt_results_get(const tt_results *results, size_t index);
void tt_results_free(tt_results *results);

typedef enum {
    TT_CHUNK,             /* text, whether to print each piece by itself */
    TT_CONDITIONAL_CHUNK, /* the same */
    TT_PAGE,              /* text, prefix, keywords... */
    TT_PAGE_FILE,         /* path, prefix, keywords... */
    TT_TEMPLATER,         /* text, the tag's name */
    TT_PLAKE              /* source, target, stickler, (name, list, origin)... */
} tt_system;

/* src/dialect/request.rs says what each asks for. Here is what it comes with. */
typedef enum {
    TT_NEED_FAILED,
    TT_NEED_DONE,        /* text: the output; numbers: (problem, line, column)... */
    TT_NEED_PAUSE,
    TT_NEED_PRINT,       /* text */
    TT_NEED_VALUE,       /* text: the name */
    TT_NEED_PRINT_VALUE, /* text: the name */
    TT_NEED_TEST,        /* text: the code; texts: the names in it */
    TT_NEED_ZONE,        /* text: the name; texts: the body, (attribute, value)... */
    TT_NEED_LENGTH,      /* text: the column; texts and numbers: the keys and indexes before it */
    TT_NEED_ITEM         /* the same, and the item's index as one more number */
} tt_need;

/* Good until the job is resumed or freed. */
typedef struct {
    tt_need need;
    tt_text text;
    const tt_text *texts;
    size_t text_count;
    const ptrdiff_t *numbers;
    size_t number_count;
} tt_question;

typedef enum {
    TT_FOUND_NOTHING,
    TT_FOUND_TEXT,
    TT_FOUND_TRUTH,
    TT_FOUND_LENGTH,
    TT_FOUND_MALFORMED
} tt_found;

typedef struct {
    tt_found found;
    tt_text text;
    size_t number;
} tt_answer;

typedef struct tt_job tt_job;

tt_job *tt_job_start(tt_system system, const tt_text *options, const tt_text *arguments, size_t count);
tt_question tt_job_resume(tt_job *job, const tt_answer *answer);
void tt_job_free(tt_job *job);

#endif
