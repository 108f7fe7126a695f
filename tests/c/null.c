/* Every pointer argument of every function, as NULL. */
#include "check.h"

#define REFUSES(call) FAILS(call, TMPL_ENULLARG)
#define NOTES(call)   SETS_ERRNO(call, TMPL_ENULLARG)

static void simple(context_p ctx, char **output, int argc, char **argv)
{
    (void)ctx, (void)output, (void)argc, (void)argv;
    CHECK(!"a refused handler is not called");
}

static void pair(context_p ctx, int argc, char **argv)
{
    simple(ctx, NULL, argc, argv);
}

static void contexts(context_p root)
{
    NOTES(template_destroy(NULL));
    NOTES(context_destroy(NULL));
    NOTES(template_set_debug(NULL, 1));
    NOTES(template_set_strip(NULL, 1));
    NOTES(context_output_contents(NULL, 1));
    REFUSES(template_set_option(NULL, "strict", "1"));
    REFUSES(template_set_option(root, NULL, "1"));
    REFUSES(template_set_option(root, "strict", NULL));
    REFUSES(template_set_delimiters(NULL, "<", ">"));
    REFUSES(template_set_delimiters(root, NULL, ">"));
    REFUSES(template_set_delimiters(root, "<", NULL));
    REFUSES(template_set_dir(NULL, "x"));
    REFUSES(template_set_dir(root, NULL));
    REFUSES(template_set_value(NULL, "a", "x"));
    REFUSES(template_set_value(root, NULL, "x"));
    REFUSES(template_set_value(root, "a", NULL));
    REFUSES(context_set_value(NULL, "a", "x"));
    REFUSES(context_set_value(root, NULL, "x"));
    REFUSES(context_set_value(root, "a", NULL));
    REFUSES(context_get_value(NULL, "a"));
    REFUSES(context_get_value(root, NULL));
    REFUSES(template_loop_iteration(NULL, "rows"));
    REFUSES(template_loop_iteration(root, NULL));
    REFUSES(template_fetch_loop_iteration(NULL, "rows", 0));
    REFUSES(template_fetch_loop_iteration(root, NULL, 0));
    REFUSES(context_get_named_child(NULL, "rows"));
    REFUSES(context_get_named_child(root, NULL));
    REFUSES(context_set_named_child(NULL, "rows"));
    REFUSES(context_set_named_child(root, NULL));
    REFUSES(context_get_anonymous_child(NULL));
    REFUSES(context_add_peer(NULL));
    REFUSES(context_root(NULL));
}

static void tags(context_p root)
{
    REFUSES(template_register_simple(NULL, "s", simple));
    REFUSES(template_register_simple(root, NULL, simple));
    REFUSES(template_register_simple(root, "s", NULL));
    REFUSES(template_register_pair(NULL, 0, "p", "q", pair));
    REFUSES(template_register_pair(root, 0, NULL, "q", pair));
    REFUSES(template_register_pair(root, 0, "p", NULL, pair));
    REFUSES(template_register_pair(root, 0, "p", "q", NULL));
    REFUSES(template_alias_simple(NULL, "echo", "s"));
    REFUSES(template_alias_simple(root, NULL, "s"));
    REFUSES(template_alias_simple(root, "echo", NULL));
    REFUSES(template_alias_pair(NULL, "if", "endif", "p", "q"));
    REFUSES(template_alias_pair(root, NULL, "endif", "p", "q"));
    REFUSES(template_alias_pair(root, "if", NULL, "p", "q"));
    REFUSES(template_alias_pair(root, "if", "endif", NULL, "q"));
    REFUSES(template_alias_pair(root, "if", "endif", "p", NULL));
    NOTES(template_remove_simple(NULL, "echo"));
    NOTES(template_remove_simple(root, NULL));
    NOTES(template_remove_pair(NULL, "if"));
    NOTES(template_remove_pair(root, NULL));
}

static void parses(context_p root, int (*parse)(context_p, const char *, char **))
{
    char stale, *output = &stale;
    REFUSES(parse(NULL, "x", &output));
    CHECK(output == NULL);
    output = &stale;
    REFUSES(parse(root, NULL, &output));
    CHECK(output == NULL);
    REFUSES(parse(root, "x", NULL));
}

int main(void)
{
    context_p root = new_root();
    template_set_value(root, "a", "A");
    contexts(root);
    tags(root);
    parses(root, template_parse_file);
    parses(root, template_parse_string);
    /* It follows a failed parse, whose errno must stay. */
    SETS_ERRNO(template_free_output(NULL), TMPL_ENONE);
    RENDERS(root, "[echo $a][s \"x\"][p $unset]kept[q][loop \"rows\"]row[endloop]", "Akept");
    template_destroy(root);
    return 0;
}
