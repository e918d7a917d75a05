#!/usr/bin/env bash
# Usage: scripts/bench-python.sh [python] [typed] [sparse] [wide] [others]
# Builds the wheel, and races it against PyPI's SciPy, NumPy and mpmath on one thread: random matrices;
# pencils, sweeps and small matrices; sparse pencils; one pair with 60 digits, against FLINT;
# polynomials and Takagi's factorization. To hold both sides to AVX2, set CSYM_KERNELS=avx2
# and OPENBLAS_CORETYPE=Haswell.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
[ $# -gt 0 ] || set -- python typed sparse wide others
for race in "$@"; do
    [ -e "$root/scripts/maintainers/bench_$race.py" ] || die 2 "unknown race '$race': use python, typed, sparse, wide or others"
done

wheel=$("$root/scripts/build-wheel.sh")
rm -rf "$builds/python-race"
make_environment "$builds/python-race" "$wheel" scipy gmpy2 python-flint threadpoolctl
for race in "$@"; do
    OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PYTHONPATH=$root/scripts \
        "$builds/python-race/bin/python" "$root/scripts/maintainers/bench_$race.py"
done
