#!/usr/bin/env bash
# Usage: scripts/calibrate-gate.sh [changed] [quiet] [loaded] [slowed] [counted]
# Measures how often the default `csym-bench compare` is right on this machine:
#   changed one comparison for each change to the source in gate-changes.txt, as a Markdown table
#   quiet   20 comparisons of identical builds
#   loaded  20 more, with every other core kept busy
#   slowed  20 against a build in which `accurate` with vectors takes 10% longer
#   counted the quick cases by instructions, with that load: 10 of identical builds, and 5 with 1% more work
# Exits with 1 after a missed change, a false alarm, fewer than 18 catches in 20, or a comparison of more
# than five minutes. The CSV files stay in build/calibration.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
[ $# -gt 0 ] || set -- changed quiet loaded slowed counted

ensure_packages "${harness_packages[@]}" libcmocka-dev python3-numpy valgrind git
here=$builds/calibration
build "$root" "$here" csym-bench -DCSYM_TESTS=ON
build "$root" "$here" faulty
mkdir -p "$here/twin/lib"
cp -L "$here/lib/libcsym.so" "$here/twin/lib/"

loaders=()
stop_load() {
    [ ${#loaders[@]} = 0 ] || kill "${loaders[@]}"
    loaders=()
}
trap stop_load EXIT

# Matrix products, which compete for the caches and the vector units, not just for a core.
start_load() {
    local core
    for ((core = 1; core < $(getconf _NPROCESSORS_ONLN); core++)); do
        OMP_NUM_THREADS=1 "$(system_python)" -c 'import numpy
a = numpy.ones((1500, 1500))
for _ in range(10**6): a @ a' &
        loaders+=($!)
    done
}

# count_alarms NAME RUNS BASE NEW [OPTIONS...]; sets $alarms and $longest.
count_alarms() {
    local run start status
    alarms=0 longest=0
    for ((run = 1; run <= $2; run++)); do
        start=$SECONDS status=0
        "$here/bin/csym-bench" compare "${@:3}" --csv "$here/$1-$run.csv" >"$here/$1-$run.txt" 2>&1 || status=$?
        [ "$status" -le 1 ] || die 3 "$(cat "$here/$1-$run.txt")"
        alarms=$((alarms + status))
        longest=$((SECONDS - start > longest ? SECONDS - start : longest))
    done
    echo "$1: $alarms of $2 comparisons found a regression; the longest took $longest s"
}

# Both sides are built in one folder from the last commit, so that they differ by the change alone.
try_changes() {
    local what file script number=0 slowest=0
    scratch=$here
    rm -rf "$scratch/source" "$here/original"
    check_out "$(commit_of HEAD)"
    build "$scratch/source" "$here/changed" csym -DCSYM_HARNESS=OFF -DCSYM_PROGRAMS=OFF
    mkdir -p "$here/original/lib"
    cp -L "$here/changed/lib/libcsym.so" "$here/original/lib/"
    printf '%s\n' '| change | cases that regressed | by | seconds |' '|---|---|---|---|'
    while IFS='|' read -r -u 3 what file script; do
        number=$((number + 1)) what=${what% }
        check_out "$(commit_of HEAD)"
        sed -i -e "$script" "$scratch/source/solver/${file// /}"
        ! git -C "$scratch/source" diff --quiet || die 3 "this change no longer applies: $what"
        build "$scratch/source" "$here/changed" csym
        count_alarms "change-$number" 1 "$here/original" "$here/changed" >&2
        [ "$alarms" = 1 ] || missed=1
        slowest=$((longest > slowest ? longest : slowest))
        sed -n 's/.*REGRESSION: \([a-z]*\).*/\1/p' "$here/change-$number-1.txt" >"$here/harms.txt"
        echo "| $what | $(wc -l <"$here/harms.txt") | $(sort -u "$here/harms.txt" | xargs | sed 's/ /, /g') | $longest |"
    done 3< <(grep -v '^#' "$root/scripts/maintainers/gate-changes.txt")
    longest=$slowest
}

missed=0
for part in "$@"; do
    case $part in
    changed) try_changes ;;
    quiet | loaded)
        [ "$part" = quiet ] || start_load
        count_alarms "$part" 20 "$here" "$here/twin"
        stop_load
        [ "$alarms" = 0 ] || missed=1
        ;;
    slowed)
        CSYM_FAULT=10 count_alarms slowed 20 "$here" "$here/tests/faulty"
        [ "$alarms" -ge 18 ] || missed=1
        ;;
    counted)
        start_load
        count_alarms counted 10 "$here" "$here/twin" --measure instructions --quick
        [ "$alarms" = 0 ] || missed=1
        CSYM_FAULT=1 count_alarms counted-more 5 "$here" "$here/tests/faulty" --measure instructions --quick
        [ "$alarms" = 5 ] || missed=1
        stop_load
        ;;
    *) die 2 "unknown part '$part': use changed, quiet, loaded, slowed or counted" ;;
    esac
    [ "$longest" -le 300 ] || missed=1
done
exit "$missed"
