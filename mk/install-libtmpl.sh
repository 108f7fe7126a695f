#!/bin/sh
# Installs what mk/libtmpl.mk has built.
set -eu
built=$1 soname=$2 version=$3 destdir=$4 prefix=$5 libdir=$6

# The pkg-config file is read from other directories, and not every shell expands PREFIX=~/x.
absolute() {
    case $1 in
    /* | '') echo "$1" ;;
    \~/*) echo "$HOME/${1#??}" ;;
    *) echo "$PWD/$1" ;;
    esac
}
prefix=$(absolute "$prefix") libdir=$(absolute "$libdir")
umask 022

put() {
    mkdir -p "$destdir${3%/*}"
    install -m "$1" "$2" "$destdir$3"
}

put 644 include/template.h "$prefix/include/template.h"
put 644 include/template_cc.h "$prefix/include/template_cc.h"
put 644 "$built/libtmpl.a" "$libdir/libtmpl.a"
put 755 "$built/libtmpl.so" "$libdir/libtmpl.so.$version"
# No link to a link: one in the staged copy would stop `make manifest` and `make distcheck`.
for link in "$soname" libtmpl.so; do
    ln -sf "libtmpl.so.$version" "$destdir$libdir/$link"
done
put 755 "$built/tmpl" "$prefix/bin/tmpl"
put 644 man/libtmpl.3 "$prefix/share/man/man3/libtmpl.3"
put 644 man/tmpl.1 "$prefix/share/man/man1/tmpl.1"

escaped() { printf '%s\n' "$1" | sed 's/[ #]/\\&/g'; }
case $libdir in
"$prefix"/*) pc_libdir="\${prefix}$(escaped "${libdir#"$prefix"}")" ;;
*) pc_libdir=$(escaped "$libdir") ;;
esac
mkdir -p "$destdir$libdir/pkgconfig"
{
    printf 'prefix=%s\nlibdir=%s\n' "$(escaped "$prefix")" "$pc_libdir"
    sed "s/@VERSION@/$version/" mk/libtmpl.pc.in
} >"$destdir$libdir/pkgconfig/libtmpl.pc"
