#!/usr/bin/env bash
# A sweep as a Slurm job array, one shard to a task. Submit the same line again to finish what a
# time limit cut short, then merge:
#   sbatch --array=1-8 scripts/slurm-sweep.sh BUILD/bin/csym-bench OUT [OPTIONS OF csym-bench run...]
#   scripts/results.sh merge OUT/shard-*.csv --output sweep.csv
# Ask for nodes of one kind, and for as many CPUs per task as the largest --threads.
#SBATCH --job-name=csym-sweep
#SBATCH --nodes=1
#SBATCH --exclusive
#SBATCH --time=01:00:00
set -euo pipefail

if [ $# -lt 2 ] || [ -z "${SLURM_ARRAY_TASK_ID:-}" ]; then
    sed -n '2,/^#SBATCH/s/^# //p' "$0" >&2
    exit 2
fi
bench=$1 out=$2
shift 2
shard=$((SLURM_ARRAY_TASK_ID - ${SLURM_ARRAY_TASK_MIN:?} + 1))
mkdir -p "$out"
exec "$bench" run "$@" --shard "$shard/$SLURM_ARRAY_TASK_COUNT" --resume --csv "$out/shard-$shard.csv"
