/* Eight threads with trees and errors of their own; a tree that changes threads; a small stack. */
#define _XOPEN_SOURCE 600
#include <pthread.h>

#include "check.h"

#define THREADS 8

static pthread_barrier_t all_have_failed;

static void render_part(context_p ctx, char **output, int argc, char **argv)
{
    template_parse_file(ctx, argv[argc], output);
}

static void *serve(void *name)
{
    context_p root = NULL;
    char expected[40], *output;
    int round;
    CHECK(template_errno == TMPL_ENONE && template_last_error() == NULL);
    sprintf(expected, "page part %s|part %s", (char *)name, (char *)name);
    for (round = 0; round < 200; round++) {
        if (root)
            template_destroy(root);
        root = new_root();
        template_set_dir(root, "templates/");
        template_register_simple(root, "part", render_part);
        template_set_value(root, "a", (char *)name);
        RENDERS(root, "[include \"page.tmpl\"]|[part \"part.tmpl\"]", expected);
    }
    FAILS(template_parse_file(root, (char *)name, &output), TMPL_ENOTFOUND);
    template_errno = *(char *)name;
    pthread_barrier_wait(&all_have_failed);
    CHECK(template_errno == *(char *)name && template_last_error()[1] == *(char *)name);
    return root;
}

static void recurse(context_p ctx, char **output, int argc, char **argv)
{
    volatile char frame[2000];
    frame[argc] = *argv[0];
    template_parse_string(ctx, "[recurse]", output);
    CHECK(frame[argc] == 'r');
}

static void *overflow(void *root)
{
    char *output;
    template_register_simple((context_p)root, "recurse", recurse);
    FAILS(template_parse_string((context_p)root, "[recurse]", &output), TMPL_EPARSE);
    return NULL;
}

int main(void)
{
    static char names[THREADS][2] = { "A", "B", "C", "D", "E", "F", "G", "H" };
    pthread_t threads[THREADS];
    pthread_attr_t small_stack;
    void *root;
    int index;
    CHECK(pthread_barrier_init(&all_have_failed, NULL, THREADS) == 0);
    for (index = 0; index < THREADS; index++)
        CHECK(pthread_create(&threads[index], NULL, serve, names[index]) == 0);
    for (index = 0; index < THREADS; index++) {
        CHECK(pthread_join(threads[index], &root) == 0);
        RENDERS((context_p)root, "[echo $a]", names[index]);
        template_destroy((context_p)root);
    }
    CHECK(template_errno == TMPL_ENONE);

    root = new_root();
    CHECK(pthread_attr_init(&small_stack) == 0 && pthread_attr_setstacksize(&small_stack, 256 << 10) == 0);
    CHECK(pthread_create(threads, &small_stack, overflow, root) == 0 && pthread_join(threads[0], NULL) == 0);
    template_destroy((context_p)root);
    return 0;
}
