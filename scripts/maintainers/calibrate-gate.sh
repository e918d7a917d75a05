#!/usr/bin/env bash
# Usage: scripts/calibrate-gate.sh [quiet] [loaded] [slowed] [counted]
# Measures how often the default `csym-bench compare` is right on this machine:
#   quiet   40 comparisons of identical builds
#   loaded  40 more, with every other core kept busy
#   slowed  20 against a build in which `accurate` with vectors takes 10% longer
#   counted by instructions, with that load: 100 of identical builds, and 20 with 1% more work
# Exits with 1 after more than 1 false alarm in 40, fewer than 18 catches in 20, a comparison of more
# than two minutes, or by instructions, any mistake or more than one minute. The CSV files stay in
# build/calibration.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
[ $# -gt 0 ] || set -- quiet loaded slowed counted

ensure_packages "${harness_packages[@]}" libcmocka-dev python3-numpy valgrind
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

# count_alarms NAME RUNS BUILD [OPTIONS...]; sets $alarms and $longest.
count_alarms() {
    local run start status
    alarms=0 longest=0
    for ((run = 1; run <= $2; run++)); do
        start=$SECONDS status=0
        "$here/bin/csym-bench" compare "$here" "${@:3}" --csv "$here/$1-$run.csv" >"$here/$1-$run.txt" 2>&1 || status=$?
        [ "$status" -le 1 ] || die 3 "$(cat "$here/$1-$run.txt")"
        alarms=$((alarms + status))
        longest=$((SECONDS - start > longest ? SECONDS - start : longest))
    done
    echo "$1: $alarms of $2 comparisons found a regression; the longest took $longest s"
}

missed=0
for part in "$@"; do
    case $part in
    quiet | loaded)
        [ "$part" = quiet ] || start_load
        count_alarms "$part" 40 "$here/twin"
        stop_load
        [ "$alarms" -le 1 ] || missed=1
        ;;
    slowed)
        CSYM_FAULT=10 count_alarms slowed 20 "$here/tests/faulty"
        [ "$alarms" -ge 18 ] || missed=1
        ;;
    counted)
        start_load
        count_alarms counted 100 "$here/twin" --measure instructions
        ((alarms == 0 && longest < 60)) || missed=1
        CSYM_FAULT=1 count_alarms counted-more 20 "$here/tests/faulty" --measure instructions
        ((alarms == 20 && longest < 60)) || missed=1
        stop_load
        ;;
    *) die 2 "unknown part '$part': use quiet, loaded, slowed or counted" ;;
    esac
    [ "$longest" -le 120 ] || missed=1
done
exit "$missed"
