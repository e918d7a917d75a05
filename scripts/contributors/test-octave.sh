#!/usr/bin/env bash
# Usage: scripts/test-octave.sh
# Installs Octave, builds csym_eig and csym_eigs in build/octave/matlab, and runs their tests.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"

ensure_packages "${library_packages[@]}" octave octave-dev
build "$root" "$builds/octave" csym_mex -DCSYM_MEX=octave -DCSYM_PROGRAMS=OFF -DCSYM_HARNESS=OFF
cd "$root/solver/bindings/matlab/tests"
octave-cli --norc --no-history --path "$builds/octave/matlab" --eval "
    [passed, total] = test('test_csym.m', 'quiet', stdout);
    printf('%d of %d tests passed\\n', passed, total);
    exit(passed < total || total == 0);"
