#!/usr/bin/env bash
# Usage: scripts/reproduce.sh [OUTPUT_DIRECTORY]
# Installs what is missing, builds csym, races it against ZGEEVX, and says where the paper's claim
# holds on this machine: with plain code on both sides, on the same vector width, and as a
# distribution would build it. Writes results.csv and report.html, by default to build/reproduce.
# CSYM_BLAS=reference, openblas or mkl takes the place of the system's OpenBLAS. csym's own methods
# are held to the width of that library's kernels, unless CSYM_KERNELS=auto.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
[[ $# -le 1 && ${1:-} != -* ]] || die 2 "the only argument is an output directory (see --help)"
out=${1:-$builds/reproduce}
if ! mkdir -p "$out" || [ ! -w "$out" ]; then
    die 3 "$out: cannot write"
fi

ensure_packages "${harness_packages[@]}" python3-matplotlib
started=$SECONDS
library=${CSYM_BLAS:-system}
build_harness "$library"
tuned=$bench
plain=$(build_harness reference && "$bench" run --sizes 1 --rounds 1 --kernels baseline >/dev/null && echo "$bench") ||
    say "Going on without netlib's LAPACK, so plain code on both sides is not measured."

# Where the library has no wider kernels than a distribution's code, two settings are the same race.
width=$("$tuned" run --sizes 1 --rounds 1 --kernels blas | "$(system_python)" -c \
    'import csv, sys; print(list(csv.DictReader(sys.stdin))[0]["blas_kernels"])')
label="run by ${CSYM_BLAS:+CSYM_BLAS=$CSYM_BLAS }${CSYM_KERNELS:+CSYM_KERNELS=$CSYM_KERNELS }scripts/reproduce.sh"
make_scratch
parts=()
# race NAME PROGRAM KERNELS OPTIONS...
race() {
    local name=$1 program=$2 kernels=$3
    shift 3
    say "Timing: $name"
    parts+=("$scratch/${#parts[@]}.csv")
    tolerate_failed_check "$program" run --label "$label" --kernels "$kernels" "$@" \
        --csv "${parts[-1]}" >/dev/null
}
ours=("$tuned" "${CSYM_KERNELS:-$width}")
# judge NAME MORE_METHODS OPTIONS...: the paper's own method in each setting, and csym's beside it.
judge() {
    local name=$1 methods=$2 beside=()
    shift 2
    set -- --sizes 500 "$@"
    [ -z "$plain" ] || race "$name, with plain code on both sides" "$plain" baseline --method textbook "$@"
    if [ -n "$methods" ] && [[ $library != reference && ${ours[1]} == "$width" ]]; then
        beside=(--references)
    elif [ -n "$methods" ]; then
        race "$name, by csym's methods" "${ours[@]}" --method "$methods" --references "$@"
    fi
    [ "$library" != reference ] || return 0
    race "$name, on the same vector width" "$tuned" "$width" --method "${beside:+$methods,}textbook" \
        "${beside[@]}" "$@"
    [ "$width" = baseline ] ||
        race "$name, as a distribution builds it" "$tuned" baseline --method textbook "$@"
}
# The path of `accurate` depends on the matrix, and any time on the process.
for seed in 1 2 3 4 5 6; do
    judge "random matrix $seed of 6" accurate,fast --seed "$seed" --rounds 1
done
judge "the paper's Hamiltonians" "" --matrices h3,H3 --rounds 6
if [ $((SECONDS - started)) -lt 350 ]; then
    race "the field set" "${ours[@]}" --matrices field --sizes 500 --method accurate --rounds 1
else
    say "Leaving out the field set, to end within eight minutes. For it, run:" \
        "$tuned run --matrices field --sizes 500 --method accurate --kernels blas"
fi
race "smaller random matrices" "${ours[@]}" --sizes 100,250 --rounds 6 --references
race "single precision" "${ours[@]}" --precision single --sizes 250 --rounds 6
if "$tuned" run --precision quad --sizes 1 --rounds 1 --kernels blas >/dev/null; then
    race "quad precision and 64 digits" "${ours[@]}" --precision quad,64 --sizes 30 --rounds 6
fi

results merge --output "$out/results.csv" -- "${parts[@]}" >&2
echo
results verdict --short -- "$out/results.csv"
printf '\nEvery row: %s\n' "$out/results.csv"
if results report --output "$out/report.html" -- "$out/results.csv"; then
    printf 'Report:    %s\n' "$out/report.html"
elif "$(system_python)" -c 'import matplotlib' 2>/dev/null; then
    exit 3
fi
