/* The table workload from C: each request makes a tree of 1,000 rows, renders it and frees it.
 * It builds against 0.33 too. Prints the median microseconds a request, and the page's checksum. */
#define _POSIX_C_SOURCE 199309L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <template.h>

#define ROWS    1000
#define NOTES   8
#define SAMPLES 21

static struct {
    char id[8], name[32], price[16], owner[32], sale[2];
} rows[ROWS];

static struct {
    char name[16], text[48];
} notes[NOTES];

static void make_data(void)
{
    for (int n = 1; n <= ROWS; n++) {
        sprintf(rows[n - 1].id, "%d", n);
        sprintf(rows[n - 1].name, "Product number %d", n);
        snprintf(rows[n - 1].price, sizeof rows->price, "%d.%02d", n * 137 / 100, n * 137 % 100);
        sprintf(rows[n - 1].owner, "user%d@example.org", n);
        strcpy(rows[n - 1].sale, n % 3 ? "0" : "1");
    }
    for (int n = 1; n <= NOTES; n++) {
        sprintf(notes[n - 1].name, "note%d", n);
        sprintf(notes[n - 1].text, "Remark %d about delivery and returns.", n);
    }
}

static char *request(char *file)
{
    context_p root = template_init();
    char *page;
    template_set_strip(root, 0);
    template_set_value(root, "title", "Spring catalogue");
    template_set_value(root, "user", "jsmith");
    template_set_value(root, "signed_in", "1");
    template_set_value(root, "year", "2026");
    for (int n = 0; n < NOTES; n++)
        template_set_value(root, notes[n].name, notes[n].text);
    for (int n = 0; n < ROWS; n++) {
        context_p row = template_loop_iteration(root, "rows");
        template_set_value(row, "id", rows[n].id);
        template_set_value(row, "name", rows[n].name);
        template_set_value(row, "price", rows[n].price);
        template_set_value(row, "owner", rows[n].owner);
        template_set_value(row, "sale", rows[n].sale);
    }
    if (!template_parse_file(root, file, &page)) {
        fprintf(stderr, "%s: %s\n", file, template_strerror());
        exit(1);
    }
    template_destroy(root);
    return page;
}

/* Processor time, which other programs disturb less than the clock's. */
static double microseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec * 1e6 + now.tv_nsec / 1e3;
}

static int by_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv)
{
    const int requests = argc == 3 ? atoi(argv[2]) : 0;
    double samples[SAMPLES];
    unsigned long checksum = 0;
    if (requests < 1) {
        fprintf(stderr, "usage: %s TEMPLATE REQUESTS_PER_SAMPLE\n", argv[0]);
        return 2;
    }
    make_data();
    char *page = request(argv[1]);
    for (const char *byte = page; *byte; byte++)
        checksum = checksum * 31 + (unsigned char)*byte;
    free(page);
    for (int sample = 0; sample < SAMPLES; sample++) {
        const double start = microseconds();
        for (int count = 0; count < requests; count++)
            free(request(argv[1]));
        samples[sample] = (microseconds() - start) / requests;
    }
    qsort(samples, SAMPLES, sizeof *samples, by_value);
    printf("%.1f %lx\n", samples[SAMPLES / 2], checksum);
    return 0;
}
