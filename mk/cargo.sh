#!/bin/sh
# Runs cargo, and puts the files that it builds where make expects them.
#   cargo.sh FOLDER 'FILE...' COMMAND ARGUMENT...
# TMPL_CARGO is the program, and TMPL_GOALS are make's goals.
set -eu
folder=$1 files=$2 command=$3
shift 3
cargo=${TMPL_CARGO:-cargo}
stamp=$folder/${files%% *}.checked

is_current() {
    for file in $files; do
        [ -f "$folder/$file" ] || return 1
    done
    [ -f "$stamp" ] && [ -z "$(find Cargo.toml Cargo.lock src -newer "$stamp")" ]
}

# Under sudo there may be no cargo, or one that would download and build everything again.
case " ${TMPL_GOALS-} " in
*install*) is_current && exit 0 ;;
esac
if ! "$cargo" --version >/dev/null 2>&1; then
    is_current && exit 0
    echo "$folder/${files%% *} must be built, but $cargo does not run here." >&2
    echo "Build as a user who has Rust, and then install; or set CARGO to the program's path." >&2
    exit 1
fi

mkdir -p "$folder"
report=$stamp.$$
trap 'rm -f "$report" "$report.start"' EXIT
touch "$report.start"
"$cargo" "$command" --locked --release --target-dir "$folder" \
    --message-format json-render-diagnostics "$@" >"$report"

# Where cargo puts a file depends on its target, which the environment or any parent folder may set.
for file in $files; do
    built=$(sed -n "s|.*\"[^\"]*/$folder/\(\([^\"/]*/\)\{0,1\}release/$file\)\".*|\1|p" "$report" | tail -n 1)
    if [ -z "$built" ]; then
        echo "cargo has built no $file." >&2
        exit 1
    fi
    # An unchanged file keeps its time, so that nothing is linked again.
    if ! cmp -s "$folder/$built" "$folder/$file"; then
        cp "$folder/$built" "$folder/$file.$$"
        mv -f "$folder/$file.$$" "$folder/$file"
    fi
done
mv -f "$report.start" "$stamp"
