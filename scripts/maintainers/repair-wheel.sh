#!/usr/bin/env bash
# Usage: scripts/repair-wheel.sh WHEEL FOLDER
# Puts the libraries that a wheel needs inside it, with their notices. It needs auditwheel, patchelf
# and wheel on the path. The libraries are the system's, or those under CSYM_CONDA_PREFIX.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
[ $# = 2 ] || die 2 "name the wheel and the folder (see --help)"
make_scratch

LD_LIBRARY_PATH=${CSYM_CONDA_PREFIX:+$CSYM_CONDA_PREFIX/lib} auditwheel repair --wheel-dir "$scratch/whole" "$1"
wheel unpack --dest "$scratch/open" "$scratch"/whole/*.whl
python3 "$root/scripts/wheel_notices.py" "$scratch"/open/*
mkdir -p "$2"
wheel pack --dest-dir "$2" "$scratch"/open/*
