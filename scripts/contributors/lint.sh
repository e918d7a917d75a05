#!/usr/bin/env bash
# Usage: scripts/lint.sh
# Runs clang-format, clang-tidy, shellcheck, flake8 and mypy.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"

ensure_packages "${harness_packages[@]}" "${mpi_packages[@]}" libcmocka-dev git clang clang-format \
    clang-tidy libeigen3-dev octave-dev libomp-dev shellcheck flake8 mypy python3-numpy
cd "$root"
listed() {
    git ls-files -z --cached --others --exclude-standard -- "$@"
}
python=$(system_python)

say "clang-format, shellcheck, flake8, mypy"
listed '*.c' '*.h' '*.cc' '*.cpp' | xargs -0 clang-format --dry-run --Werror
listed '*.sh' .ci/run | xargs -0 shellcheck --external-sources
listed '*.py' | xargs -0 "$python" -m flake8
MYPYPATH=solver/bindings/python "$python" -m mypy scripts/csym_results scripts/{contributors,maintainers}/*.py \
    examples/*.py solver/bindings/python/{csym,_csym_solve}

say "clang-tidy"
build "$root" "$builds/lint" csym_commit -DCSYM_TESTS=ON -DCSYM_MPI=ON -DCSYM_MEX=octave -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
    -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++
listed '*.c' '*.cc' ':!examples' ':!scripts' |
    xargs -0 -n 1 -P "$(getconf _NPROCESSORS_ONLN)" clang-tidy --quiet -p "$builds/lint" 2>&1 |
    sed -E '/warnings? generated/d'
listed 'examples/*.c' 'examples/*.cpp' 'scripts/*.c' |
    xargs -0 -I{} clang-tidy --quiet {} -- -Isolver/include -isystem /usr/include/eigen3 2>&1 |
    sed -E '/warnings? generated/d'
