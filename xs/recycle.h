/* Scalars for handlers' arguments, used again from call to call. Making and freeing one costs
 * about as much as the rest of a call. */
#ifndef TT_RECYCLE_H
#define TT_RECYCLE_H

#include "scalars.h"

#define RECYCLED_SCALARS 6
#define LONGEST_RECYCLED 1024

typedef struct {
    SV *scalars[RECYCLED_SCALARS];
} recycled_scalars;

/* callbacks.c keeps a store for each interpreter. */
void callbacks_boot(pTHX);
void callbacks_clone(pTHX);

/* A mortal with the text, which is defined. The scalar leaves the store, as handlers may nest. */
TT_ALWAYS_INLINE SV *take_scalar(pTHX_ recycled_scalars *store, size_t index, tt_text text)
{
    SV *sv = store->scalars[index];
    char *bytes;
    if (!sv)
        return newSVpvn_flags(text.bytes, text.length, SVs_TEMP);
    store->scalars[index] = NULL;
    bytes = SvGROW(sv, text.length + 1);
    Copy(text.bytes, bytes, text.length, char);
    bytes[text.length] = '\0';
    SvCUR_set(sv, text.length);
    SvPOK_only(sv);
    return sv_2mortal(sv);
}

/* Keeps a mortal from `take_scalar` if it is still a plain string that nothing else holds. */
TT_ALWAYS_INLINE void return_scalar(recycled_scalars *store, size_t index, SV *sv)
{
    if (SvREFCNT(sv) == 1 && SvTYPE(sv) <= SVt_PVNV && SvPOK(sv) && !SvTHINKFIRST(sv) && !SvOOK(sv)
        && SvLEN(sv) > 0 && SvLEN(sv) <= LONGEST_RECYCLED && !store->scalars[index])
        store->scalars[index] = SvREFCNT_inc_simple_NN(sv);
}

#endif
