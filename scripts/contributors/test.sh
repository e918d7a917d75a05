#!/usr/bin/env bash
# Usage: scripts/test.sh [CTEST OPTIONS...]
# Installs what is missing, builds csym in build/test, and runs the tests. Without options, it then
# installs the Python package beside the current NumPy and SciPy, and runs its tests too.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"

ensure_packages "${harness_packages[@]}" libcmocka-dev gfortran git pkg-config dpkg-dev file \
    libeigen3-dev valgrind libbenchmark-tools python3-matplotlib python3-numpy python3-scipy python3-venv \
    python3-h5py
# One test loads this beside csym. Installed, it would become the whole system's BLAS.
[ -n "$conda_prefix" ] || unpack_package libopenblas0-pthread "$builds/test/other-blas" ||
    say "Could not fetch libopenblas0-pthread, so one test will be skipped."
build "$root" "$builds/test" all -DCSYM_TESTS=ON -DPython3_EXECUTABLE="$(system_python)"
ctest --test-dir "$builds/test" --output-on-failure --no-tests=error \
    --parallel "$(getconf _NPROCESSORS_ONLN)" "$@"
[ $# = 0 ] || exit 0

make_environment "$builds/python" "${root}[test]"
cd "$root"
"$builds/python/bin/python" -m pytest --quiet
