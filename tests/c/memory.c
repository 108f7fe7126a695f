/* A root that serves many requests does not grow. This one is too long for valgrind. */
#define _XOPEN_SOURCE 600
#include <sys/resource.h>

#include "check.h"

static void fill(context_p ctx, int argc, char **argv)
{
    context_p row = template_loop_iteration(ctx, "made");
    CHECK(template_set_value(row, "n", argv[argc]) && context_get_value(row, "n"));
}

static long peak_kilobytes_after(context_p root, long requests)
{
    struct rusage usage;
    while (requests-- > 0) {
        context_p request = context_get_anonymous_child(root);
        template_set_value(template_loop_iteration(request, "rows"), "n", "given");
        template_set_value(root, "shared", requests % 2 ? "odd" : "even");
        template_register_pair(root, 0, "fill", "endfill", fill);
        CHECK(context_get_value(request, "shared"));
        RENDERS(request, "[loop \"rows\"][fill $n][loop \"made\"][echo $n][endloop][endfill][endloop]", "given");
        context_destroy(request);
    }
    CHECK(getrusage(RUSAGE_SELF, &usage) == 0);
    return usage.ru_maxrss;
}

int main(void)
{
    context_p root = new_root();
    const long settled = peak_kilobytes_after(root, 20000);
    CHECK(peak_kilobytes_after(root, 300000) - settled < 1024);
    template_destroy(root);
    return 0;
}
