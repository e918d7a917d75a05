# shellcheck shell=bash
# What the scripts share: where things are, installing packages, and building.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
if [ -w "$root" ]; then
    builds=${CSYM_BUILD_DIR:-$root/build}
else
    builds=${CSYM_BUILD_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/csym}
fi
export PYTHONDONTWRITEBYTECODE=1

# The conda environment that the C compiler belongs to, if any. All else then comes from there too.
conda_prefix=$(command -v -- "${CC:-cc}" || true)
conda_prefix=${conda_prefix%/bin/*}
[ -d "$conda_prefix/conda-meta" ] || conda_prefix=

library_packages=(gcc make cmake libc6-dev libopenblas-openmp-dev liblapacke-dev libmpc-dev libmpfr-dev
    zlib1g-dev libzip-dev libmatio-dev libmumps-seq-dev)
# "arb" stands for whichever package has Arb on this system.
harness_packages=("${library_packages[@]}" g++ libbenchmark-dev libhwloc-dev libarpack2-dev arb python3)
# shellcheck disable=SC2034
mpi_packages=(libscalapack-openmpi-dev libopenmpi-dev openmpi-bin)

say() {
    printf '%s\n' "$*" >&2
}

die() {
    say "${0##*/}: $2"
    exit "$1"
}

# Prints the comment at the top of the calling script if it was asked for help.
offer_help() {
    case ${1:-} in
    -h | --help)
        sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"
        exit 0
        ;;
    esac
}

is_installed() {
    if [ "$1" = arb ]; then
        [ -e /usr/include/acb_mat.h ] || [ -e /usr/include/flint/acb_mat.h ]
    else
        [[ $(dpkg-query -W -f '${Status}' "$1" 2>/dev/null) == *'ok installed'* ]]
    fi
}

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    else
        sudo "$@"
    fi
}

ensure_packages() {
    local package missing=() log
    [ -z "$conda_prefix" ] || return 0 # scripts/environment.yml has them
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        say "This is not Debian or Ubuntu. Going on as if it had the equivalents of: $*"
        return
    fi
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ "$(id -u)" != 0 ] && ! command -v sudo >/dev/null; then
        die 2 "there is no sudo; install these as root: ${missing[*]/#arb/libflint-arb-dev}"
    fi
    as_root apt-get update -qq >&2 || say "apt-get update failed; trying with the lists at hand"
    if [[ $(apt-cache show libflint-arb-dev 2>/dev/null) == *Version:* ]]; then
        missing=("${missing[@]/#arb/libflint-arb-dev}")
    else
        missing=("${missing[@]/#arb/libflint-dev}")
    fi
    say "Installing: ${missing[*]}"
    log=$(as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        -o DPkg::Lock::Timeout=300 "${missing[@]}" 2>&1) ||
        die 3 "could not install the packages:"$'\n'"$(tail -n 20 <<<"$log")"
}

# unpack_package NAME FOLDER: its files, without changing the system. False if it cannot be had.
unpack_package() {
    [ ! -d "$2" ] || return 0
    command -v apt-get >/dev/null || return
    rm -rf "$2.part"
    mkdir -p "$2.part"/lists/partial
    # With package lists of its own, this needs no privileges.
    local apt=(apt-get -qq -o APT::Sandbox::User="$(id -un)" -o Dir::State::lists="$2.part/lists"
        -o Dir::Cache="$2.part")
    (cd "$2.part" && { "${apt[@]}" update || true; } && "${apt[@]}" download "$1" &&
        dpkg-deb --extract ./*.deb files) >&2 || return
    mv "$2.part/files" "$2"
    rm -rf "$2.part"
}

# try_build SOURCE DIRECTORY TARGET [CMAKE OPTIONS...]; its output goes to DIRECTORY/build.log.
try_build() {
    local source=$1 directory=$2 target=$3
    shift 3
    mkdir -p "$directory" || return
    # A cache that was made for another place would stop CMake, or mix two sets of libraries.
    if [ "$(cat "$directory/made-for" 2>/dev/null)" != "$source $conda_prefix" ]; then
        rm -rf "$directory/CMakeCache.txt" "$directory/CMakeFiles"
        echo "$source $conda_prefix" >"$directory/made-for"
    fi
    {
        cmake -S "$source" -B "$directory" "$@" &&
            cmake --build "$directory" --target "$target" --parallel "$(getconf _NPROCESSORS_ONLN)"
    } >"$directory/build.log" 2>&1
}

build() {
    say "Building in $2"
    try_build "$@" || die 3 "the build failed:"$'\n'"$(tail -n 40 "$2/build.log")"
}

commit_of() {
    git -C "$root" rev-parse --quiet --verify --end-of-options "$1^{commit}" ||
        die 2 "'$1' is not a revision of this repository"
}

# check_out COMMIT: puts it in $scratch/source, where only the files that differ change.
check_out() {
    [ -d "$scratch/source" ] || git clone --quiet --shared --no-checkout "$root" "$scratch/source"
    git -C "$scratch/source" -c advice.detachedHead=false checkout --quiet --force "$1"
}

# A line that the base has already is spent, so that it cannot excuse a second slowdown.
acceptances_since() {
    local file=.ci/accepted-regressions.txt
    [ ! -f "$root/$file" ] ||
        grep -Fxv -f <(git -C "$root" show "$1:$file" 2>/dev/null) "$root/$file" || true
    git -C "$root" log --format='%(trailers:key=Accept-regression,valueonly,unfold)' "$1..HEAD"
}

# conda-forge has netlib's libraries under the same names as OpenBLAS, so they get a prefix of their own.
fetch_netlib() {
    local folder=$builds/blas/reference installer log
    if [ -z "$conda_prefix" ]; then
        ensure_packages libblas-dev liblapack-dev
        folder=/usr
    elif [ ! -e "$folder/lib/liblapacke.so" ]; then
        installer=${MAMBA_EXE:-${CONDA_EXE:-$(command -v micromamba mamba conda | sed -n 1p)}}
        say "Fetching netlib's libraries into $folder"
        rm -rf "$folder"
        log=$("${installer:-conda}" create --yes --quiet --prefix "$folder" --override-channels \
            --channel conda-forge lib{blas,cblas,lapack,lapacke}'=*=*netlib' 2>&1) ||
            die 3 "could not fetch netlib's libraries:"$'\n'"$(tail -n 5 <<<"$log")"
    fi
    echo "$folder"
}

# Prints the folder of a library, after fetching it if need be.
fetch_blas() {
    local folder=$builds/blas/$1 packages inside log
    case $1 in
    reference)
        fetch_netlib
        return
        ;;
    openblas) packages=(--target "$folder.part" scipy-openblas32) inside=/scipy_openblas32 ;;
    mkl) packages=(--prefix "$folder.part" mkl mkl-include) inside= ;;
    *) die 2 "unknown BLAS '$1': use system, reference, openblas or mkl" ;;
    esac
    if [ ! -d "$folder" ]; then
        ensure_packages python3-venv
        say "Fetching $1 into $folder"
        rm -rf "$folder.part"
        # A virtual environment has a pip, which lays the files out the same way on every system.
        log=$({ "$(system_python)" -m venv "$builds/blas/pip" &&
            "$builds/blas/pip/bin/pip" install --no-deps --only-binary :all: "${packages[@]}"; } 2>&1) ||
            die 3 "could not fetch $1:"$'\n'"$(tail -n 5 <<<"$log")"
        mv "$folder.part" "$folder"
    fi
    echo "$folder$inside"
}

# build_harness [BLAS]: builds the programs, by default on $CSYM_BLAS or the system's, and sets $bench.
# shellcheck disable=SC2120
build_harness() {
    local blas=${1:-${CSYM_BLAS:-system}} folder=$builds/release blas_root=
    ensure_packages "${harness_packages[@]}"
    if [ "$blas" != system ]; then
        blas_root=$(fetch_blas "$blas") || exit
        folder=$builds/release-$blas
    fi
    build "$root" "$folder" all -DCSYM_BLAS="$blas" -DCSYM_BLAS_ROOT="$blas_root"
    bench=$folder/bin/csym-bench
    [ -x "$bench" ] || die 3 "csym-bench was left out; $folder/build.log names what is missing"
}

# The distribution's Python sees the distribution's packages; one from pyenv or conda may not.
system_python() {
    if [ -z "$conda_prefix" ] && [ -x /usr/bin/python3 ] && command -v dpkg-query >/dev/null; then
        echo /usr/bin/python3
    else
        command -v python3
    fi
}

# make_environment FOLDER PIP ARGUMENTS...: a virtual environment, with the newest of those packages.
make_environment() {
    local folder=$1 log
    shift
    ensure_packages python3-venv
    say "Installing into $folder"
    [ "$folder/bin/python" -ef "$(system_python)" ] || rm -rf "$folder"
    log=$({ "$(system_python)" -m venv "$folder" &&
        "$folder/bin/python" -m pip install --upgrade --upgrade-strategy eager "$@"; } 2>&1) ||
        die 3 "pip failed:"$'\n'"$(tail -n 30 <<<"$log")"
}

results() {
    PYTHONPATH=$root/scripts "$(system_python)" -m csym_results "$@"
}

# Sets $scratch to a directory that goes when the script ends.
make_scratch() {
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
}

# Status 1, a failed check, is a result like any other; higher ones end the script.
tolerate_failed_check() {
    "$@" || {
        local status=$?
        [ "$status" = 1 ] || exit "$status"
    }
}
