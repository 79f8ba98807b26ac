#include "runtime/worker/wake.h"

bool wsf_sleep_claim(wsf_worker *sleeper) {
    if (!atomic_load_explicit(&sleeper->asleep, memory_order_relaxed) ||
        !atomic_exchange_explicit(&sleeper->asleep, 0, memory_order_acq_rel)) {
        return false;
    }
    atomic_fetch_sub_explicit(&sleeper->runtime->sleepers, 1, memory_order_seq_cst);
    return true;
}

static bool wake(wsf_worker *sleeper) {
    WSF_RACY_POINT();
    bool claimed = wsf_sleep_claim(sleeper);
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

__attribute__((used)) void wsf_pushed_(struct wsf_hot_ *hot) {
    wsf_worker *worker = (wsf_worker *)hot;
    if (!wsf_deque_attend(&worker->deque)) {
        wsf_fail_out_of_memory("a worker's deque");
    }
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
