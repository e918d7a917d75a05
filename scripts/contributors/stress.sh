#!/usr/bin/env bash
# Usage: scripts/stress.sh [--draws N] [--seed S] [--largest ORDER] [--selections] [--kernels WIDTH]
# Solves matrices from many fields with `accurate`, at random orders, parameters and precisions, and
# prints the command that repeats each failure. Exits with 1 if there is one.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
build_harness
"$(system_python)" "$root/scripts/stress.py" "${bench%-bench}-validate" "$@"
