/* The C library's errno. */
#include <errno.h>

#include "check.h"

int main(void)
{
    context_p root = new_root();
    char *page;
    errno = 0;
    FAILS(template_parse_file(root, "no-such.tmpl", &page), TMPL_ENOTFOUND);
    CHECK(errno == ENOENT);
    FAILS(template_parse_file(root, "templates", &page), TMPL_EFOPEN);
    CHECK(errno == EISDIR);

    errno = EDOM;
    CHECK(template_parse_string(root, "[include \"no-such.tmpl\"]", &page));
    CHECK(errno == EDOM);
    template_free_output(page);
    template_destroy(root);
    return 0;
}
