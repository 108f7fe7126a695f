/* TEXT_TMPL_OPTIONS. */
#define _XOPEN_SOURCE 600
#include <unistd.h>

#include "check.h"

/* An audit names a place once on stderr, without the value; strict says there why a page is missing. */
static void check_warnings(void)
{
    char said[500] = "", *page;
    FILE *log = tmpfile();
    const int real_stderr = dup(2);
    context_p root;
    CHECK(log && setenv("TEXT_TMPL_OPTIONS", "audit=1,strict=1", 1) == 0);
    root = new_root();
    template_set_value(root, "a", "<s3cret>");
    dup2(fileno(log), 2);
    template_errno = TMPL_ENONE;
    RENDERS(root, "[echo $a]", "<s3cret>");
    RENDERS(root, "[echo $a]", "<s3cret>");
    CHECK(template_errno == TMPL_ENONE);
    CHECK(!template_parse_string(root, "[echo $nope]", &page));
    dup2(real_stderr, 2);
    rewind(log);
    CHECK(fgets(said, sizeof said, log) && strstr(said, ":1:1: audit: the variable \"a\"") && !strstr(said, "s3cret"));
    CHECK(fgets(said, sizeof said, log) && strstr(said, "nope") && strstr(said, "TEXT_TMPL_OPTIONS"));
    CHECK(!fgets(said, sizeof said, log));
    fclose(log);
    template_destroy(root);
}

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

    check_warnings();

    CHECK(setenv("TEXT_TMPL_OPTIONS", "safe", 1) == 0);
    FAILS(template_init(), TMPL_EBADARG);
    SAME(template_last_error(), "TEXT_TMPL_OPTIONS: \"safe\" is not name=value");
    return 0;
}
