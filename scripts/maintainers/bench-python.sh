#!/usr/bin/env bash
# Usage: scripts/bench-python.sh
# Builds the wheel, and races it against PyPI's SciPy, NumPy and mpmath on one thread.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"

wheel=$("$root/scripts/build-wheel.sh")
rm -rf "$builds/python-race"
make_environment "$builds/python-race" "$wheel" scipy gmpy2 threadpoolctl
for race in bench_python bench_sparse; do
    OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PYTHONPATH=$root/scripts \
        "$builds/python-race/bin/python" "$root/scripts/maintainers/$race.py"
done
