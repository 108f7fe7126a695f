/* Loads Perl files on first use. By then a script may have changed directory, or dropped its privileges. */
#include "glue.h"

/* Compiled only when it is needed, as naming %SIG would slow every start. */
#define LOADER                                                       \
    "sub {"                                                          \
    "    my ($file, $places, $copy) = @_;"                           \
    "    local $SIG{__DIE__};"                                       \
    "    local @INC = @{$places};"                                   \
    "    return require $file if !defined $copy;"                    \
    "    eval qq{#line 1 $file\\n$copy} or die $@;"                  \
    "    $INC{$file} = $file;"                                       \
    "}"

/* Why the file cannot be opened in that folder, or 0. Perl's file tests would change `_`. */
static int obstacle(pTHX_ SV *folder, const char *file)
{
    const int opened = open(SvPVX(sv_2mortal(newSVpvf("%" SVf "/%s", SVfARG(folder), file))), O_RDONLY);
    if (opened < 0)
        return errno;
    close(opened);
    return 0;
}

/* @INC without the places that may not be read, at the first of which `require` would give up. */
static AV *places_for(pTHX_ const char *file)
{
    AV *places = (AV *)sv_2mortal((SV *)newAV());
    SSize_t index;
    for (index = 0; index <= av_len(GvAVn(PL_incgv)); index++) {
        SV **entry = av_fetch(GvAVn(PL_incgv), index, 0);
        SV *place = entry ? sv_mortalcopy(*entry) : &PL_sv_undef;
        if (SvROK(place) || (SvOK(place) && obstacle(aTHX_ place, file) != EACCES))
            av_push(places, SvREFCNT_inc_simple_NN(place));
    }
    return places;
}

/* The module's own folder comes first, then the engine's copy of the file, then @INC. */
void load_file(pTHX_ const char *file)
{
    const tt_text name = { file, strlen(file), 0 };
    SV **loaded = hv_fetch(GvHVn(PL_incgv), file, (I32)name.length, 0);
    const int script_errno = errno;
    SV *loader, *library, *copy = &PL_sv_undef;
    AV *places;
    dSP;
    if (loaded && SvOK(*loaded))
        return;
    TT_BEGIN_CALL;
    PUTBACK;
    save_scalar(PL_errgv);
    /* Else the statement's taint would pass to the names. */
    TAINT_NOT;
    loader = eval_pv(LOADER, TRUE);
    places = places_for(aTHX_ file);
    library = get_sv("Text::Tmpl::_library", GV_ADD);
    if (obstacle(aTHX_ library, file)) {
        copy = scalar_of(aTHX_ tt_module_source(&name), false, false);
    } else {
        av_unshift(places, 1);
        av_store(places, 0, newSVsv(library));
    }
    SPAGAIN;
    mXPUSHp(name.bytes, name.length);
    mXPUSHs(newRV_inc((SV *)places));
    XPUSHs(copy);
    PUTBACK;
    call_sv(loader, G_VOID | G_DISCARD);
    SPAGAIN;
    TT_END_CALL;
    errno = script_errno;
}

SV *load_part(pTHX_ const char *name)
{
    SV *class = sv_2mortal(newSVpvf("Text::Tmpl::%s", name));
    load_file(aTHX_ SvPVX(sv_2mortal(newSVpvf("Text/Tmpl/%s.pm", name))));
    return class;
}
