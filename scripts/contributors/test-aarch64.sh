#!/usr/bin/env bash
# Usage: scripts/test-aarch64.sh [CTEST OPTIONS...]
# Cross-builds the library for AArch64, and runs its unit tests under qemu-user. Needs Debian. The
# ARM libraries are unpacked in the build folder, and the system's own architectures stay as they are.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"

ensure_packages make cmake gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
folder=$builds/aarch64
sysroot=$folder/sysroot
libraries=$sysroot/usr/lib/aarch64-linux-gnu
packages=(libopenblas0-openmp libopenblas-openmp-dev liblapacke liblapacke-dev libtmglib3 libgfortran5
    libmpc3 libmpc-dev libmpfr6 libmpfr-dev libgmp10 libgmp-dev libcmocka0 libcmocka-dev)

if [ ! -d "$sysroot" ]; then
    say "Fetching the ARM libraries"
    mkdir -p "$folder"/apt/{lists/partial,debs}
    apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
        -o Dir::State::lists="$folder/apt/lists" -o Dir::Cache="$folder/apt" -o Dir::State::status=/dev/null)
    (cd "$folder/apt/debs" && "${apt[@]}" update && "${apt[@]}" download "${packages[@]}") ||
        die 3 "could not fetch the ARM libraries"
    for package in "$folder"/apt/debs/*.deb; do
        dpkg-deb --extract "$package" "$sysroot.part"
    done
    mv "$sysroot.part" "$sysroot"
fi

search=$libraries:$libraries/openblas-openmp
build "$root" "$folder/build" all -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_FIND_ROOT_PATH="$sysroot" \
    -DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY -DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY \
    -DCMAKE_C_FLAGS="-isystem $sysroot/usr/include/aarch64-linux-gnu" \
    -DCMAKE_EXE_LINKER_FLAGS="-Wl,-rpath-link,$search" \
    -DCMAKE_CROSSCOMPILING_EMULATOR="qemu-aarch64;-cpu;cortex-a72;-L;/usr/aarch64-linux-gnu;-E;LD_LIBRARY_PATH=$search" \
    -DCSYM_TESTS=ON -DCSYM_HARNESS=OFF
# Failing every allocation in turn does not depend on the processor, and takes too long under qemu.
env -u OPENBLAS_CORETYPE ctest --test-dir "$folder/build" --output-on-failure --no-tests=error -L unit \
    -LE 'avx2|avx512' -E allocation --parallel "$(getconf _NPROCESSORS_ONLN)" "$@"
