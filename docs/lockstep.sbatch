#!/bin/bash
# Runs one shard of a campaign in each task of a Slurm job array:
#
#   sbatch --array=1-32 docs/lockstep.sbatch RECORDS 32 ra/steps --programs 100000000
#   lockstep merge RECORDS/*.jsonl
#
# RECORDS is a directory that every node sees, 32 is the number of shards, and the
# rest goes to lockstep check. Task I runs shard I, so to finish shards 2 and 4,
# submit the same command with --array=2,4. A task's number must be below the
# cluster's MaxArraySize. Set LOCKSTEP to the command's path if it is not on PATH.
#
#SBATCH --job-name=lockstep
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

refuse() {
	echo "lockstep.sbatch: $*" >&2
	echo "usage: sbatch --array=1-SHARDS lockstep.sbatch RECORDS SHARDS [arguments of lockstep check]" >&2
	exit 2
}

[[ $# -ge 1 ]] || refuse "the directory of the records is missing"
[[ -n ${SLURM_ARRAY_TASK_ID:-} ]] || refuse "this is not a task of a job array"
lockstep=${LOCKSTEP:-lockstep}
records=$1
shift
task=$SLURM_ARRAY_TASK_ID
first=${SLURM_ARRAY_TASK_MIN:-$task}
last=${SLURM_ARRAY_TASK_MAX:-$task}

if [[ ${1:-} =~ ^[0-9]+$ ]]; then
	shards=$((10#$1))
	shard=$task
	shift
	((1 <= first && last <= shards)) || refuse "the array has tasks from $first to $last, but the shards are 1 to $shards"
else
	# Without SHARDS, the array has to be the whole campaign.
	shards=${SLURM_ARRAY_TASK_COUNT:-0}
	shard=$((task - first + 1))
	((first <= 1 && last - first + 1 == shards)) || refuse "to run only some shards, give the number of all after RECORDS"
fi

# A shard that has no record yet must agree with those that have one. If an earlier release
# began them, it takes their header, since records of different versions cannot be merged.
record=$records/shard-$shard.jsonl
for other in "$records"/shard-*.jsonl; do
	if [[ -f $other ]] && header=$(head -n 1 "$other") && [[ $header =~ \"shards\":([0-9]+), ]]; then
		((BASH_REMATCH[1] == shards)) || refuse "$other is one of ${BASH_REMATCH[1]} shards, not of $shards"
		if [[ ! -s $record && $header == *'"version":1,'* ]]; then
			sed -E "s/\"shard\":[0-9]+,/\"shard\":$shard,/; q" "$other" >"$record.new" && mv "$record.new" "$record"
		fi
		break
	fi
done

# After SIGTERM or SIGINT, lockstep reports what it has and exits as usual, so only its last message tells.
# This passes its messages on, and succeeds if it sees that one.
says_interrupted() {
	trap '' TERM
	local line found=1
	while IFS= read -r line; do
		printf '%s\n' "$line" >&2
		if [[ $line == *': to continue, run the same command with --resume' ]]; then found=0; fi
	done
	return "$found"
}

{
	"$lockstep" check -j "${SLURM_CPUS_PER_TASK:-1}" "$@" --shard "$shard/$shards" --out "$record" --resume \
		2>&1 >&3 | says_interrupted
	statuses=("${PIPESTATUS[@]}")
} 3>&1
status=${statuses[0]}

was_killed() { ((status > 128 || statuses[1] == 0)); }

# scancel and the time limit send SIGTERM too, but Slurm has then changed the task's state.
slurm_is_ending_it() {
	local state
	state=$(squeue --noheader --format=%T --jobs="$1" 2>/dev/null)
	[[ -n $state && $state != RUNNING ]]
}

# Slurm requeues a task after a preemption or a node's failure, but not after a kill.
job=${SLURM_ARRAY_JOB_ID}_$task
if was_killed && ! slurm_is_ending_it "$job"; then
	if ((${SLURM_RESTART_COUNT:-0} < 3)); then
		scontrol requeue "$job"
	else
		echo "lockstep.sbatch: shard $shard/$shards was killed after three restarts, and is not requeued" >&2
	fi
fi
exit "$status"
