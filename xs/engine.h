/* The ABI of the Rust engine (src/ffi/perl). None of these functions calls Perl.
 * One that returns false, NULL or TT_NONE has set errno and the last error. */
#ifndef TT_ENGINE_H
#define TT_ENGINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct tt_tree tt_tree;
typedef struct tt_render tt_render;
typedef struct tt_strings tt_strings;

/* A context, a name, a list of rows or a callback. */
typedef uint32_t tt_id;
#define TT_NONE UINT32_MAX
#define TT_ROOT 0

enum { TT_UTF8 = 1, TT_RAW = 2, TT_TAINTED = 4 };
enum { TT_ENULLARG = 2, TT_EBADARG = 3, TT_EFOPEN = 9, TT_EPARSE = 10 };

/* Borrowed bytes; undefined if the pointer is NULL. */
typedef struct {
    const char *bytes;
    size_t length;
    uint8_t marks;
} tt_text;

/* The list ends with an undefined text. */
tt_text tt_strings_get(const tt_strings *strings, size_t index);
void tt_strings_free(tt_strings *strings);

int tt_errno(void);
const char *tt_strerror(void);
void tt_fail(int number, const tt_text *message);
tt_strings *tt_last_error(void);
tt_strings *tt_last_headline(void);
tt_strings *tt_take_notice(void);
bool tt_last_error_is_limit(void);
/* What `$!` should be after the last error, or 0 if no file was its cause. */
int tt_last_os_error(void);
/* Whether Perl is to get the last error as characters. `tt_fail` says no. */
void tt_set_error_is_characters(bool is_characters);
bool tt_error_is_characters(void);
void *tt_save_error(void);
void tt_restore_error(void *saved);
bool tt_stack_has_room(void);
/* A copy of one of the module's own files, such as "Text/Tmpl/Error.pm", or an undefined text. */
tt_text tt_module_source(const tt_text *file);

typedef struct {
    bool characters, taint, extended;
    size_t max_depth, max_expansion;
} tt_tree_modes;

tt_tree *tt_tree_new(const tt_text *defaults);
tt_tree *tt_tree_duplicate(const tt_tree *tree);
void tt_tree_free(tt_tree *tree);
tt_tree_modes tt_modes(const tt_tree *tree);
bool tt_set_options(tt_tree *tree, const tt_text *names_and_values, size_t pairs);
void tt_move_pin(tt_tree *tree, tt_id from, tt_id to);
tt_id tt_tidy(tt_tree *tree);

bool tt_set_value(tt_tree *tree, tt_id context, const tt_text *name, const tt_text *value);
bool tt_set_delimiters(tt_tree *tree, tt_id context, const tt_text *open, const tt_text *close);
bool tt_set_dir(tt_tree *tree, tt_id context, const tt_text *dir);
void tt_set_strip(tt_tree *tree, tt_id context, bool strip);
void tt_set_output(tt_tree *tree, tt_id context, bool output);
bool tt_has_lazies(const tt_tree *tree);
tt_text tt_get_value(const tt_tree *tree, tt_id context, const tt_text *name);

tt_id tt_loop_iteration(tt_tree *tree, tt_id context, const tt_text *name);
tt_id tt_row(tt_tree *tree, tt_id context, const tt_text *name, int64_t number);
bool tt_set_named_child(tt_tree *tree, tt_id context, const tt_text *name);
tt_id tt_anonymous_child(tt_tree *tree, tt_id context);
tt_id tt_add_peer(tt_tree *tree, tt_id context);

tt_id tt_register_simple(tt_tree *tree, const tt_text *name);
tt_id tt_register_filter(tt_tree *tree, const tt_text *name);
tt_id tt_register_pair(tt_tree *tree, const tt_text names[2], bool is_named);
tt_id tt_register_query(tt_tree *tree, const tt_text names[2]);
bool tt_alias_simple(tt_tree *tree, const tt_text names[2]);
bool tt_alias_pair(tt_tree *tree, const tt_text names[4]);
void tt_remove_simple(tt_tree *tree, const tt_text *name);
void tt_remove_pair(tt_tree *tree, const tt_text *name);

/* A kind below these is the marks of a text. */
enum { TT_CELL_INTEGER = 8, TT_CELL_FLOAT = 9, TT_CELL_UNSET = 10 };

typedef struct {
    union {
        const char *text;
        int64_t integer;
        double real;
    } content;
    uint32_t length, kind;
} tt_cell;

typedef struct {
    tt_text name;
    tt_cell cell;
} tt_entry;

tt_id tt_intern(tt_tree *tree, const tt_text *name);
tt_id tt_intern_dotted(tt_tree *tree, tt_id prefix, const tt_text *key);
bool tt_set_hash(tt_tree *tree, tt_id context, tt_id name, bool is_empty);
tt_text tt_spelling(const tt_tree *tree, tt_id name);
bool tt_set_cell(tt_tree *tree, tt_id context, tt_id name, const tt_cell *cell);
bool tt_set_entry(tt_tree *tree, tt_id context, const tt_entry *entry);
bool tt_set_entries(tt_tree *tree, tt_id context, const tt_entry *entries, size_t count);
tt_id tt_add_row(tt_tree *tree, tt_id list);
bool tt_add_filled_rows(tt_tree *tree, tt_id list, const tt_id *names, size_t width, const tt_cell *cells,
                        size_t rows);
tt_id tt_start_loop(tt_tree *tree, tt_id context, tt_id name);
tt_id tt_set_code(tt_tree *tree, tt_id context, tt_id name);
tt_id tt_set_stream(tt_tree *tree, tt_id context, tt_id name);

typedef enum { TT_STRING, TT_FILE, TT_STREAMED_FILE, TT_VARIABLE, TT_LOOP } tt_source;

/* src/executor/protocol.rs says what each asks for. */
typedef enum {
    TT_DONE,
    TT_FAILED,
    TT_WARN,
    TT_NOTICE,
    TT_PAUSE,
    TT_FLUSH,
    TT_CALL_SIMPLE,
    TT_CALL_PAIR,
    TT_CALL_FILTER,
    TT_FIND_TAG_METHOD,
    TT_FIND_FILTER_METHOD,
    TT_FIND_ROWS_METHOD,
    TT_CALL_TAG_METHOD,
    TT_CALL_FILTER_METHOD,
    TT_CALL_CODE,
    TT_CALL_CODE_WITH_ARGUMENTS,
    TT_CALL_QUERY,
    TT_CALL_ROWS_METHOD,
    TT_PULL_ROW
} tt_request_kind;

typedef struct {
    tt_request_kind kind;
    tt_id callback, context, name;
    size_t plain, count;
    bool is_tainted;
} tt_request;

tt_render *tt_render_start(tt_tree *tree, tt_id context, tt_source source, const tt_text *text, bool is_called_back);
tt_request tt_render_run(tt_render *render, tt_tree *tree);
tt_text tt_render_argument(const tt_render *render, size_t index);
void tt_render_answer_text(tt_render *render, const tt_tree *tree, const tt_text *text);
void tt_render_answer_row(tt_render *render, const tt_tree *tree);
void tt_render_answer_no_method(tt_render *render, const tt_tree *tree);
tt_text tt_render_output(const tt_render *render, bool as_characters);
void tt_render_free(tt_render *render, tt_tree *tree);

#endif
