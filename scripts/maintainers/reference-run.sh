#!/usr/bin/env bash
# Usage: scripts/reference-run.sh OUTPUT.csv [MATRIX FILES...]
# Measures every figure in docs/performance.md and more, in about an hour for each width. Run again, it finishes an
# interrupted run of the same commit. On a processor with AVX-512, the main figures are also
# measured with both sides held to AVX2.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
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
# Runs a command with the name of each width, and the libraries held to it.
on_each_width() {
    "$1" widest
    if grep -qw avx512f /proc/cpuinfo; then
        OPENBLAS_CORETYPE=Haswell MKL_ENABLE_INSTRUCTIONS=AVX2 "$1" avx2
    fi
}
once=(--method accurate --kernels blas --rounds 1)
claim() {
    [ -e "$out/claim-$1.csv" ] || "$root/scripts/race-libraries.sh" "$out/claim-$1.csv" system mkl >&2
}
sets() {
    part "sets-$1" --matrices field,trades,stubborn,unseen --sizes 500 --method accurate --kernels blas --rounds 2
}
hermitian() {
    local beside=(--method accurate --kernels blas --baseline none --references)
    part "large-$1" --sizes 1000 "${beside[@]}" --rounds 6
    part "larger-$1" --sizes 2000 "${beside[@]}" --rounds 2
}
long_sets() {
    part "long-sets-$1" --matrices field,trades,unseen --sizes 1500 "${once[@]}"
}

part elements --matrices elements --sizes 500 --jobs vectors "${once[@]}"
part small --sizes 2,3,4,8,20,50,100,200 --method accurate --seconds 0.3
on_each_width sets
on_each_width claim
few=(--method accurate --jobs vectors --count)
part few --matrices random,strong_absorber --sizes 1000 "${few[@]}" 6 --baseline arpack
part long --matrices tridiagonal,absorbing,H3,finite_elements --sizes 100000 "${few[@]}" 3
on_each_width hermitian
part threads --sizes 2000 --method accurate --threads 1,2 --baseline none --rounds 2
part others --matrices h3,H3,absorbing,dipoles,real,graded,geometric,clustered,jordan,repeated:1000 \
    --sizes 500 "${once[@]}"
part single --sizes 500 --precision single --method accurate
part pencils --matrices definite_pencil,complex_pencil --sizes 640 --jobs vectors "${once[@]}"
part wide --matrices random,weak_absorber,atom_array --sizes 60 --precision quad,64 --jobs vectors "${once[@]}"
ensure_packages libeigen3-dev
g++ -O3 -march=native -DNDEBUG -shared -fPIC -I/usr/include/eigen3 "$root/examples/solvers/eigen_solver.cpp" \
    -o "$out/eigen.so"
(cd "$out" && part eigen --sizes 300 --solver ./eigen.so:eigen_zsyev)
for file in "$@"; do
    (cd "$(dirname "$file")" && part "file-$(basename "$file" .mtx)" "$(basename "$file")" "${once[@]}")
done
on_each_width long_sets
results merge --output "$output" -- "$out"/*.csv
