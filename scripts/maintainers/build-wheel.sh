#!/usr/bin/env bash
# Usage: scripts/build-wheel.sh [FOLDER]
# Builds a wheel that needs no compiler, OpenBLAS or MPFR, and prints its path. It runs on any Linux
# whose C library is as new as this system's. The default folder is build/wheel.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"

folder=${1:-$builds/wheel}
tools=$builds/wheel-tools
ensure_packages "${library_packages[@]}"
make_environment "$tools" auditwheel patchelf wheel
make_scratch

say "Building the wheel"
# libmatio would bring HDF5, curl and some thirty other libraries along.
{
    "$tools/bin/python" -m pip wheel --no-deps --wheel-dir "$scratch/plain" "$root" \
        --config-settings=cmake.args="-DCSYM_MATIO=OFF;-DCSYM_LIST_ARCHIVES=ON" &&
        PATH=$tools/bin:$PATH "$root/scripts/repair-wheel.sh" "$scratch"/plain/*.whl "$scratch/whole"
} >"$scratch/log" 2>&1 || die 3 "the build failed:"$'\n'"$(tail -n 30 "$scratch/log")"
mkdir -p "$folder"
for wheel in "$scratch"/whole/*.whl; do
    mv "$wheel" "$folder"
    echo "$folder/${wheel##*/}"
done
