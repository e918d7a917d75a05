#!/usr/bin/env bash
# Usage: scripts/build-portable-wheel.sh [FOLDER]
# Builds an x86-64 wheel for glibc 2.28, as RHEL 8 has it, and prints its path. It needs micromamba,
# for conda-forge's compiler and run-time libraries; OpenBLAS and MUMPS are Debian's archives. It then
# tests the wheel on that glibc, with the oldest Python, NumPy and mpmath that the package allows.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
command -v micromamba >/dev/null || die 2 "this needs micromamba on the path"
ensure_packages "${library_packages[@]}"

here=$builds/portable
prefix=$here/prefix
[ -d "$prefix" ] || micromamba create --quiet --yes --root-prefix "$here/root" --prefix "$prefix" \
    --channel conda-forge gcc_linux-64=12 sysroot_linux-64=2.28 libgfortran5 mpc libzip zlib \
    python=3.9 pip >&2

# The system's own folder of headers would bring those of its C library along.
mkdir -p "$here/include"
cp /usr/include/{lapack*.h,*mumps*.h} /usr/include/x86_64-linux-gnu/openblas-openmp/*.h "$here/include"
system=/usr/lib/x86_64-linux-gnu
wheel=$(CC=$prefix/bin/x86_64-conda-linux-gnu-gcc LDFLAGS="-Wl,-rpath-link,$prefix/lib" \
    CMAKE_ARGS="-DCMAKE_PREFIX_PATH=$prefix -DCMAKE_LIBRARY_PATH=$system -DCMAKE_INCLUDE_PATH=$here/include" \
    CSYM_CONDA_PREFIX=$prefix "$root/scripts/build-wheel.sh" "${1:-$builds/wheel}")

say "Testing $wheel"
"$prefix/bin/python" -m pip install --quiet --force-reinstall "${wheel}[test]" sympy numpy==1.22.0 mpmath==1.2.1 >&2
old=$prefix/x86_64-conda-linux-gnu/sysroot/lib64
cd "$root"
"$old/ld-linux-x86-64.so.2" --library-path "$old" "$prefix/bin/python" -m pytest --quiet >&2
echo "$wheel"
