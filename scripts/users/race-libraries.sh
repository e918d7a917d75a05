#!/usr/bin/env bash
# Usage: scripts/race-libraries.sh OUTPUT.csv [LIBRARY...]
# Races csym against ZGEEVX at n = 500 on each library: system, openblas and mkl by default. Each has
# six processes, with a random matrix of their own. Says whether the paper's claim survives the
# fastest ZGEEVX.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
[ $# -ge 1 ] || die 2 "name the output file (see --help)"
output=$1
shift
[ $# -ge 1 ] || set -- system openblas mkl

make_scratch
benches=()
for library in "$@"; do
    build_harness "$library"
    benches+=("$bench")
done
# In turns, so that a slow spell of the machine falls on every library.
for seed in 1 2 3 4 5 6; do
    say "Timing: matrix $seed of 6"
    for index in "${!benches[@]}"; do
        tolerate_failed_check "${benches[index]}" run --sizes 500 --seed "$seed" --rounds 2 --references \
            --kernels "${CSYM_KERNELS:-blas}" --label claim --csv "$scratch/$index-$seed.csv" >/dev/null
    done
done
results merge --output "$output" -- "$scratch"/*.csv
results verdict -- "$output"
