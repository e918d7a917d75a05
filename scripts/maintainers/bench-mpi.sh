#!/usr/bin/env bash
# Usage: scripts/bench-mpi.sh OUTPUT.csv
# Measures the figures of docs/mpi.md on this machine, in about a quarter of an hour: times and
# memory as CSV, and then what the busiest process sends, on standard output.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
[ $# = 1 ] || die 2 "name the output file (see --help)"
ensure_packages "${harness_packages[@]}" "${mpi_packages[@]}" python3-numpy
build "$root" "$builds/release-mpi" all -DCSYM_MPI=ON
make_scratch

on() {
    local count=$1 program=$2
    shift 2
    OMP_NUM_THREADS=1 mpirun -n "$count" --allow-run-as-root --oversubscribe --mca plm isolated \
        --mca btl self,vader --mca oob_tcp_if_include lo "$builds/release-mpi/bin/$program" "$@"
}
race() {
    local count=$1 sizes=$2 baseline=$3 rounds=$4
    tolerate_failed_check on "$count" csym-bench-mpi --sizes "$sizes" --baseline "$baseline" \
        --rounds "$rounds" --csv "$scratch/$count-$sizes-$baseline.csv" >&2
}
race 1 2000 serial 3
race 2 2000 none 3
race 2 2000 scalapack 1
race 1 4000 serial 1
race 2 4000 none 1
race 4 2000,4000 none 1
race 9 2000,4000 none 1
results merge --output "$1" -- "$scratch"/*.csv

echo "n,processes,messages,bytes"
export OMPI_MCA_pml=ob1,monitoring OMPI_MCA_pml_monitoring_enable=1 OMPI_MCA_pml_monitoring_enable_output=3
for n in 1000 2000; do
    "$(system_python)" -c "import numpy
a = numpy.random.default_rng(1).normal(size=($n, 2 * $n)).view(complex)
numpy.save('$scratch/a.npy', a + a.T)"
    for count in 2 4 8; do
        OMPI_MCA_pml_monitoring_filename=$scratch/sent-$count on "$count" csym-solve-mpi "$scratch/a.npy" \
            --vectors "$scratch/x.npy" >/dev/null
        awk -v label="$n,$count" '$1 == "E" { messages[$2] += $6; bytes[$2] += $4 }
            END {
                for (p in bytes) {
                    if (messages[p] > m) m = messages[p]
                    if (bytes[p] > b) b = bytes[p]
                }
                printf "%s,%.0f,%.0f\n", label, m, b
            }' "$scratch/sent-$count".*.prof
    done
done
