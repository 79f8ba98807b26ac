#include "runtime/idle/sleep.h"

#include "runtime/idle/activity.h"
#include "runtime/idle/deadlock.h"
#include "runtime/idle/stack_trim.h"
#include "runtime/sharing/volunteer.h"
#include "runtime/worker/wake.h"

/* If membarrier is refused after it was granted, a push may go unnoticed until its owner has
 * switched to fences. Until then, sleepers look again this often. */
#define UNSURE_SLEEP (10 * WSF_MILLISECOND)

/* Returns whether every push from now on is sure to wake somebody. */
static bool warn_owners(const wsf_runtime *runtime) {
    bool unfenced = false;
    for (int i = 0; i < runtime->settings.config.workers; i++) {
        wsf_deque *deque = &runtime->workers[i]->deque;
        wsf_deque_trip_push(deque);
        unfenced |= atomic_load_explicit(&deque->mode, memory_order_relaxed) == WSF_DEQUE_WINDOWED;
    }
    /* Pairs with the count of a run that is starting: we see it, or its pushes see the limits. */
    wsf_fence();
    WSF_RACY_POINT();
    return !unfenced || !wsf_run_under_way(runtime) || wsf_fence_everyone();
}

static bool must_stay_up(const wsf_worker *worker) {
    bool needed = wsf_run_under_way(worker->runtime)
                      ? worker->steered
                      : atomic_load_explicit(&worker->cleanup_due, memory_order_relaxed);
    return needed || atomic_load_explicit(worker->until, memory_order_relaxed) ||
           wsf_volunteer_wanted(worker) || wsf_sleep_sees_work(worker);
}

static void stay_asleep(wsf_worker *worker, bool sure) {
    uint64_t runs = 0;
    while (atomic_load_explicit(&worker->asleep, memory_order_acquire) &&
           (sure || !wsf_sleep_sees_work(worker))) {
        wsf_futex_wait(&worker->asleep, 1,
                       sure ? wsf_trim_when_quiet(worker, &runs) : UNSURE_SLEEP);
    }
}

void wsf_sleep(wsf_worker *worker) {
    wsf_runtime *runtime = worker->runtime;
    wsf_deactivate(worker);
    wsf_count(&worker->sleeps, 1);
    int sleepers = atomic_fetch_add_explicit(&runtime->sleepers, 1, memory_order_seq_cst) + 1;
    WSF_RACY_POINT();
    /* Release: pairs with the exchange in claim. If a waker took us off the count before we were on
     * it, the count would hide another sleeper. */
    atomic_store_explicit(&worker->asleep, 1, memory_order_release);
    /* Pairs with the fences in anyone_asleep and wsf_sleep_wake. */
    wsf_fence();
    WSF_RACY_POINT();
    bool sure = warn_owners(runtime);
    if (!must_stay_up(worker)) {
        WSF_RACY_POINT();
        if (sleepers == runtime->settings.config.workers) {
            wsf_deadlock_watch(worker);
        }
        stay_asleep(worker, sure);
    }
    wsf_sleep_claim(worker);
}
