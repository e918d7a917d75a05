#!/usr/bin/env bash
# Usage: scripts/contributors/test-conda.sh [CTEST OPTIONS...]
# Makes the environment of scripts/environment.yml in build/conda, and runs scripts/test.sh in it, on
# conda-forge's current compilers, libraries and CMake. A warning from CMake is a failure. It needs
# micromamba.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
command -v micromamba >/dev/null || die 2 "this needs micromamba on the path"

here=$builds/conda
say "Installing into $here/prefix"
micromamba create --quiet --yes --prefix "$here/prefix" --file "$root/scripts/environment.yml" >&2
CSYM_BUILD_DIR=$here micromamba run --prefix "$here/prefix" "$root/scripts/test.sh" "$@"
! grep -A 4 '^CMake .*Warning' "$here/test/build.log" || die 1 "CMake has warned"
