/* Assertions for the tests, which are C89 and C++98. */
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <template.h>

static void check(int holds, const char *file, int line, const char *what)
{
    if (holds)
        return;
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
    exit(1);
}

#define CHECK(condition) check(!!(condition), __FILE__, __LINE__, #condition)

#define SAME(text, expected) CHECK((text) != NULL && strcmp((text), (expected)) == 0)

/* The call fails, or returns nothing, and sets this errno. */
#define SETS_ERRNO(call, number) (template_errno = TMPL_ENONE, (call), CHECK(template_errno == (number)))
#define FAILS(call, number)      SETS_ERRNO(CHECK(!(call)), number)

#define RENDERS(ctx, text, expected)                                        \
    do {                                                                    \
        char *rendered;                                                     \
        CHECK(template_parse_string((ctx), (text), &rendered));             \
        check(!strcmp(rendered, (expected)), __FILE__, __LINE__, rendered); \
        free(rendered);                                                     \
    } while (0)

/* Square brackets keep the cases readable. */
static context_p new_root(void)
{
    context_p root = template_init();
    CHECK(root && template_set_delimiters(root, "[", "]"));
    return root;
}

#endif
