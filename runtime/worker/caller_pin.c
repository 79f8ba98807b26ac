#include "runtime/worker/caller_pin.h"

/* Pinning the caller and letting it go takes three system calls, many times the cost of a small
 * run. After a streak of runs this close together, a caller that is on the right CPU is left alone.
 */
#define BRIEF_RUN (50 * WSF_MICROSECOND)
enum { BRIEF_STREAK = 16 };

static void pin_caller(wsf_worker *worker, struct wsf_pinning *pinning) {
    int cpu = atomic_load_explicit(&worker->cpu, memory_order_relaxed);
    pinning->put_off_at = 0;
    pinning->pinned = wsf_affinity_get(&pinning->before) && wsf_cpus_has(&pinning->before, cpu) &&
                      wsf_affinity_pin(cpu);
}

void wsf_caller_pin(wsf_worker *worker, struct wsf_pinning *pinning) {
    wsf_runtime *runtime = worker->runtime;
    int cpu = atomic_load_explicit(&worker->cpu, memory_order_relaxed);
    pinning->put_off_at = 0;
    pinning->pinned = false;
    if (cpu < 0) {
        return;
    }
    int64_t now = wsf_now();
    runtime->brief_runs = now - runtime->last_start < BRIEF_RUN ? runtime->brief_runs + 1 : 0;
    runtime->last_start = now;
    if (runtime->brief_runs >= BRIEF_STREAK && sched_getcpu() == cpu) {
        pinning->put_off_at = now;
    } else {
        pin_caller(worker, pinning);
    }
}

void wsf_caller_pin_late(wsf_worker *worker, int64_t now) {
    struct wsf_pinning *pinning = worker->id == 0 ? worker->runtime->pinning : NULL;
    if (pinning && pinning->put_off_at && now - pinning->put_off_at > BRIEF_RUN) {
        pin_caller(worker, pinning);
    }
}
