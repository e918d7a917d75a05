#!/usr/bin/env bash
# Usage: scripts/fetch-blas.sh reference|openblas|mkl
# Fetches netlib's LAPACK and BLAS from Debian or conda-forge, or else a current OpenBLAS or Intel's
# MKL (x86-64, about 1 GB) from PyPI, and prints the folder to give CMake as CSYM_BLAS_ROOT. It fetches
# nothing that is there already.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
[ $# = 1 ] || die 2 "name one library: reference, openblas or mkl"
fetch_blas "$1"
