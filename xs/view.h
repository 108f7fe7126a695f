/* Text::Tmpl::View: the ABI of src/ffi/view, and what the two halves of its glue share. */
#ifndef TT_VIEW_H
#define TT_VIEW_H

#include "glue.h"
#include "store.h"

typedef struct tt_view_render tt_view_render;

typedef enum {
    TT_VIEW_DONE,
    TT_VIEW_FAILED,
    TT_VIEW_NOTICE,
    TT_VIEW_FLUSH,
    TT_VIEW_PAUSE,
    TT_VIEW_ASK,
    TT_VIEW_TAG,
    TT_VIEW_FILTER
} tt_view_step_kind;

/* src/executor/data.rs says what each asks for. */
typedef enum {
    TT_ASK_FETCH,
    TT_ASK_RESULT,
    TT_ASK_RESULT_FOR_LOOP,
    TT_ASK_NAMED_ROWS,
    TT_ASK_ENTRY,
    TT_ASK_ITEM,
    TT_ASK_SIZE,
    TT_ASK_METHOD,
    TT_ASK_HAS_METHOD,
    TT_ASK_TRUTH,
    TT_ASK_TEXT,
    TT_ASK_CLASS,
    TT_ASK_ROWS,
    TT_ASK_NEXT_ROW,
    TT_ASK_KEYS,
    TT_ASK_JSON
} tt_question;

typedef struct {
    tt_view_step_kind kind;
    tt_question request;
    const void *subject;
    tt_text key;
    uint64_t index;
    size_t plain, count;
    const void *const *held;
    size_t held_count;
} tt_view_step;

void tt_make_view(tt_tree *tree, const tt_text *folders);
tt_view_render *tt_view_start(tt_tree *tree, const tt_layout *layout, const void *data, const tt_text *text,
                              bool is_file, bool is_streamed, bool is_called_back);
void tt_view_run(tt_view_render *view, tt_tree *tree, tt_view_step *step);
tt_item tt_view_argument(const tt_view_render *view, size_t index);
void tt_view_answer(tt_view_render *view, const void *answer);
void tt_view_give_result(tt_view_render *view, const tt_tree *tree, const void *result);
tt_text tt_view_output(const tt_view_render *view, bool only_ready);
void tt_view_drop_output(tt_view_render *view);
void tt_view_free(tt_view_render *view, tt_tree *tree);
tt_strings *tt_escape(const tt_text *text);

/* A method that a render has looked up. It counts on its class and its code. */
#define LONGEST_REMEMBERED_METHOD 27
#define REMEMBERED_METHODS 32
typedef struct {
    HV *class;
    CV *code;
    U32 generation;
    U8 length;
    char name[LONGEST_REMEMBERED_METHOD];
} remembered_method;

#define SPARE_ARGUMENTS 4

/* One render. It is on the heap, because `exit` leaves the C stack before it unwinds. */
typedef struct {
    tt_handle handle;
    tt_view_render *render;
    tt_tree_modes modes;
    SV *writer;
    bool has_write_failed;
    /* What the engine will use again, each with a count of ours; and likewise the last answer. */
    SV **held;
    size_t held_count, held_room;
    SV *answer;
    /* Made when first needed: what code has returned, by its address; the iterators under way. */
    HV *results;
    size_t sweep_at;
    AV *iterators;
    remembered_method *methods;
    /* Arguments that their callee has left alone, to use again. The last is a reference to nothing. */
    SV *spare_arguments[SPARE_ARGUMENTS + 1];
} view_job;

/* view.c */
void view_boot(pTHX);
/* Writes the output that can no longer change, if the render has a writer. May run Perl code. */
void write_ready_output(pTHX_ view_job *job);

/* questions.c; these may run Perl code. The first two give a mortal, a value of the data, or NULL. */
SV *answer_question(pTHX_ view_job *job, const tt_view_step *step);
SV *call_tag_or_filter(pTHX_ view_job *job, const tt_view_step *step);
void forget_answers(pTHX_ view_job *job);

#endif
