#!/usr/bin/env bash
# Usage: scripts/check-regression.sh BASE_REV [OPTIONS OF csym-bench compare...]
# Builds BASE_REV and the working tree, compares them, and prints a Markdown summary. The summary
# and the CSV stay in build/regression. Exits with 1 on a regression. With --measure instructions,
# it counts them in place of time, which sees 1% on a noisy machine. A regression is accepted by a
# line that .ci/accepted-regressions.txt has gained since BASE_REV, or by a trailer
# Accept-regression in a commit since then.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
[ $# -ge 1 ] || die 2 "name the revision to compare with (see --help)"
ensure_packages git
[[ " $* " != *" --measure"[\ =]instructions" "* ]] || ensure_packages valgrind
commit=$(commit_of "$1")
shift

build_harness
make_scratch
check_out "$commit"

# Both libraries are configured afresh, so that no cached flag favours one of them.
out=$builds/regression
rm -rf "$out"
library_only=(csym -DCSYM_HARNESS=OFF -DCSYM_PROGRAMS=OFF)
build "$scratch/source" "$out/base" "${library_only[@]}"
build "$root" "$out/new" "${library_only[@]}"
acceptances_since "$commit" >"$out/accepted.txt"

status=0
"$bench" compare "$out/base" "$out/new" --accept "$out/accepted.txt" "$@" --csv "$out/compare.csv" >&2 ||
    status=$?
[ "$status" -le 1 ] || exit "$status"
results summary -- "$out/compare.csv" | tee "$out/summary.md"
exit "$status"
