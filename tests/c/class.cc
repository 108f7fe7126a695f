// The class tmpl: its methods, who owns a root, and exceptions from handlers.
#include <stdexcept>
#include <string>
#include <vector>

#include <template_cc.h>

#include "check.h"

namespace {

void shout(context_p ctx, char **output, int argc, char **argv)
{
    tmpl(ctx).parse_string((std::string(argv[argc]) + "!").c_str(), output);
}

void hide(context_p ctx, int, char **)
{
    context_output_contents(ctx, 0);
}

void fail(context_p, int, char **argv)
{
    throw std::runtime_error(argv[0]);
}

void methods()
{
    tmpl page;
    char *output;
    CHECK(page.set_delimiters("[", "]") && page.set_dir("templates/") && page.set_option("escape", "html"));
    CHECK(page.set_value("a", "<"));
    page.set_debug(1);
    page.set_strip(0);
    CHECK(page.parse_file("part.tmpl", &output));
    SAME(output, "part &lt;\n");
    free(output);

    tmpl row = page.loop_iteration("rows");
    row.set_value("n", "1");
    CHECK(context_p(page.fetch_loop_iteration("rows", 0)) == context_p(row));
    FAILS(page.fetch_loop_iteration("rows", 1).set_value("n", "2"), TMPL_ENULLARG);

    CHECK(page.register_simple("shout", shout) && page.alias_simple("shout", "yell"));
    CHECK(page.register_pair(0, "hide", "show", hide) && page.alias_pair("hide", "show", "off", "on"));
    page.remove_simple("shout");
    page.remove_pair("hide");
    RENDERS(page, "[loop \"rows\"][shout $n][yell $n][endloop][hide]a[show][off]b[on]", "1!a");
}

tmpl make_page()
{
    tmpl page;
    page.set_value("a", "made");
    return page;
}

void ownership()
{
    context_p root = new_root();
    tmpl(root).set_value("a", "borrowed");
    SAME(context_get_value(root, "a"), "borrowed");
    tmpl(root).destroy();

    tmpl page = make_page();
    {
        tmpl copy(page), assigned;
        assigned = page.loop_iteration("rows");
        SAME(context_get_value(assigned, "a"), context_get_value(copy, "a"));
    }
    page = page.loop_iteration("rows");
    SAME(context_get_value(page, "a"), "made");

    tmpl early;
    early.destroy();
    CHECK(context_p(early) == NULL);

#if __cplusplus >= 201103L
    std::vector<tmpl> pages(1);
    pages[0] = make_page();
    for (int count = 0; count < 10; count++)
        pages.push_back(make_page());
    SAME(context_get_value(pages[0], "a"), context_get_value(pages[10], "a"));
#endif
}

void exceptions()
{
    tmpl page;
    int caught = 0;
    page.set_delimiters("{", "}");
    page.register_simple("shout", shout);
    page.register_pair(0, "fail", "endfail", fail);
    page.set_value("inner", "{if \"1\"}{fail}{endfail}{endif}");
    // More often than max_depth, which would be met if a level were left behind.
    for (int round = 0; round < 1001; round++) {
        char *output;
        try {
            page.parse_string("{shout $inner}", &output);
        } catch (const std::runtime_error &error) {
            caught += std::string(error.what()) == "fail" && output == NULL;
        }
    }
    CHECK(caught == 1001);
    RENDERS(page, "{shout \"fine\"}", "fine!");
}

}

int main()
{
    methods();
    ownership();
    exceptions();
}
