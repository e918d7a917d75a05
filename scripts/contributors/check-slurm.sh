#!/usr/bin/env bash
# Usage: scripts/check-slurm.sh
# Runs scripts/slurm-sweep.sh on a throwaway one-node Slurm on loopback, and merges its shards.
# Needs root. Not a part of the default tests.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
[ "$(id -u)" = 0 ] || die 2 "slurmd needs root"
ensure_packages "${harness_packages[@]}" slurm-wlm munge
build_harness

scratch=$(mktemp -d)
daemons=()
trap 'kill "${daemons[@]}" 2>/dev/null; wait; rm -rf "$scratch"' EXIT
chmod 755 "$scratch"
cd "$scratch"
mkdir state spool
export SLURM_CONF=$scratch/slurm.conf
cat >slurm.conf <<END
ClusterName=csym
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$scratch/munge.socket
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
ReturnToService=2
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=1
PartitionName=all Nodes=node Default=YES State=UP
END

# The daemons bind to the address of the host's name, so in here that name is the loopback's.
on_loopback() {
    exec unshare --uts sh -c 'hostname localhost && exec "$@"' sh "$@"
}
mungekey --create --keyfile="$scratch/munge.key"
munged --foreground --force --key-file="$scratch/munge.key" --socket="$scratch/munge.socket" \
    --pid-file="$scratch/munge.pid" --seed-file="$scratch/munge.seed" >munge.log 2>&1 &
daemons+=($!)
sleep 1
on_loopback slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
on_loopback slurmd -D -N node >slurmd.log 2>&1 &
daemons+=($!)
sleep 3

submit() {
    timeout 300 sbatch --wait --array="$1" "$root/scripts/slurm-sweep.sh" "$bench" "$scratch/out" \
        --matrices random,H3 --sizes 20,40,60 --rounds 6 ||
        die 1 "the job failed:"$'\n'"$(tail -n 15 ./*.log ./*.out)"
}
submit 1-4
rm out/shard-{2,4}.csv
submit 2,4
results merge out/shard-*.csv --output sweep.csv
