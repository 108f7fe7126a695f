/* The ABI of src/ffi/html_template. None of these functions runs Perl code. */
#ifndef TT_HTML_TEMPLATE_ENGINE_H
#define TT_HTML_TEMPLATE_ENGINE_H

#include "../engine.h"

typedef struct ht_library ht_library;
typedef struct ht_load ht_load;
typedef struct ht_instance ht_instance;
typedef struct ht_run ht_run;

#define HT_SWITCHES(X)                                                                              \
    X(case_sensitive) X(die_on_bad_params) X(die_on_missing_include) X(global_vars)                 \
    X(loop_context_vars) X(no_includes) X(parent_global_vars) X(search_path_on_include) X(strict)   \
    X(vanguard_compatibility_mode)
#define HT_FIELD(name) bool name;

/* Of `filename` and `text`, one is defined. */
typedef struct {
    tt_text filename, text, default_escape, open_mode, root, environment;
    const tt_text *folders;
    size_t folder_count;
    int64_t max_includes;
    struct { HT_SWITCHES(HT_FIELD) } switches;
    bool is_filtered;
} ht_request;

typedef enum {
    /* `text` is the message, and `detail` its second line. */
    HT_FAILED,
    /* After a load, `text` is the file's path, and `number` whether the template was cached. After
     * a run, `text` is the rest of the output. */
    HT_DONE,
    /* `text` is a path; `number` is the most that may be read. */
    HT_READ,
    HT_FILTER,
    /* `text` is a piece of output for `print_to`. */
    HT_PRINT,
    /* These are about the parameter in `slot`. Calls.pm says what `number` is for each. */
    HT_VARIABLE_TEXT,
    HT_VARIABLE_TRUTH,
    HT_LOOP_TRUTH,
    HT_LOOP_AS_VARIABLE,
    HT_LOOP_TEXT
} ht_need;

/* Its texts are good until the next call about the same load or run. */
typedef struct {
    ht_need need;
    uint32_t slot;
    size_t number;
    tt_text text, detail;
} ht_step;

void ht_boot(const tt_text *environment);

ht_library *ht_library_new(void);
void ht_library_free(ht_library *library);

ht_load *ht_load_start(const ht_request *request);
ht_step ht_load_resume(ht_load *load, ht_library *library, const tt_text *answer);
ht_instance *ht_load_instance(ht_load *load);
void ht_load_free(ht_load *load);

typedef enum { HT_NO_PARAMETER, HT_VAR, HT_LOOP } ht_kind;
typedef struct {
    ht_kind kind;
    uint32_t slot;
} ht_parameter;

ht_instance *ht_instance_duplicate(const ht_instance *instance);
void ht_instance_free(ht_instance *instance);
bool ht_has_loops(const ht_instance *instance);
ht_parameter ht_find(ht_instance *instance, uint32_t scope, const tt_text *name);
ht_parameter ht_add(ht_instance *instance, uint32_t scope, const tt_text *name, bool is_loop);
/* The name as the template compares it. Good until the next call. */
tt_text ht_folded(ht_instance *instance, const tt_text *name);
/* The names are in UTF-8. */
tt_strings *ht_names(const ht_instance *instance, uint32_t scope);
/* What the path leads to. If `inside` is given and that is a loop, it gets the names in there. */
ht_kind ht_query(const ht_instance *instance, uint32_t scope, const tt_text *path, size_t count, tt_strings **inside);

/* An object's scope, and the array of its parameters' values. */
typedef struct {
    void *values;
    uint32_t scope;
} ht_level;

typedef struct {
    /* Whether every row must go through Perl's methods. */
    bool leaves_loops_to_host;
    /* Whether the output is wanted piece by piece. */
    bool is_in_pieces;
    bool asks_about_taint;
} ht_manner;

enum { HT_UNDEFINED, HT_INTEGER, HT_UNSIGNED, HT_FLOAT, HT_TEXT, HT_ROWS, HT_OPAQUE, HT_DOUBTFUL };

/* A value where it lies. `length` is a text's or an array's. */
typedef struct {
    union {
        uint64_t address;
        int64_t integer;
        double real;
    } word;
    size_t length;
    uint8_t sort, marks;
} ht_cell;

typedef struct {
    uint64_t key;
    ht_cell value;
} ht_field;

/* How the engine reads Perl's data. These functions run no Perl code, and cannot die. */
typedef struct ht_host {
    void (*read_parameter)(const void *values, uint32_t slot, ht_cell *cell);
    /* The number of fields, which are written only if they fit; or -1 unless the row is a plain hash. */
    ptrdiff_t (*read_row)(const struct ht_host *host, uint64_t rows, size_t index, ht_field *fields, size_t room);
    /* Perl keeps a key that was a character string as bytes, where it can. */
    tt_text (*read_key)(uint64_t key, bool *was_characters);
    const int *pending_signals;
    const void *placeholder;
    /* The object's own level is the first, and those around it follow. */
    const ht_level *levels;
    size_t level_count;
} ht_host;

ht_run *ht_run_start(const ht_instance *instance, const ht_host *host, ht_manner manner);
ht_step ht_run_resume(ht_run *run, ht_instance *instance, const ht_host *host, const tt_text *answer);
void ht_run_free(ht_run *run);
size_t ht_max_output(const ht_instance *instance);

#endif
