#!/usr/bin/env bash
# Runs the reference study on a one-node SLURM on loopback, and compares its tables with a local run's.
# It needs root, Debian's slurmctld, slurmd, slurm-client and munge, and a machine with no SLURM of its own.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
conf=/etc/slurm/slurm.conf # Job steps do not see SLURM_CONF, so it must be the default place.
if [ -e "$conf" ]; then
    echo "$conf exists, and this script will not replace it." >&2
    exit 1
fi
scratch=$(mktemp -d)
chmod 755 "$scratch"
daemons=()
stop() {
    kill "${daemons[@]}" || true
    wait
    rm -f "$conf"
    rm -rf "$scratch"
}
trap stop EXIT

mkdir "$scratch"/{state,spool,local,cluster}
node=$(hostname -s)
cat >"$conf" <<CONF
ClusterName=loopback
SlurmctldHost=$node(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$scratch/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MinJobAge=600
ReturnToService=2
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
NodeName=$node NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=16000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF
mungekey --create --keyfile "$scratch/munge.key"
munged --foreground --force --key-file "$scratch/munge.key" --socket "$scratch/munge.socket" \
    --pid-file "$scratch/munge.pid" --seed-file "$scratch/munge.seed" 2>"$scratch/munge.log" &
daemons+=($!)
sleep 1
slurmctld -D 2>"$scratch/slurmctld.log" &
daemons+=($!)
slurmd -D 2>"$scratch/slurmd.log" &
daemons+=($!)
for _ in $(seq 30); do
    [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ] && break
    sleep 1
done
sinfo

run() {
    "$root/.venv/bin/eeg-complexity" run "$root/tests/reference/study.yaml" statistics --cores "$(nproc)" "$@"
}
run --directory "$scratch/local"
run --directory "$scratch/cluster" --profile slurm --slurm-no-account --slurm-status-command squeue \
    --slurm-init-seconds-before-status-checks 3 --seconds-between-status-checks 3
for folder in tables stats; do
    diff -r "$scratch"/{local,cluster}/results/reference/"$folder"
done
echo "SLURM gave the same tables, byte for byte, in $(squeue --noheader --states=all | wc -l) SLURM jobs."
