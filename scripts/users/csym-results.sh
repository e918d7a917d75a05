#!/bin/sh
# Installed as csym-results: what scripts/results.sh does in a checkout.
PYTHONPATH=$(dirname "$(readlink -f "$0")")/../share/csym
export PYTHONPATH CSYM_RESULTS_NAME=csym-results
# The distribution's Python sees the distribution's matplotlib, and another one may not.
for python in python3 /usr/bin/python3; do
    if "$python" -c 'import importlib.util as u, sys; sys.exit(not u.find_spec("matplotlib"))' 2>/dev/null; then
        exec "$python" -B -m csym_results "$@"
    fi
done
exec python3 -B -m csym_results "$@"
