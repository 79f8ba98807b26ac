#include "runtime/worker/wake.h"

/* Changes of `searchers` and `sleepers`, and the loads that follow them, are sequentially
 * consistent: of a waker and a sleeper, at least one sees what the other did. */

/* Each searcher takes cache lines from the busy workers, so only a few may. */
enum { LEAST_SEARCHERS = 2, WORKERS_FOR_SEARCHER = 8 };

static void add_searchers(wsf_runtime *runtime, int count) {
    atomic_fetch_add_explicit(&runtime->searchers, count, memory_order_seq_cst);
}

/* The lowest, so that a program with little to do keeps to the same few cores; -1 if none. */
static int first_sleeper(const wsf_runtime *runtime) {
    for (int first = 0; first < runtime->settings.config.workers; first += 64) {
        uint64_t bits = atomic_load_explicit(&runtime->sleepers[first / 64], memory_order_seq_cst);
        if (bits) {
            return first + __builtin_ctzll(bits);
        }
    }
    return -1;
}

/* Whoever clears a sleeper's bit counts it as searching, and then rouses it. */
static bool claim(wsf_runtime *runtime, int sleeper) {
    uint64_t bit = wsf_sleeper_bit(sleeper);
    WSF_RACY_POINT();
    return atomic_fetch_and_explicit(&runtime->sleepers[sleeper / 64], ~bit, memory_order_seq_cst) &
           bit;
}

static void rouse(wsf_worker *sleeper) {
    WSF_RACY_POINT();
    /* Release: pairs with the acquire in sleep.c's is_roused, for whatever it is woken for. */
    if (atomic_exchange_explicit(&sleeper->sleep_state, WSF_AWAKE, memory_order_release) ==
        WSF_ASLEEP) {
        wsf_futex_wake(&sleeper->sleep_state);
    }
}

static bool wake(wsf_runtime *runtime, int sleeper) {
    bool claimed = claim(runtime, sleeper);
    if (claimed) {
        add_searchers(runtime, 1);
        rouse(runtime->workers[sleeper]);
    }
    return claimed;
}

/* The count goes up first, so that of many who push at once only one wakes anybody. */
static void ensure_searcher(wsf_runtime *runtime) {
    for (int sleeper; (sleeper = first_sleeper(runtime)) >= 0; add_searchers(runtime, -1)) {
        int none = 0;
        if (atomic_load_explicit(&runtime->searchers, memory_order_seq_cst) > 0 ||
            !atomic_compare_exchange_strong_explicit(&runtime->searchers, &none, 1,
                                                     memory_order_seq_cst, memory_order_seq_cst)) {
            return;
        }
        if (claim(runtime, sleeper)) {
            rouse(runtime->workers[sleeper]);
            return;
        }
    }
}

void wsf_wake_searcher(wsf_runtime *runtime) {
    /* Pairs with the fence in sleep.c's join_sleepers: it sees the work, or we see it. */
    wsf_fence();
    ensure_searcher(runtime);
}

void wsf_wake(wsf_worker *sleeper) {
    wsf_fence(); /* as in wsf_wake_searcher */
    if (wsf_is_sleeper(sleeper->runtime, sleeper->id)) {
        wake(sleeper->runtime, sleeper->id);
    }
}

void wsf_wake_some(wsf_runtime *runtime, int count) {
    wsf_fence(); /* as in wsf_wake_searcher */
    for (int sleeper; count > 0 && (sleeper = first_sleeper(runtime)) >= 0;) {
        count -= wake(runtime, sleeper);
    }
}

__attribute__((used)) void wsf_pushed_(struct wsf_hot_ *hot) {
    wsf_worker *worker = (wsf_worker *)hot;
    if (!wsf_deque_attend(&worker->deque)) {
        wsf_fail_out_of_memory("a worker's deque");
    }
    wsf_wake_searcher(worker->runtime);
}

bool wsf_search_begin(wsf_worker *worker) {
    wsf_runtime *runtime = worker->runtime;
    int workers = runtime->settings.config.workers;
    /* To search uncounted is always safe. Where all may search, it keeps a steal cheap. */
    if (worker->searching || workers <= LEAST_SEARCHERS || worker->steered) {
        return true;
    }
    int searchers = atomic_load_explicit(&runtime->searchers, memory_order_relaxed);
    while (!worker->searching && searchers < LEAST_SEARCHERS + workers / WORKERS_FOR_SEARCHER) {
        worker->searching =
            atomic_compare_exchange_weak_explicit(&runtime->searchers, &searchers, searchers + 1,
                                                  memory_order_seq_cst, memory_order_relaxed);
    }
    return worker->searching;
}

void wsf_search_end(wsf_worker *worker) {
    if (worker->searching) {
        worker->searching = false;
        add_searchers(worker->runtime, -1);
        WSF_RACY_POINT();
        ensure_searcher(worker->runtime);
    }
}

bool wsf_work_is_waiting(const wsf_runtime *runtime) {
    for (int i = 0; i < runtime->settings.config.workers; i++) {
        if (!wsf_deque_is_empty(&runtime->workers[i]->deque)) {
            return true;
        }
    }
    return atomic_load_explicit(&runtime->queued, memory_order_relaxed);
}
