#!/bin/sh
# predictions.sh WSF WORKLOAD...: the simulated speed-up of each workload beside the measured one.
# WORKERS (default 2) must not exceed the cores; RUNS (default 9) is the number of timed pairs.
set -eu
export LC_ALL=C
wsf=$1 workers=${WORKERS:-2} runs=${RUNS:-9}
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM

# The number under a key of the JSON on standard input.
figure() {
    sed -n "s/.*\"$1\": *\([0-9][0-9.e+-]*\).*/\1/p" | grep .
}

seconds() {
    rm -f "$scratch/report"
    WSF_WORKERS=$2 WSF_EVENTS=none WSF_REPORT=$scratch/report "$1" --no-check >/dev/null
    figure seconds <"$scratch/report"
}

# The model is of a machine that nothing else disturbs, and a disturbance only adds time: so take
# the best time of each side.
measured_speedup() {
    for _ in $(seq "$runs"); do
        seconds "$1" 1 >&3
        seconds "$1" "$workers" >&4
    done 3>"$scratch/one" 4>"$scratch/many"
    awk -v one="$(sort -g "$scratch/one" | head -n 1)" \
        -v many="$(sort -g "$scratch/many" | head -n 1)" 'BEGIN { print one / many }'
}

echo "Speed-up on $workers workers; the measured one is from the best of $runs runs of each side, in turns."
printf '%-16s %-12s %9s %9s %7s\n' workload policy simulated measured error
for workload in "$@"; do
    for WSF_POLICY in future-first parent-first; do
        export WSF_POLICY
        WSF_WORKERS=1 WSF_TRACE=$scratch/trace "$workload" --no-check >/dev/null
        simulated=$("$wsf" simulate --workers "$workers" --json "$scratch/trace" | figure speedup)
        measured=$(measured_speedup "$workload")
        awk -v name="${workload##*/}" -v policy="$WSF_POLICY" -v s="$simulated" -v m="$measured" \
            'BEGIN { printf "%-16s %-12s %9.2f %9.2f %+6.1f%%\n", name, policy, s, m, 100 * (s / m - 1) }'
    done
done
