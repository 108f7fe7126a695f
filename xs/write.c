/* Writes to a Perl handle so that every failure shows. `print` will not do: it overlooks a short
 * write and the errors of inner layers, and it fails for an error that came before it. */
#include "glue.h"
#include "perliol.h"

/* Clears the layers' error flags, and returns them as a bit for each layer. */
static U32 take_layer_errors(PerlIO *file)
{
    U32 errors = 0, bit = 1;
    for (; PerlIOValid(file); file = PerlIONext(file), bit <<= 1) {
        if (PerlIOBase(file)->flags & PERLIO_F_ERROR)
            errors |= bit;
        PerlIOBase(file)->flags &= ~PERLIO_F_ERROR;
    }
    return errors;
}

static void put_layer_errors(PerlIO *file, U32 errors)
{
    for (; PerlIOValid(file); file = PerlIONext(file), errors >>= 1)
        if (errors & 1)
            PerlIOBase(file)->flags |= PERLIO_F_ERROR;
}

static bool is_layer(PerlIO *file, const char *name)
{
    return PerlIOValid(file) && strEQ(PerlIOBase(file)->tab->name, name);
}

static bool write_whole(pTHX_ PerlIO *file, const char *bytes, STRLEN length)
{
    while (length > 0) {
        const SSize_t written = PerlIO_write(file, bytes, length);
        if (written <= 0)
            return false;
        /* A layer in Perl may answer with any true number. */
        if ((STRLEN)written >= length || is_layer(file, "via"))
            return true;
        /* Only the system may take a part and go on. A buffer stops short when it cannot be emptied. */
        if (!is_layer(file, "unix"))
            return false;
        bytes += written;
        length -= written;
    }
    return true;
}

/* A layer in Perl need not have a FLUSH, and then refuses one without saying why. */
static bool flush_layers(pTHX_ PerlIO *file)
{
    for (; is_layer(file, "via"); file = PerlIONext(file)) {
        errno = 0;
        if (PerlIO_flush(file) != 0 && errno != 0)
            return false;
        if (!PerlIOValid(file) || !PerlIOValid(PerlIONext(file)))
            return true;
    }
    return PerlIO_flush(file) == 0;
}

bool write_to_handle(pTHX_ IO *io, SV *text)
{
    PerlIO *file;
    U32 earlier, ours;
    bool is_written = true;
    keep_for_statement(aTHX_ (SV *)io);
    text = text ? string_copy(aTHX_ text) : NULL;
    if (!(file = IoOFP(io))) {
        errno = EBADF;
        return false;
    }
    if (text && PerlIO_isutf8(file))
        sv_utf8_upgrade(text);
    earlier = take_layer_errors(file);
    if (text)
        is_written = write_whole(aTHX_ file, SvPVX(text), SvCUR(text));
    if (is_written && (!text || (IoFLAGS(io) & IOf_FLUSH)) && IoOFP(io) == file)
        is_written = flush_layers(aTHX_ file);
    if (IoOFP(io) != file)
        return false;
    ours = take_layer_errors(file);
    put_layer_errors(file, earlier | ours);
    return is_written && !ours;
}
