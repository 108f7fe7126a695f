/* Tags of the program's own, and handlers that call the library again. */
#include "check.h"

#define SIMPLE(name) static void name(context_p ctx, char **output, int argc, char **argv)
#define PAIR(name)   static void name(context_p ctx, int argc, char **argv)

/* Prints its argv, with a dash for NULL, and then spoils it. */
SIMPLE(show)
{
    int index;
    CHECK(ctx && *output == NULL);
    *output = (char *)calloc(1, 100);
    for (index = 0; index <= argc; index++)
        strcat(strcat(*output, argv[index] ? argv[index] : "-"), "/");
    for (; argv[index]; index += 2)
        strcat(strcat(strcat(*output, argv[index]), "="), argv[index + 1] ? argv[index + 1] : "-");
    argv[0][0] = '!';
    argv[0] = NULL;
}

SIMPLE(assign)
{
    CHECK(argc == 2 && template_set_value(ctx, argv[1], argv[2]));
    *output = NULL;
}

/* Renders the variable that its argument names. */
SIMPLE(render)
{
    CHECK(argc == 1);
    template_parse_string(ctx, context_get_value(ctx, argv[1]), output);
    SAME(argv[0], "render");
}

SIMPLE(render_elsewhere)
{
    context_p other = new_root();
    CHECK(context_root(ctx) != other && template_set_value(other, "a", argv[argc]));
    CHECK(template_parse_string(other, "([echo $a])", output));
    template_destroy(other);
}

SIMPLE(remove_itself)
{
    template_remove_simple(ctx, argv[0]);
    show(ctx, output, argc, argv);
}

SIMPLE(destroy_root)
{
    context_p root = context_root(ctx);
    template_destroy(root);
    FAILS(template_set_value(ctx, "a", "x"), TMPL_ENULLARG);
    FAILS(context_root(root), TMPL_ENULLARG);
    show(ctx, output, argc, argv);
}

PAIR(repeat)
{
    int count = atoi(argv[argc]);
    /* A pair's scope is the render's to end. */
    context_destroy(ctx);
    context_output_contents(ctx, count > 0);
    while (count-- > 1)
        CHECK(template_set_value(context_add_peer(ctx), "a", "+"));
}

PAIR(mark_first)
{
    CHECK(argc == 1 && context_get_named_child(context_root(ctx), argv[1]) == ctx);
    template_set_value(ctx, "a", "first");
}

static void arguments(void)
{
    context_p root = new_root();
    template_set_value(root, "a", "A");
    CHECK(template_register_simple(root, "show", show) == 1);
    CHECK(template_register_simple(root, "assign", assign) == 1);
    RENDERS(root, "[show] [show $a \"b\", $unset, \"c\"]", "show/ show/Ab/-/c/");
    RENDERS(root, "[if $a][assign \"a\", \"inner\"][echo $a][endif][echo $a]", "innerA");
    template_set_option(root, "syntax", "extended");
    RENDERS(root, "[show 1 x=$unset y=$a | upper][unknown]", "SHOW/1/X=-Y=A");
    template_destroy(root);
}

static void pairs(void)
{
    context_p root = new_root();
    template_set_value(root, "a", "A");
    CHECK(context_set_named_child(root, "rows") && template_loop_iteration(root, "rows"));
    CHECK(template_register_pair(root, 0, "repeat", "endrepeat", repeat) == 1);
    CHECK(template_register_pair(root, 1, "each", "endeach", mark_first) == 1);
    RENDERS(root, "[repeat \"3\"][echo $a][endrepeat][repeat \"0\"]x[endrepeat]", "A++");
    RENDERS(root, "[each \"rows\"][echo $a][endeach][each \"none\"]x[endeach]", "firstA");
    CHECK(template_alias_pair(root, "repeat", "endrepeat", "times", "end") == 1);
    FAILS(template_alias_pair(root, "repeat", "end", "x", "y"), TMPL_ENOTAGP);
    template_remove_pair(root, "repeat");
    RENDERS(root, "[repeat \"2\"]a[endrepeat][times \"2\"]b[end]", "abb");
    template_destroy(root);
}

static void definitions(void)
{
    context_p root = new_root();
    template_register_simple(root, "echo", assign);
    template_register_simple(root, "echo", show);
    CHECK(template_alias_simple(root, "echo", "say") == 1);
    FAILS(template_alias_simple(root, "nothing", "x"), TMPL_ENOSTAG);
    template_remove_simple(root, "echo");
    template_register_simple(root, "once", remove_itself);
    RENDERS(root, "[echo \"a\"][say \"b\"][once][once]", "asay/b/once/");
    template_destroy(root);
}

static void renders_within_renders(void)
{
    context_p root = new_root();
    char *output;
    template_register_simple(root, "render", render);
    template_register_simple(root, "elsewhere", render_elsewhere);
    template_set_value(root, "outer", "<[render \"inner\"]>");
    template_set_value(root, "inner", "[elsewhere \"deep\"]");
    RENDERS(root, "1[render \"outer\"]2", "1<(deep)>2");

    template_set_value(root, "endless", "[render \"endless\"][render \"endless\"]");
    FAILS(template_parse_string(root, "[render \"endless\"]", &output), TMPL_EPARSE);
    CHECK(output == NULL && strstr(template_last_error(), "max_depth"));
    RENDERS(root, "[render \"outer\"]", "<(deep)>");

    template_register_simple(root, "destroy", destroy_root);
    template_set_value(root, "inner", "[if \"1\"][destroy][destroy][endif]");
    FAILS(template_parse_string(root, "[render \"inner\"][destroy]", &output), TMPL_ENULLARG);
    CHECK(output == NULL);
}

int main(void)
{
    arguments();
    pairs();
    definitions();
    renders_within_renders();
    return 0;
}
