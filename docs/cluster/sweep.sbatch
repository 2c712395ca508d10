#!/bin/sh
# Runs one shard of a sweep as a task of a Slurm job array. From a directory
# that all nodes share:
#
#   sbatch --array=1-8 sweep.sbatch example4 --vary costs.reactive=5:50:0.5
#   wearsim merge shard-*-of-8.json --output sweep.csv
#
# The arguments go to "wearsim sweep". A task that is stopped keeps its finished
# points, and goes on from them. To run only some tasks again, say how many
# shards there are:
#
#   SHARDS=8 sbatch --array=3,7 sweep.sbatch example4 --vary costs.reactive=5:50:0.5
#
# WEARSIM names the program, if it is not on the PATH. The number of shards must
# be below the cluster's MaxArraySize, which is 1001 unless it was changed.
#
# A task first removes any shard that an earlier sweep left under its name, so
# that merge cannot take the old results for the new. A task that never starts
# removes nothing: give each sweep a directory of its own, or remove the old
# shards before you submit.
#
#SBATCH --job-name=wearsim
#SBATCH --output=wearsim-%A_%a.log
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00
#SBATCH --requeue
set -eu

task=${SLURM_ARRAY_TASK_ID:?submit this script as a job array, as in sbatch --array=1-8}
if [ -z "${SHARDS:-}" ] && [ "$SLURM_ARRAY_TASK_MIN-$SLURM_ARRAY_TASK_MAX" != "1-$SLURM_ARRAY_TASK_COUNT" ]; then
	echo "the array does not run from 1 to N; use --array=1-N, or set SHARDS=N" >&2
	exit 2
fi
shards=${SHARDS:-$SLURM_ARRAY_TASK_COUNT}

for argument; do
	case ${argument%%=*} in
	--output | --shard | --checkpoint | --workers)
		echo "this script sets ${argument%%=*} for each task; give --output to merge, and --cpus-per-task to sbatch" >&2
		exit 2
		;;
	esac
done

output=shard-$task-of-$shards.json
rm -f "$output"

# With exec, Slurm's signal at the time limit reaches wearsim itself.
exec "${WEARSIM:-wearsim}" sweep "$@" \
	--shard "$task/$shards" --workers "${SLURM_CPUS_PER_TASK:-1}" --output "$output"
