#!/bin/sh
# Times table.c with the libtmpl under PREFIX, and with 0.33 if a folder with its headers and its
# libtmpl.a is given.
set -eu
prefix=$(cd "${1:?usage: compare.sh PREFIX [ORIGINAL]}" && pwd)
original=${2:-}
here=$(dirname "$0")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

measure() {
    name=$1
    shift
    ${CC:-cc} -O2 -std=c99 -Wall -Wextra -Werror -o "$scratch/table" "$here/table.c" "$@"
    result=$("$scratch/table" "$here/../templates/table.tmpl" 50)
    echo "$name $result" >>"$scratch/results"
}

[ -z "$original" ] || measure 0.33 -isystem "$original" "$original/libtmpl.a"
measure static -I"$prefix/include" "$prefix/lib/libtmpl.a" -lpthread -ldl -lm
measure shared -I"$prefix/include" -L"$prefix/lib" -Wl,-rpath,"$prefix/lib" -ltmpl

awk 'NR == 1 { first = $1; time = $2; page = $3 "" }
     $3 "" != page { print $1 " prints another page than " first; exit 1 }
     { printf "%-7s %8.1f us a request %6.1fx\n", $1, $2, time / $2 }' "$scratch/results"
