#!/usr/bin/env bash
# Usage: scripts/test-octave.sh
# Installs Octave, builds csym_eig and csym_eigs in build/octave/matlab, and runs their tests.
# Then it runs Octave's own eig on libcsym_lapack.so.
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

build "$root" "$builds/octave" csym_lapack
said=$(CSYM_LAPACK_REPORT=1 LD_PRELOAD=$builds/octave/lib/libcsym_lapack.so \
    octave-cli --norc --no-history --eval "
    g = complex(randn(50), randn(50));
    for a = {g, g + g.', single(g + g.')}
        [x, w, y] = eig(a{1});
        limit = 100 * eps(class(w)) * norm(a{1}, 'fro');
        assert(norm(a{1} * x - x * w) < limit && norm(y' * a{1} - w * y') < limit);
    end" 2>&1) || die 1 "$said"
[[ $said = *"2 of 3 calls went to csym"* ]] || die 1 "Octave's eig did not reach csym: $said"
