#include "runtime/pinning/caller_pin.h"

#include "runtime/os/threads.h"

#include <unistd.h>

/* Pinning the caller and letting it go takes six system calls, many times the cost of a small
 * run. After a streak of runs this close together, a caller that is on the right CPU is left alone.
 */
#define BRIEF_RUN WSF_MILLISECOND
enum { BRIEF_STREAK = 4 };

static void pin_caller(wsf_worker *worker, struct wsf_pinning *pinning) {
    int cpu = atomic_load_explicit(&worker->cpu, memory_order_relaxed);
    pinning->put_off_at = 0;
    pinning->pinned = wsf_affinity_get(&pinning->before) && wsf_cpus_has(&pinning->before, cpu) &&
                      wsf_affinity_pin(cpu);
    if (pinning->pinned) {
        atomic_store_explicit(&worker->thread_id, gettid(), memory_order_relaxed);
        pinning->threads_before = wsf_thread_count();
    }
}

void wsf_caller_pin(wsf_worker *worker, struct wsf_pinning *pinning) {
    wsf_runtime *runtime = worker->runtime;
    int cpu = atomic_load_explicit(&worker->cpu, memory_order_relaxed);
    runtime->pinning = pinning;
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

void wsf_caller_unpin(wsf_worker *worker) {
    const struct wsf_pinning *pinning = worker->runtime->pinning;
    if (pinning->pinned) {
        wsf_inherited_pins_undo(worker);
        wsf_affinity_set(&pinning->before);
        atomic_store_explicit(&worker->thread_id, 0, memory_order_relaxed);
    }
    worker->runtime->pinning = NULL;
}

void wsf_caller_pin_late(wsf_worker *worker) {
    struct wsf_pinning *pinning = worker->id == 0 ? worker->runtime->pinning : NULL;
    if (pinning && pinning->put_off_at && wsf_now() - pinning->put_off_at > BRIEF_RUN) {
        pin_caller(worker, pinning);
    }
}
