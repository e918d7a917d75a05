#!/usr/bin/env bash
# Usage: scripts/compare-toolchains.sh [LIST_FILE] [OPTIONS OF csym-bench compare...]
# Builds the library with each compiler and set of flags in LIST_FILE (default
# scripts/toolchains.txt), and ranks the builds by speed, with their accuracy, compile time and
# code size. Among the flags, blas=reference, openblas or mkl chooses the library. The measures come
# from an ordinary build. Writes build/toolchains/toolchains.csv.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
list=$root/scripts/toolchains.txt
if [[ $# -gt 0 && $1 != -* ]]; then
    list=$1
    shift
fi
[ -r "$list" ] || die 2 "$list: cannot read"
mapfile -t lines < <(sed -e '1s/^\xef\xbb\xbf//' -e 's/[\r\t]/ /g' -e '/^ *\(#\|$\)/d' -- "$list")
[ ${#lines[@]} -gt 0 ] || die 2 "$list: names no compiler"

build_harness
if command -v clang >/dev/null && [[ ${lines[*]} == *clang* ]]; then
    ensure_packages libomp-dev
fi
out=$builds/toolchains
rm -rf "$out"
mkdir -p "$out"

# Prints why this toolchain gives no usable library, or nothing.
try_toolchain() {
    local directory=$1 compiler=$2 flags=$3 blas=system blas_root=
    if [[ $flags =~ (^| )blas=([^ ]*) ]]; then
        blas=${BASH_REMATCH[2]}
        flags=${flags/"${BASH_REMATCH[0]}"/}
    fi
    # CMake hands flags to a shell, which must find nothing in them to interpret.
    if [[ $compiler$flags == *[^[:alnum:]\ _=+,./:@%-]* ]]; then
        echo "not built: it holds characters that a shell would interpret"
    elif ! command -v -- "$compiler" >/dev/null; then
        echo "compiler not found"
    elif [[ $(command -v -- "$compiler") != "$conda_prefix"* ]]; then
        echo "not built: the compiler is not of this conda environment, whose libraries the others use"
    elif [ "$blas" != system ] && ! blas_root=$(fetch_blas "$blas"); then
        echo "the BLAS could not be fetched"
    elif ! try_build "$root" "$directory" csym_commit -DCSYM_HARNESS=OFF -DCSYM_PROGRAMS=OFF \
        -DCMAKE_BUILD_TYPE=None -DCMAKE_C_COMPILER="$compiler" -DCMAKE_C_FLAGS="$flags" \
        -DCSYM_BLAS="$blas" -DCSYM_BLAS_ROOT="$blas_root" ||
        ! { time CCACHE_DISABLE=1 try_build "$root" "$directory" csym; } 2>"$directory/seconds"; then
        echo "build failed: see ${directory##*/}/build.log"
    elif ! "$bench" compare "$directory" "$directory" --matrices random --sizes 8 --method fast \
        --jobs values --threshold 1000 >>"$directory/build.log" 2>&1; then
        echo "the library does not run: see ${directory##*/}/build.log"
    fi
}

# The processor's seconds for the compiling alone, and the bytes of the library's code and constants.
TIMEFORMAT='%U %S'
costs_of() {
    tr , . <"$1/seconds" | awk '{ printf "%.1f\t", $1 + $2 }'
    "${SIZE:-size}" --format=berkeley "$1/lib/libcsym.so" | awk 'NR == 2 { print $1 }'
}

usable=()
for index in "${!lines[@]}"; do
    read -r compiler flags <<<"${lines[index]}"
    say "Building with $compiler $flags"
    problem=$(try_toolchain "$out/$index" "$compiler" "$flags")
    costs=
    [ -n "$problem" ] || usable+=("$out/$index") costs=$(costs_of "$out/$index")
    printf '%s\t%s\t%s\t%s\t%s\n' "$out/$index" "$compiler" "$flags" "$problem" "$costs" >>"$out/builds.tsv"
done

compared=()
if [ ${#usable[@]} -gt 0 ]; then
    [ ${#usable[@]} -gt 1 ] || usable+=("${usable[0]}")
    say "Timing the builds in turns"
    # Status 1 only says that some build is slower than the first.
    "$bench" compare "${usable[@]}" "$@" --csv "$out/compare.csv" >"$out/compare.txt" ||
        [ $? = 1 ] || die 2 "the builds could not be compared"
    compared=("$out/compare.csv")
fi
results toolchains --builds "$out/builds.tsv" --output "$out/toolchains.csv" -- "${compared[@]}"
printf '\nEvery row: %s\n' "$out/toolchains.csv"
[ ${#usable[@]} -gt 0 ] || die 3 "no toolchain gave a library"
