#!/usr/bin/env bash
# Usage: scripts/test-mpi.sh [CMAKE OPTIONS...]
# Installs Open MPI and ScaLAPACK, builds csym with them in build/mpi, and runs its tests on 1, 2, 3, 4
# and 6 processes of this machine. They use only shared memory and the loopback interface.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"

ensure_packages "${harness_packages[@]}" "${mpi_packages[@]}" libcmocka-dev pkg-config python3-numpy \
    python3-scipy python3-matplotlib
build "$root" "$builds/mpi" all -DCSYM_MPI=ON -DCSYM_TESTS=ON -DPython3_EXECUTABLE="$(system_python)" "$@"
ctest --test-dir "$builds/mpi" --output-on-failure --no-tests=error --label-regex mpi
