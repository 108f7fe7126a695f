/* Variables, loops, settings and errors. */
#include "check.h"

/* As programs of the time declare it. C++ accepts this too, but with a warning. */
#ifndef __cplusplus
extern int template_errno;
#endif

static void variables(void)
{
    context_p root = template_init();
    char value[] = "one";
    CHECK(template_set_value(root, "a", value) == 1);
    CHECK(context_set_value(root, "no", TEMPLATE_FALSE) == 1);
    CHECK(context_set_value(root, "yes", TEMPLATE_TRUE) == 1);
    value[0] = 'X';
    RENDERS(root, "<!--#echo $a--><!--#if $no-->N<!--#endif--><!--#if $yes-->Y<!--#endif-->", "oneY");
    RENDERS(root, "", "");
    SAME(context_get_value(root, "a"), "one");
    SAME(context_get_value(root, TMPL_VARNAME_OTAG), "<!--#");
    SAME(context_get_value(root, TMPL_VARNAME_CTAG), "-->");
    FAILS(context_get_value(root, "unset"), TMPL_ENOVALUE);
    context_destroy(root);
}

static void loops(void)
{
    static const char list[] = "[loop \"rows\"][echo $n, $all][endloop]";
    context_p root = new_root();
    context_p first = template_loop_iteration(root, "rows");
    context_p second = template_loop_iteration(first, "rows");
    context_p third = context_add_peer(first);
    template_set_value(root, "all", ";");
    template_set_value(first, "n", "1");
    template_set_value(second, "n", "2");
    template_set_value(third, "n", "3");
    RENDERS(root, list, "1;2;3;");
    RENDERS(second, "[echo $n]", "23");
    CHECK(context_get_named_child(root, "rows") == first);
    CHECK(template_fetch_loop_iteration(root, "rows", 2) == third);
    CHECK(context_root(third) == root);
    FAILS(template_fetch_loop_iteration(root, "rows", 3), TMPL_ENOCTX);
    FAILS(template_fetch_loop_iteration(root, "rows", -1), TMPL_ENOCTX);
    FAILS(context_get_named_child(root, "other"), TMPL_ENOCTX);
    context_output_contents(second, 0);
    RENDERS(root, list, "1;3;");
    CHECK(context_set_named_child(root, "rows") == 1);
    RENDERS(root, list, ";");
    template_destroy(root);
}

static void settings(void)
{
    context_p root = new_root();
    char *output;
    template_set_value(root, "a", "<A>");
    template_set_debug(root, 1);
    RENDERS(root, "[echo $a]\n.", "<A>.");
    template_set_strip(root, 0);
    RENDERS(root, "[echo $a]\n.", "<A>\n.");
    FAILS(template_set_delimiters(root, "", "]"), TMPL_EBADARG);

    FAILS(template_parse_file(root, "page.tmpl", &output), TMPL_ENOTFOUND);
    CHECK(output == NULL);
    FAILS(template_parse_file(root, "templates", &output), TMPL_EFOPEN);
    CHECK(template_set_dir(root, "templates/") == 1);
    SAME(context_get_value(root, TMPL_VARNAME_DIR), "templates/");
    CHECK(template_parse_file(root, "page.tmpl", &output) == 1);
    SAME(output, "page part <A>\n\n");
    template_free_output(output);

    CHECK(template_set_option(root, "safe", "1") == 1);
    RENDERS(root, "[echo $a]", "&lt;A&gt;");
    FAILS(template_parse_file(root, "values.c", &output), TMPL_EFOPEN);
    FAILS(template_set_option(root, "strict", "maybe"), TMPL_EBADARG);
    FAILS(template_set_option(root, "stirct", "1"), TMPL_EBADARG);
    SAME(template_last_error(), "unknown option \"stirct\"; did you mean \"strict\"?");
    template_destroy(root);
}

static void failed_parses(void)
{
    context_p root = new_root();
    char *output;
    FAILS(template_parse_string(root, "a[echo $b", &output), TMPL_EPARSE);
    CHECK(output == NULL);
    FAILS(template_parse_string(root, "so far\n [if $a]b", &output), TMPL_EPARSE);
    SAME(output, "so far\n ");
    free(output);
    SAME(template_strerror(), "unable to parse");
    SAME(template_last_error(), "(string):2:2: \"if\" is never closed\n [if $a]b\n ^");

    context_output_contents(root, 0);
    CHECK(template_parse_string(root, "hidden", &output) == 1 && output == NULL);
    template_destroy(root);
}

static void numbers_of_errors(void)
{
    static const int numbers[] = { TMPL_ENONE,     TMPL_EMALLOC, TMPL_ENULLARG, TMPL_EBADARG, TMPL_ENOVALUE,
                                   TMPL_ENOCTX,    TMPL_ENOSTAG, TMPL_ENOTAGP,  TMPL_ENOTFOUND, TMPL_EFOPEN,
                                   TMPL_EPARSE,    TMPL_ESCREWY, TMPL_ENOTOKEN };
    CHECK(TMPL_ERR_MIN == 0 && TMPL_ERR_MAX == 12);
    for (template_errno = TMPL_ERR_MIN; template_errno <= TMPL_ERR_MAX; template_errno++) {
        CHECK(numbers[template_errno] == *template_errno_location());
        SAME(template_strerror(), template_errno_strings[template_errno]);
    }
    CHECK(template_errno_strings[TMPL_ERR_MAX + 1] == NULL);
    template_errno = -1;
    SAME(template_strerror(), "this can't happen!");
    CHECK(template_errno == TMPL_ESCREWY);
}

int main(void)
{
    CHECK(template_last_error() == NULL);
    variables();
    loops();
    settings();
    failed_parses();
    numbers_of_errors();
    return 0;
}
