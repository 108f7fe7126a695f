#!/bin/sh
# Tests the libtmpl that is installed under the prefix given. Needs pkg-config, binutils and valgrind.
set -eu
prefix=$(cd "${1:?usage: run.sh PREFIX}" && pwd)
cd "$(dirname "$0")"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset TEXT_TMPL_OPTIONS
export PKG_CONFIG_PATH="$prefix/lib/pkgconfig" LD_LIBRARY_PATH="$prefix/lib"

manual=$prefix/share/man/man3/libtmpl.3
program=$scratch/program
cflags="-g -Wall -Wextra -Werror -pedantic -pthread $(pkg-config --cflags libtmpl)"
shared=$(pkg-config --libs libtmpl)
static=$(pkg-config --static --libs libtmpl | sed 's/-ltmpl/-l:libtmpl.a/')

# Shows a step's output only if it fails: some tests make the library warn.
step() {
    name=$1
    shift
    if "$@" >"$scratch/log" 2>&1; then
        echo "ok - $name"
    else
        cat "$scratch/log"
        echo "not ok - $name"
        exit 1
    fi
}

# shellcheck disable=SC2086 # These variables are lists of words.
build() {
    case $2 in
    c++*) ${CXX:-c++} -x c++ -std="$2" $cflags -o "$program" "$1" $3 ;;
    *) ${CC:-cc} -std="$2" $cflags -o "$program" "$1" $3 ;;
    esac
}

plainly() { build "$@" && "$program"; }

under_valgrind() {
    build "$@" && valgrind -q --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=definite,indirect "$program"
}

names() { grep -oE '\b(template|context)_[a-z_]+[([]' | tr -d '([' | sort -u; }

exports_what_is_documented() {
    nm -D --defined-only "$prefix/lib/libtmpl.so" | awk '{ print $NF }' | sort >"$scratch/exported"
    names <"$prefix/include/template.h" | diff - "$scratch/exported" &&
        names <"$manual" | diff - "$scratch/exported"
}

calls_every_function() {
    cat ./*.c | names | diff - "$scratch/exported"
}

has_soname() { objdump -p "$prefix/lib/libtmpl.so.1" | grep 'SONAME *libtmpl\.so\.1$'; }

synopsis_runs() {
    sed -n '/^\.SH SYNOPSIS/,/^\.fi/p' "$manual" | sed '/^\./d; s/\\-/-/g; s/\\e/\\/g' >"$scratch/synopsis.c"
    test "$(plainly "$scratch/synopsis.c" c89 "$shared")" = 'Hello, Ada!'
}

guide_runs() {
    sed -n '/^```c$/,/^```$/p' ../../docs/libtmpl.md | sed '/^```/d' >"$scratch/guide.c"
    test "$(plainly "$scratch/guide.c" c89 "$static")" = 'Hello, Tom &amp; Jerry!'
}

command_is_installed() {
    test "$("$prefix/bin/tmpl" --version)" = "tmpl $(pkg-config --modversion libtmpl)" &&
        test -s "$prefix/share/man/man1/tmpl.1"
}

step 'the exported names are the documented ones' exports_what_is_documented
step 'the tests call every function' calls_every_function
step 'the shared library has its soname' has_soname
step "the manual's example" synopsis_runs
step "the guide's example" guide_runs
step 'the command and its manual' command_is_installed
for test in values language null handlers lifetimes environment errno threads; do
    step "$test: C89, shared, valgrind" under_valgrind $test.c c89 "$shared"
    step "$test: C17, static" plainly $test.c c17 "$static"
done
step 'memory: C99, shared' plainly memory.c c99 "$shared"
step 'values: C++11, shared' plainly values.c c++11 "$shared"
step 'class: C++98, static, valgrind' under_valgrind class.cc c++98 "$static"
step 'class: C++17, shared, valgrind' under_valgrind class.cc c++17 "$shared"
