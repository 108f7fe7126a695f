/* TEXT_TMPL_OPTIONS. */
#define _XOPEN_SOURCE 600
#include "check.h"

int main(void)
{
    context_p root;
    CHECK(setenv("TEXT_TMPL_OPTIONS", "escape=html, crlf=1", 1) == 0);
    root = new_root();
    template_set_value(root, "a", "<");
    RENDERS(root, "[echo $a]\r\n", "&lt;");
    template_set_option(root, "escape", "none");
    RENDERS(root, "[echo $a]\r\n", "<");
    template_destroy(root);

    CHECK(setenv("TEXT_TMPL_OPTIONS", "safe", 1) == 0);
    FAILS(template_init(), TMPL_EBADARG);
    SAME(template_last_error(), "TEXT_TMPL_OPTIONS: \"safe\" is not name=value");
    return 0;
}
