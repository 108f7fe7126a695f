/* Loads Perl files on first use. By then a script may have changed directory, or dropped its privileges. */
#include "glue.h"

/* `require` gives up at the first place that it may not read. Perl's file tests would change `_`. */
static void push_unless_forbidden(pTHX_ AV *places, SV *place, const char *file)
{
    if (!SvROK(place)) {
        const char *path = SvPV_nolen(sv_2mortal(newSVpvf("%" SVf "/%s", SVfARG(place), file)));
        const int opened = open(path, O_RDONLY);
        if (opened >= 0)
            close(opened);
        else if (errno == EACCES)
            return;
    }
    av_push(places, newSVsv(place));
}

/* The module's own folder, then the engine's copies of its files, then @INC. */
static AV *places_for(pTHX_ const char *file)
{
    AV *places = (AV *)sv_2mortal((SV *)newAV());
    SSize_t index;
    push_unless_forbidden(aTHX_ places, get_sv("Text::Tmpl::_library", GV_ADD), file);
    av_push(places, newRV_inc((SV *)get_cv("Text::Tmpl::_built_in_module", GV_ADD)));
    for (index = 0; index <= av_len(GvAVn(PL_incgv)); index++) {
        SV **entry = av_fetch(GvAVn(PL_incgv), index, 0);
        SV *place = entry ? sv_mortalcopy(*entry) : &PL_sv_undef;
        if (SvOK(place))
            push_unless_forbidden(aTHX_ places, place, file);
    }
    return places;
}

void load_file(pTHX_ const char *file)
{
    SV **loaded = hv_fetch(GvHVn(PL_incgv), file, (I32)strlen(file), 0);
    const int script_errno = errno;
    SV *require, *places;
    dSP;
    if (loaded && SvOK(*loaded))
        return;
    TT_BEGIN_CALL;
    PUTBACK;
    save_scalar(PL_errgv);
    /* Else the statement's taint would pass to the names. */
    TAINT_NOT;
    /* Compiled only now, as naming %SIG would slow every start. */
    require = eval_pv("sub { local $SIG{__DIE__}; local @INC = @{ $_[1] }; require $_[0] }", TRUE);
    places = sv_2mortal(newRV_inc((SV *)places_for(aTHX_ file)));
    SPAGAIN;
    mXPUSHp(file, strlen(file));
    XPUSHs(places);
    PUTBACK;
    call_sv(require, G_VOID | G_DISCARD);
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
