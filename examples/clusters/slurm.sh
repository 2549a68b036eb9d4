#!/bin/bash
# Starts Ray on a Slurm allocation, and solves on all its CPUs. With hybridray on the PATH:
#
#     sbatch --nodes=4 --time=12:00:00 slurm.sh FOLDER INSTANCE [options of hybridray solve]
#     sbatch --nodes=8 --time=12:00:00 slurm.sh FOLDER [options of hybridray resume]
#
# A minute or two before the time is up, the run ends as it does on Ctrl-C. The second form goes on
# from the folder that it leaves.
#SBATCH --job-name=hybridray
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --signal=B:TERM@60
set -euo pipefail

folder=${1:?name the run folder, and then the instance}
shift
if [[ $# == 0 || $1 == -* ]]; then
    run=(resume "$folder")
else
    run=(solve --out "$folder")
fi

# Other users can reach Ray's ports, so the job has a token of its own.
RAY_AUTH_TOKEN=$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
export RAY_TMPDIR=/tmp/ray$SLURM_JOB_ID  # on each node's own disk, and short enough for sockets
export RAY_GRACEFUL_SHUTDOWN_DRAIN_TIMEOUT_S=0  # or the job would hold its nodes for 30 s more

address=$(scontrol show node "$SLURMD_NODENAME" | sed -n 's/.*NodeAddr=\([^ ]*\).*/\1/p')
HEAD_IP=$(getent ahostsv4 "$address" | awk 'NR == 1 { print $1 }')
export HEAD=$SLURMD_NODENAME HEAD_IP

start_ray() {
    local role=(--address="$HEAD_IP:6379")
    if [[ $SLURMD_NODENAME == "$HEAD" ]]; then
        role=(--head --node-ip-address="$HEAD_IP" --port=6379 --include-dashboard=false)
    fi
    exec ray start "${role[@]}" --num-cpus="$SLURM_CPUS_ON_NODE" --block
}
export -f start_ray

cpus=$(srun printenv SLURM_CPUS_ON_NODE | awk '{ sum += $1 } END { print sum }')
srun --kill-on-bad-exit=0 bash -c start_ray >/dev/null &
for _ in {1..300}; do  # the other nodes join the run as they come up
    [[ -e $RAY_TMPDIR/ray/ray_current_cluster ]] && break
    sleep 1
done

# In this shell's place, so that Slurm's signal reaches it. When it ends, Slurm ends Ray.
exec hybridray "${run[@]}" --address "$HEAD_IP:6379" --workers "$cpus" --time-limit inf "$@"
