#!/usr/bin/env bash
# Usage: scripts/results.sh COMMAND [ARGUMENTS...]
# Works on stored CSV files: verdict, report, field, merge, history, steps, compare, narrow, export,
# summary, figures.
# `scripts/results.sh COMMAND --help` describes each.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"

case ${1:-} in
report | field | figures) ensure_packages python3 python3-matplotlib ;;
*) command -v python3 >/dev/null || ensure_packages python3 ;;
esac
results "$@"
