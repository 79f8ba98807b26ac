# shellcheck shell=sh disable=SC2034 # the trap uses status
# Stands before each script that `make guest` runs. $BUILD is the cross-compiled build tree.
export TEST_GUEST=1
trap 'exit $((status | $?))' EXIT
status=0

# Usage: check USER SUITE [FORBIDDEN]
# Fails also if the output matches FORBIDDEN: a test that is the reason for coming here must not skip.
check() {
    echo "---- $2 as $1, at perf_event_paranoid $(cat /proc/sys/kernel/perf_event_paranoid)"
    su "$1" -c "$BUILD/tests/$2" >output 2>&1 || status=1
    cat output
    if [ $# -gt 2 ] && grep -q "$3" output; then
        echo "FAILED: $2 skipped a test that must run here"
        status=1
    fi
}
