#!/usr/bin/env bash
# Usage: scripts/reference-run.sh OUTPUT.csv [MATRIX FILES...]
# Measures every figure in docs/performance.md, in about half an hour. Run again, it finishes an
# interrupted run of the same commit.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/lib/common.sh"
offer_help "$@"
[ $# -ge 1 ] || die 2 "name the output file (see --help)"
output=$1
shift
build_harness
out=$builds/reference-$("$bench" --version | tr -cd 'a-z0-9')
mkdir -p "$out"

part() {
    local name=$1
    shift
    say "Timing: $name"
    tolerate_failed_check "$bench" run --label "$name" --resume --csv "$out/$name.csv" "$@" >&2
}
part claim --sizes 500 --references --rounds 15
part variants --sizes 60 --method textbook,textbook-qr,plain-ql,plain-qr --seconds 0.5
part small --sizes 8,16,32,64,128 --method accurate,fast --seconds 1
part large --sizes 1000 --method accurate,fast --references
part physics --matrices h3,H3,dipoles,absorbing --sizes 500
part hard --matrices exceptional,jordan,repeated,geometric,clustered --sizes 500 --method accurate
for file in "$@"; do
    (cd "$(dirname "$file")" && part "file-$(basename "$file" .mtx)" "$(basename "$file")" --method accurate)
done
part single --sizes 500 --precision single --method accurate
if grep -qw avx2 /proc/cpuinfo; then
    OPENBLAS_CORETYPE=Haswell part avx2 --sizes 500,1000 --method accurate,fast --kernels avx2
fi
part threads --sizes 2000 --method accurate --threads 1,2
part largest --sizes 5000 --method accurate --jobs vectors --baseline none --rounds 1
part wide --sizes 200 --precision quad,64 --method accurate --jobs vectors
part wide-band --matrices H3 --sizes 1000 --precision 64 --method accurate --jobs values --baseline zgeevx
results merge --output "$output" -- "$out"/*.csv
