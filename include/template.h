/* libtmpl: the template engine of Text::Tmpl, for C and C++. The manual is libtmpl(3). */
#ifndef TMPL_TEMPLATE_H
#define TMPL_TEMPLATE_H

#define TEMPLATE_TRUE  "1"
#define TEMPLATE_FALSE "0"

#define TMPL_ENONE     0
#define TMPL_EMALLOC   1
#define TMPL_ENULLARG  2
#define TMPL_EBADARG   3
#define TMPL_ENOVALUE  4
#define TMPL_ENOCTX    5
#define TMPL_ENOSTAG   6
#define TMPL_ENOTAGP   7
#define TMPL_ENOTFOUND 8
#define TMPL_EFOPEN    9
#define TMPL_EPARSE    10
#define TMPL_ESCREWY   11
#define TMPL_ENOTOKEN  12

#define TMPL_ERR_MIN TMPL_ENONE
#define TMPL_ERR_MAX TMPL_ENOTOKEN

#define TMPL_VARNAME_DIR  "INTERNAL_dir"
#define TMPL_VARNAME_OTAG "INTERNAL_otag"
#define TMPL_VARNAME_CTAG "INTERNAL_ctag"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct context_struct context;
typedef struct context_struct *context_p;

/* A function that fails returns 0 or NULL, and sets template_errno, which is per thread. */
#define template_errno (*template_errno_location())
int *template_errno_location(void);
extern char *template_errno_strings[];
char *template_strerror(void);
char *template_last_error(void);

/* Trees and their settings. */
context_p template_init(void);
void template_destroy(context_p ctx);
void context_destroy(context_p ctx);
int template_set_option(context_p ctx, const char *name, const char *value);
int template_set_delimiters(context_p ctx, const char *opening, const char *closing);
int template_set_dir(context_p ctx, const char *prefix);
void template_set_strip(context_p ctx, int strip);
void template_set_debug(context_p ctx, int level);

/* Variables. Values are copied; the result of context_get_value is borrowed. */
int template_set_value(context_p ctx, const char *name, const char *value);
int context_set_value(context_p ctx, const char *name, const char *value);
char *context_get_value(context_p ctx, const char *name);

/* Loops, rows and scopes. */
context_p template_loop_iteration(context_p ctx, const char *name);
context_p template_fetch_loop_iteration(context_p ctx, const char *name, int row);
context_p context_get_named_child(context_p ctx, const char *name);
int context_set_named_child(context_p ctx, const char *name);
context_p context_get_anonymous_child(context_p ctx);
context_p context_add_peer(context_p ctx);
context_p context_root(context_p ctx);
void context_output_contents(context_p ctx, char output);

/* Tags. argv[0] is the tag's name, and argv[1] to argv[argc] are its arguments.
 * A simple handler sets *output to NULL, or to a string from malloc that the library frees. */
int template_register_simple(context_p ctx, const char *name,
                             void (*handler)(context_p ctx, char **output, int argc, char **argv));
int template_register_pair(context_p ctx, char named, const char *opening, const char *closing,
                           void (*handler)(context_p ctx, int argc, char **argv));
int template_alias_simple(context_p ctx, const char *old_name, const char *new_name);
int template_alias_pair(context_p ctx, const char *old_opening, const char *old_closing,
                        const char *new_opening, const char *new_closing);
void template_remove_simple(context_p ctx, const char *name);
void template_remove_pair(context_p ctx, const char *opening);

/* Rendering. The caller frees *output, after a failure too. */
int template_parse_file(context_p ctx, const char *file, char **output);
int template_parse_string(context_p ctx, const char *text, char **output);
void template_free_output(char *output);

#ifdef __cplusplus
}
#endif

#endif
