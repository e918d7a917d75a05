#!/usr/bin/env bash
# Usage: scripts/check-regression.sh BASE_REV [OPTIONS OF csym-bench compare...]
# Builds BASE_REV and the working tree, compares them, and prints a Markdown summary. The summary
# and the CSV stay in build/regression. Exits with 1 on a regression. With --measure instructions,
# it counts them in place of time, which sees 1% on a noisy machine.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
[ $# -ge 1 ] || die 2 "name the revision to compare with (see --help)"
ensure_packages git
[[ " $* " != *" --measure"[\ =]instructions" "* ]] || ensure_packages valgrind
commit=$(git -C "$root" rev-parse --quiet --verify --end-of-options "$1^{commit}") ||
    die 2 "'$1' is not a revision of this repository"
shift

build_harness
make_scratch
git clone --quiet --shared --no-checkout "$root" "$scratch/source"
git -C "$scratch/source" -c advice.detachedHead=false checkout --quiet "$commit"

# Both libraries are configured afresh, so that no cached flag favours one of them.
out=$builds/regression
rm -rf "$out"
build "$scratch/source" "$out/base" csym -DCSYM_HARNESS=OFF
build "$root" "$out/new" csym -DCSYM_HARNESS=OFF

status=0
"$bench" compare "$out/base" "$out/new" "$@" --csv "$out/compare.csv" >&2 || status=$?
[ "$status" -le 1 ] || exit "$status"
results summary -- "$out/compare.csv" | tee "$out/summary.md"
exit "$status"
