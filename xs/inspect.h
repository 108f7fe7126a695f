/* The ABI of src/ffi/perl/inspect.rs. */
#ifndef TT_INSPECT_H
#define TT_INSPECT_H

#include "engine.h"

tt_strings *tt_inspect(const tt_tree *tree, tt_id context, bool is_file, const tt_text *source, const tt_text *methods);

#endif
