/* libtmpl's class for C++. The manual is libtmpl(3). */
#ifndef TMPL_TEMPLATE_CC_H
#define TMPL_TEMPLATE_CC_H

#ifdef __cplusplus

// Programs written for 0.33 get printf and NULL from here.
#include <stdio.h>

#include "template.h"

class tmpl {
public:
    // Owns a new root.
    tmpl() : t(template_init()), is_destroyable(1), owned_(t) {}

    // These borrow.
    tmpl(context_p ctx) : t(ctx), is_destroyable(0), owned_(ctx) {}
    tmpl(const tmpl &other) : t(other.t), is_destroyable(0), owned_(other.t) {}

    // A root that this object owns lasts until the object ends: `other` may be one of its rows.
    tmpl &operator=(const tmpl &other)
    {
        t = other.t;
        return *this;
    }

#if __cplusplus >= 201103L
    tmpl(tmpl &&other) noexcept : t(other.t), is_destroyable(other.is_destroyable), owned_(other.owned_)
    {
        other.is_destroyable = 0;
    }

    tmpl &operator=(tmpl &&other) noexcept
    {
        if (other.is_destroyable && this != &other) {
            release();
            owned_ = other.owned_;
            is_destroyable = 1;
            other.is_destroyable = 0;
        }
        t = other.t;
        return *this;
    }
#endif

    ~tmpl() { release(); }

    operator context_p() const { return t; }

    void destroy()
    {
        if (t == owned_)
            is_destroyable = 0;
        template_destroy(t);
        t = NULL;
    }

    int set_option(const char *name, const char *value) { return template_set_option(t, name, value); }
    int set_delimiters(const char *opening, const char *closing) { return template_set_delimiters(t, opening, closing); }
    int set_dir(const char *prefix) { return template_set_dir(t, prefix); }
    void set_strip(int strip) { template_set_strip(t, strip); }
    void set_debug(int level) { template_set_debug(t, level); }
    int set_value(const char *name, const char *value) { return template_set_value(t, name, value); }

    tmpl loop_iteration(const char *name) { return template_loop_iteration(t, name); }
    tmpl fetch_loop_iteration(const char *name, int row) { return template_fetch_loop_iteration(t, name, row); }

    int register_simple(const char *name, void (*handler)(context_p, char **, int, char **))
    {
        return template_register_simple(t, name, handler);
    }

    int register_pair(char named, const char *opening, const char *closing, void (*handler)(context_p, int, char **))
    {
        return template_register_pair(t, named, opening, closing, handler);
    }

    int alias_simple(const char *old_name, const char *new_name) { return template_alias_simple(t, old_name, new_name); }

    int alias_pair(const char *old_opening, const char *old_closing, const char *new_opening, const char *new_closing)
    {
        return template_alias_pair(t, old_opening, old_closing, new_opening, new_closing);
    }

    void remove_simple(const char *name) { template_remove_simple(t, name); }
    void remove_pair(const char *opening) { template_remove_pair(t, opening); }

    int parse_file(const char *file, char **output) { return template_parse_file(t, file, output); }
    int parse_string(const char *text, char **output) { return template_parse_string(t, text, output); }

protected:
    // Subclasses written for 0.33 use these names.
    context_p t;
    unsigned char is_destroyable;

private:
    void release()
    {
        if (is_destroyable && owned_)
            template_destroy(owned_);
    }

    context_p owned_;
};

#endif

#endif
