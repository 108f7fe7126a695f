/* The extended syntax. */
#include "check.h"

static context_p shop(void)
{
    context_p root = new_root(), row;
    CHECK(template_set_option(root, "syntax", "extended") && template_set_option(root, "safe", "1"));
    CHECK(template_set_dir(root, "templates/"));
    CHECK(template_set_value(root, "note", "a<b\nc") && template_set_value(root, "Items Found", "2"));
    row = template_loop_iteration(root, "rows");
    CHECK(template_set_value(row, "name", "pen") && template_set_value(row, "price", "1234.5"));
    row = template_loop_iteration(root, "rows");
    CHECK(template_set_value(row, "name", "ink") && template_set_value(row, "price", "2"));
    CHECK(template_set_value(template_loop_iteration(root, "tags"), "item", "x"));
    CHECK(template_set_value(template_loop_iteration(root, "tags"), "item", "y"));
    return root;
}

static void values(context_p root)
{
    RENDERS(root, "[$(\"Items Found\") * 3 + 1] [set n=10 / 4][$n]", "7 2.5");
    RENDERS(root, "[if $rows][$rows.size] [$rows.first.name] [$rows.(1).name][endif]", "2 pen ink");
    RENDERS(root, "[loop $rows as $i, $row][$i]:[$row.price | number(2)]/[$loop.size] [endloop]", "0:1,234.50/2 1:2.00/2 ");
    RENDERS(root, "[$tags | join(\"+\")] [$note | trunc(2, \"~\")] [echo 86400 | date(\"%F\")]", "x+y a&lt;~ 1970-01-02");
    RENDERS(root, "[$note | nl2br]", "a&lt;b<br>\nc");
    RENDERS(root, "[block \"b\"][loop $list][$name][$mark][endloop][endblock][include \"b\" list=$rows mark=\"!\"]", "pen!ink!");
}

static void layouts(context_p root)
{
    RENDERS(root, "[extends \"layout.tmpl\"][section \"title\"]Pens - [parent][endsection]body", "<Pens - Shop>body.\n");
}

static void refuses(context_p root, const char *text, const char *message)
{
    char *output = NULL;
    CHECK(!template_parse_string(root, text, &output));
    check(strstr(template_last_error(), message) != NULL, __FILE__, __LINE__, template_last_error());
    free(output);
}

static void faults(context_p root)
{
    refuses(root, "[echo 1 / 0]", "(string):1:9: ");
    refuses(root, "[$rows | json]", "view");
    refuses(root, "[extends \"gone.tmpl\"]", "gone.tmpl");
}

static void own_tag(context_p context, char **output, int count, char **arguments)
{
    (void)context, (void)count, (void)arguments;
    *output = strcpy((char *)malloc(sizeof "own"), "own");
}

int main(void)
{
    context_p root = shop();
    values(root);
    layouts(root);
    faults(root);
    CHECK(template_register_simple(root, "parent", own_tag));
    RENDERS(root, "[parent]", "own");
    template_destroy(root);
    return 0;
}
