#!/usr/bin/env bash
# Usage: scripts/fuzz.sh [SECONDS]
# Fuzzes the matrix readers with libFuzzer under the sanitizers (default 120 seconds). The corpus
# and any failing input stay in build/fuzz. Not a part of the default tests.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"

ensure_packages "${harness_packages[@]}" libcmocka-dev python3-scipy clang libclang-rt-dev libomp-dev
out=$builds/fuzz
build "$root" "$out" fuzz_readers -DCSYM_TESTS=ON -DCSYM_FUZZ=ON -DCMAKE_C_COMPILER=clang \
    -DCMAKE_C_FLAGS="-O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all" \
    -DCMAKE_CXX_COMPILER=clang++

mkdir -p "$out/corpus"
cd "$out/corpus"
printf '%%%%MatrixMarket matrix coordinate complex symmetric\n%% c\n2 2 2\n1 1 1 2\n2 1 3e0 -4\n' >coordinate
printf '%%%%MatrixMarket matrix array real general\r\n2 2\r\n1\r\n2,5\r\n2,5\r\n1D2\r\n' >array
printf 'title\n(1+2j) (3+-4j)\n(3.0D0, -4.0) 1 + 2i\n' >table
printf '\xef\xbb\xbf"1,5";2\n2;"3,5-2i"\n' >spreadsheet
printf '\xff\xfe1\0\t\0002\0\n\0002\0\t\0001\0' >wide
printf '\x93NUMPY\1\0\x39\0%s\1\2\2\1' "{'descr': '|i1', 'fortran_order': False, 'shape': (2, 2)}" >numpy
printf '"","V1","V2"\n"1",1,2\n"2",2,1.00-100\n' >labels
printf '{{3/2 + 2*I, (3*I)/8},\n {(3*I)/8, 1.`5*^-3}}\n' >lists
printf '[[1.+20.j 2. +3.j]\n [2. +3.j 4. +1.j]]\n' >printed
printf '2\n1 2 2\n1\n' >wrapped
printf '# Created by Octave\n# name: A\n# type: sparse matrix\n# nnz: 1\n# rows: 9\n# columns: 9\n1 1 1\n' >octave
printf 'H = [1+2i, 3 ... c\n; 3, (4,5)]; %% c\n' >literal
printf '1 1 1.5 2\n1 2 3 0\n2 1 3 0\n3 3 1 1\n2 2 1 1\n' >indices
printf '1\n2 3\n4 5 6\n' >ragged
printf 'title\n3 1 1 1\nCSA 2 2 2 0\n(3I2) (2I2) (1P,2(1X,2D8.1))\n 1 2 3\n 1 2\n 1.0D0 2.0-1 3.0 4\n' >boeing
printf 'title\n3 1 1 1\nrse 3 2 4 6\n(3I1) (4I1) (6F2.0)\n135\n1232\n1.2.3.4.5.6.\n' >elements
gzip -n <coordinate >packed
tar --blocking-factor=1 --transform='s/.*/a.mtx/' -cf archive array
"$(system_python)" - <<END
import numpy, scipy.io, scipy.sparse
a = scipy.sparse.eye(6) * 1j
numpy.savez("dense.npz", A=numpy.eye(2), B=[1])
for form in ("coo", "csr", "dia"):
    scipy.sparse.save_npz(form + ".npz", a.asformat(form), compressed=False)
scipy.io.savemat("plain.mat", {"A": a, "b": numpy.eye(2)})
scipy.io.savemat("old.mat", {"n": 3, "A": a, "t": "text"}, format="4")
scipy.io.savemat("old_dense.mat", {"A": 1j * numpy.eye(2)}, format="4")
for name, head in ((">i4", [2, 1, 1, 0, 1]), (">i8", [-1])):
    values = numpy.ones(2, ">c16").tobytes()
    open("petsc" + name[-1], "wb").write(numpy.array([1211216, 2, 2, *head], name).tobytes() + values)
numpy.save("half.npy", numpy.eye(2, dtype="f2"))
scipy.io.savemat("packed.mat", {"A": numpy.eye(2)}, do_compression=True)
END
"$out/tests/fuzz_readers" -max_total_time="${1:-120}" -max_len=2048 -timeout=10 \
    -artifact_prefix="$out/" .
# These came from libmatio's child process, whose crash the reader reports as a damaged file.
rm -f "$out"/{crash,oom}-*
