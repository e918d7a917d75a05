#!/usr/bin/env bash
# Usage: scripts/fuzz.sh [SECONDS]
# Fuzzes the matrix readers with libFuzzer under the sanitizers (default 120 seconds). The corpus
# and any failing input stay in build/fuzz. Not a part of the default tests.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/lib/common.sh"
offer_help "$@"

ensure_packages "${harness_packages[@]}" libcmocka-dev clang libclang-rt-dev libomp-dev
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
"$out/tests/fuzz_readers" -max_total_time="${1:-120}" -max_len=2048 -timeout=10 \
    -artifact_prefix="$out/" .
