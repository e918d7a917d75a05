#!/usr/bin/env bash
# A sweep as a Slurm job array, one shard to a task. Submit the same line again to finish what a
# time limit cut short, then merge:
#   sbatch --array=1-8 scripts/slurm-sweep.sh BUILD/bin/csym-bench OUT [OPTIONS OF csym-bench run...]
#   scripts/results.sh merge OUT/shard-*.csv --output sweep.csv
# A part, as --array=3 or --array=2,4, can be submitted again too: OUT/array keeps the first
# array's range. To begin with a part, give the whole range as CSYM_ARRAY=1-8.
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
mkdir -p "$out"
refuse() {
    echo "slurm-sweep.sh: $1" >&2
    exit 2
}

first=${SLURM_ARRAY_TASK_MIN:?} count=${SLURM_ARRAY_TASK_COUNT:?}
last=${SLURM_ARRAY_TASK_MAX:-$((first + count - 1))}
if [ ! -e "$out/array" ]; then
    [[ -n ${CSYM_ARRAY:-} ]] || ((first <= 1 && last - first + 1 == count)) ||
        refuse "this array is only a part of a sweep; give the whole range, as CSYM_ARRAY=1-8"
    [[ ${CSYM_ARRAY:=$first-$last} =~ ^[0-9]+-[0-9]+$ ]] || refuse "CSYM_ARRAY takes a range, as 1-8"
    echo "$CSYM_ARRAY" >"$out/array.$SLURM_ARRAY_TASK_ID"
    mv "$out/array.$SLURM_ARRAY_TASK_ID" "$out/array"
fi
IFS=- read -r begin end <"$out/array"
((begin <= first && last <= end)) || refuse "$out holds a sweep with the tasks $begin to $end"
shard=$((SLURM_ARRAY_TASK_ID - begin + 1))
exec "$bench" run "$@" --shard "$shard/$((end - begin + 1))" --resume --csv "$out/shard-$shard.csv"
