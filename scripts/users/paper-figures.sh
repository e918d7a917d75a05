#!/usr/bin/env bash
# Usage: scripts/paper-figures.sh [OUTPUT_DIRECTORY]
# Computes the wave functions of H3 and H4 as CSV, and draws the paper's three figures from them,
# by default in build/figures.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
out=${1:-$builds/figures}
mkdir -p "$out"
ensure_packages "${harness_packages[@]}" python3-matplotlib
build_harness

states() {
    "$builds/release/bin/csym-solve" --preset "$1" --coupling "$2" --basis 70 --count 3 \
        --grid -4:4:321 --wavefunctions "$out/$1-$2.csv" >/dev/null
}
states H4 1
for coupling in 0 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9 1; do
    states H3 "$coupling"
done
results figures -- "$out"
ls "$out"/figure-*.png
