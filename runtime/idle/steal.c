#include "runtime/idle/steal.h"

#include "runtime/idle/activity.h"
#include "runtime/idle/run_queue.h"
#include "runtime/idle/sleep.h"
#include "runtime/sharing/volunteer.h"
#include "runtime/worker/caller_pin.h"
#include "runtime/worker/wake.h"

/* A few times what it costs to sleep and be woken. */
#define SEARCH_TIME (200 * WSF_MICROSECOND)
/* Lets a thread that shares the CPU have it, whether it is ours or another process's. Yielding at
 * every attempt is slower when workers outnumber CPUs. */
#define TIME_BETWEEN_YIELDS (20 * WSF_MICROSECOND)
/* An owner that is forking answers well within this; membarrier costs more, and interrupts all. */
#define PATIENCE (3 * WSF_MICROSECOND)

/* Each look at a deque takes its cache line from the owner. */
enum { PAUSES_BETWEEN_ATTEMPTS = 8 };

/* SplitMix64 (Steele, Lea and Flood). */
static uint32_t next_random(wsf_worker *worker) {
    uint64_t bits = worker->random += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94D049BB133111EB);
    return (uint32_t)(bits >> 32);
}

static wsf_worker *random_victim(wsf_worker *worker) {
    uint64_t others = (uint64_t)worker->runtime->settings.config.workers - 1;
    int victim = (int)(next_random(worker) * others >> 32);
    return worker->runtime->workers[victim + (victim >= worker->id)];
}

static void pause_briefly(void) {
    for (int i = 0; i < PAUSES_BETWEEN_ATTEMPTS; i++) {
        wsf_relax();
    }
}

static wsf_steal_result insist(wsf_deque *deque, wsf_entry *entry) {
    int64_t deadline = wsf_now() + PATIENCE;
    wsf_steal_result result = WSF_STEAL_HIDDEN;
    while (result == WSF_STEAL_HIDDEN && wsf_now() < deadline) {
        pause_briefly();
        result = wsf_deque_steal(deque, entry);
    }
    return result == WSF_STEAL_HIDDEN && wsf_deque_force(deque) ? wsf_deque_steal(deque, entry)
                                                                : result;
}

static wsf_entry steal_from(wsf_worker *worker, wsf_worker *victim) {
    wsf_entry entry = 0;
    wsf_steal_result result = wsf_deque_steal(&victim->deque, &entry);
    if (result == WSF_STEAL_HIDDEN) {
        result = insist(&victim->deque, &entry);
    }
    if (result != WSF_STEAL_TAKEN) {
        return 0;
    }
    wsf_sanitizer_acquire(victim);
    wsf_count(&worker->steals, 1);
    worker->step.origin = WSF_ORIGIN_STOLEN;
    worker->step.victim = victim->id;
    return entry;
}

static wsf_entry take_as_steered(wsf_worker *worker) {
    int source = worker->observer.source(worker->observer_context);
    if (source == worker->id) {
        return wsf_deque_pop(&worker->deque);
    }
    return source == WSF_SOURCE_NONE ? 0 : steal_from(worker, worker->runtime->workers[source]);
}

static wsf_entry attempt(wsf_worker *worker) {
    wsf_runtime *runtime = worker->runtime;
    /* Looking at `runs_under_way` would slow back-to-back runs, so only those who must, look. */
    if ((worker->steered || atomic_load_explicit(&worker->cleanup_due, memory_order_relaxed)) &&
        !wsf_run_under_way(runtime)) {
        wsf_deactivate(worker);
        return 0;
    }
    wsf_entry helper = wsf_volunteer_wanted(worker) ? wsf_volunteer(worker) : 0;
    if (helper) {
        return helper;
    }
    wsf_entry root = wsf_run_queue_take(runtime);
    if (root) {
        return root;
    }
    if (worker->steered) {
        return take_as_steered(worker);
    }
    return runtime->settings.config.workers > 1 ? steal_from(worker, random_victim(worker)) : 0;
}

wsf_entry wsf_idle_find_work(wsf_worker *worker) {
    wsf_runtime *runtime = worker->runtime;
    int64_t since = 0;
    int64_t yielded = 0;
    /* Acquire: pairs with the release in wsf_run_queue_finish, for the run's result. */
    while (!atomic_load_explicit(worker->until, memory_order_acquire)) {
        wsf_entry entry = attempt(worker);
        if (entry) {
            wsf_sleep_pass_on(worker);
            return entry;
        }
        int64_t now = wsf_now();
        if (since == 0) {
            since = yielded = now;
            wsf_caller_pin_late(worker, now);
        }
        if (now - since > SEARCH_TIME && !(worker->steered && wsf_run_under_way(runtime))) {
            wsf_sleep(worker);
            since = 0;
        } else if (now - yielded > TIME_BETWEEN_YIELDS) {
            sched_yield();
            yielded = wsf_now();
        } else {
            pause_briefly();
        }
    }
    return 0;
}
