/* How long contexts and borrowed values last, while the tree grows and is collected. */
#include "check.h"

static context_p at_exit_root;

/* Overwrites a megabyte, which makes the tree move and reclaim its values. */
static void churn(context_p ctx)
{
    char value[1000];
    int round;
    memset(value, 'x', sizeof value);
    value[sizeof value - 1] = '\0';
    for (round = 0; round < 1000; round++)
        CHECK(template_set_value(ctx, "churn", value));
}

static void borrowed_values(void)
{
    context_p root = new_root(), child = context_get_anonymous_child(root);
    char *inherited, *own, *words;
    template_set_value(root, "a", "root's");
    template_set_value(root, "words", "two words");
    inherited = context_get_value(child, "a");
    template_set_value(child, "a", "the child's");
    own = context_get_value(child, "a");
    words = strtok(context_get_value(root, "words"), " ");
    churn(root);
    CHECK(context_get_value(child, "words") == words);
    SAME(own, "the child's");
    context_destroy(child);
    churn(root);
    SAME(inherited, "root's");
    CHECK(template_set_value(root, "a", inherited + 4));
    SAME(context_get_value(root, "a"), "'s");
    template_destroy(root);
}

/* The tree numbers its names anew when it drops those that are no longer used. */
static void borrowed_values_and_names(void)
{
    context_p root = new_root();
    char name[20], *kept[200];
    int index;
    for (index = 0; index < 20000; index++) {
        context_p child = context_get_anonymous_child(root);
        sprintf(name, "%d", index);
        template_set_value(index % 100 ? child : root, name, name);
        if (index % 100 == 0)
            kept[index / 100] = context_get_value(root, name);
        context_destroy(child);
    }
    for (index = 0; index < 200; index++) {
        sprintf(name, "%d", index * 100);
        CHECK(context_get_value(root, name) == kept[index]);
        SAME(kept[index], name);
    }
    template_destroy(root);
}

static void rows(void)
{
    context_p root = new_root(), first = template_loop_iteration(root, "rows");
    int count;
    template_set_value(first, "n", "first");
    for (count = 0; count < 1000; count++)
        CHECK(template_loop_iteration(root, "rows"));
    context_destroy(first);
    RENDERS(root, "[loop \"rows\"][echo $n][endloop]", "first");
    context_set_named_child(root, "rows");
    churn(root);
    RENDERS(first, "[echo $n]", "first");
    template_destroy(root);
}

static void anonymous_children(void)
{
    context_p root = new_root(), child = context_get_anonymous_child(root);
    context_p grandchild = context_get_anonymous_child(child);
    context_p own_row = template_loop_iteration(child, "own"), roots_row;
    context_set_named_child(root, "rows");
    roots_row = template_loop_iteration(child, "rows");
    template_set_value(child, "a", "child");
    RENDERS(root, "[echo $a][loop \"own\"]row[endloop]", "");
    context_destroy(child);
    FAILS(template_set_value(child, "a", "x"), TMPL_ENULLARG);
    FAILS(template_set_value(own_row, "a", "x"), TMPL_ENULLARG);
    churn(root);
    CHECK(template_set_value(roots_row, "n", "kept"));
    RENDERS(grandchild, "[echo $a] [loop \"rows\"][echo $n][endloop]", "child kept");
    template_destroy(root);
}

static void render_at_exit(void)
{
    RENDERS(at_exit_root, "[echo \"late\"]", "late");
    FAILS(context_get_value(at_exit_root, "unset"), TMPL_ENOVALUE);
    template_destroy(at_exit_root);
}

int main(void)
{
    borrowed_values();
    borrowed_values_and_names();
    rows();
    anonymous_children();
    at_exit_root = new_root();
    CHECK(atexit(render_at_exit) == 0);
    return 0;
}
