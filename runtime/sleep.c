#include "runtime/sleep.h"

#include "runtime/deadlock.h"
#include "runtime/rest.h"

/* If membarrier is refused after it was granted, a push may go unnoticed until its owner has
 * switched to fences. Until then, sleepers look again this often. */
#define UNSURE_SLEEP (10 * WSF_MILLISECOND)

/* Whoever changes `asleep` from 1 to 0, the sleeper or a waker, takes it off the count. */
static bool claim(wsf_worker *sleeper) {
    if (!atomic_load_explicit(&sleeper->asleep, memory_order_relaxed) ||
        !atomic_exchange_explicit(&sleeper->asleep, 0, memory_order_acq_rel)) {
        return false;
    }
    atomic_fetch_sub_explicit(&sleeper->runtime->sleepers, 1, memory_order_seq_cst);
    return true;
}

static bool wake(wsf_worker *sleeper) {
    WSF_RACY_POINT();
    bool claimed = claim(sleeper);
    if (claimed) {
        wsf_futex_wake(&sleeper->asleep);
    }
    return claimed;
}

static void wake_one_after(const wsf_runtime *runtime, int worker) {
    int workers = runtime->settings.config.workers;
    for (int i = 1; i <= workers && !wake(runtime->workers[(worker + i) % workers]); i++) {
    }
}

/* Pairs with the fence in wsf_sleep: it sees our change, or we see it asleep. */
static bool anyone_asleep(const wsf_runtime *runtime) {
    wsf_fence();
    return atomic_load_explicit(&runtime->sleepers, memory_order_acquire) > 0;
}

void wsf_sleep_wake(wsf_worker *sleeper) {
    wsf_fence();
    wake(sleeper);
}

void wsf_sleep_wake_any(wsf_runtime *runtime) {
    if (anyone_asleep(runtime)) {
        wake_one_after(runtime, 0);
    }
}

void wsf_sleep_notice_push(wsf_worker *worker) {
    if (anyone_asleep(worker->runtime)) {
        wsf_deque_trip_push(&worker->deque);
        wake_one_after(worker->runtime, worker->id);
    }
}

void wsf_sleep_pass_on(const wsf_worker *worker) {
    if (anyone_asleep(worker->runtime) && wsf_sleep_sees_work(worker)) {
        wake_one_after(worker->runtime, worker->id);
    }
}

bool wsf_sleep_sees_work(const wsf_worker *worker) {
    const wsf_runtime *runtime = worker->runtime;
    for (int i = 0; i < runtime->settings.config.workers; i++) {
        if (!wsf_deque_is_empty(&runtime->workers[i]->deque)) {
            return true;
        }
    }
    return atomic_load_explicit(&runtime->submitted, memory_order_relaxed) != NULL;
}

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
                      : atomic_load_explicit(&worker->restless, memory_order_relaxed);
    return needed || atomic_load_explicit(worker->until, memory_order_relaxed) ||
           wsf_sleep_sees_work(worker);
}

static void stay_asleep(wsf_worker *worker, bool sure) {
    uint64_t runs = 0;
    while (atomic_load_explicit(&worker->asleep, memory_order_acquire) &&
           (sure || !wsf_sleep_sees_work(worker))) {
        wsf_futex_wait(&worker->asleep, 1, sure ? wsf_rest_tidy(worker, &runs) : UNSURE_SLEEP);
    }
}

void wsf_sleep(wsf_worker *worker) {
    wsf_runtime *runtime = worker->runtime;
    wsf_rest(worker);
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
    claim(worker);
}
