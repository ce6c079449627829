#!/usr/bin/env bash
# Submit the script of `pipesweep slurm` to a real one-node SLURM, and compare its store with a
# plain run's. Needs root, and Debian's slurm-wlm, munge and iproute2. The daemons live in private
# network and process namespaces, so they reach nothing and end with this script.
set -euo pipefail

if [[ $$ != 1 ]]; then
    exec unshare --net --uts --pid --fork --kill-child --mount-proc bash "$0" "$@"
fi

study="$(realpath "$1")"
work="$(mktemp -d)"
trap 'code=$?; ((code)) && tail -n 20 "$work"/*.log; rm -rf "$work"; exit $code' EXIT
cd "$work"
chmod 755 .

hostname localhost
ip link set lo up
# SLURM resolves no name unless some interface other than loopback has an address.
ip link add inner type veth peer name outer
ip address add 192.0.2.1/24 dev inner
ip link set inner up

mkdir state spool
mungekey --create --keyfile "$work/munge.key"
munged --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munge.pid" --log-file "$work/munge.log" --seed-file "$work/munge.seed"

export SLURM_CONF="$work/slurm.conf"
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MaxArraySize=3
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=short Nodes=localhost Default=YES State=UP
CONF
slurmctld
slurmd

pipesweep slurm "$study" --parts 4 --max-array-size 3 --partition short --time 10 \
    --name 'a "quoted" name' --store "from slurm.zarr" --out job.sh
TMPDIR="$work" timeout 600 sbatch --wait job.sh
pipesweep status "from slurm.zarr" --verify
pipesweep run "$study" --out plain.zarr >plain.log 2>&1
diff --recursive "from slurm.zarr" plain.zarr
echo "$(sbatch --version): the job array wrote the same bytes as a plain run."
