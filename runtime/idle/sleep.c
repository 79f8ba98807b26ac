#include "runtime/idle/sleep.h"

#include "runtime/idle/activity.h"
#include "runtime/idle/deadlock.h"
#include "runtime/idle/patience.h"
#include "runtime/pinning/inherited_pin.h"
#include "runtime/sharing/volunteer.h"
#include "runtime/worker/wake.h"

/* If membarrier is refused after it was granted, a push may go unnoticed until its owner has
 * switched to fences. Until then, the last searcher looks again this often. */
#define UNSURE_SLEEP (10 * WSF_MILLISECOND)

typedef enum {
    SLEEP_NOT,    /* there is something to do */
    SLEEP_UNSURE, /* a push might wake nobody */
    SLEEP_SOUNDLY
} outlook;

/* What no other worker could do in its place. */
static bool is_needed(const wsf_worker *worker) {
    bool cleanup_due = atomic_load_explicit(&worker->cleanup_due, memory_order_relaxed);
    bool observer_waits = (worker->steered || cleanup_due) &&
                          (wsf_run_under_way(worker->runtime) ? worker->steered : cleanup_due);
    return observer_waits || wsf_volunteer_wanted(worker) ||
           atomic_load_explicit(worker->until, memory_order_relaxed);
}

/* Returns whether every push from now on is sure to wake somebody. */
static bool warn_owners(const wsf_worker *worker) {
    const wsf_runtime *runtime = worker->runtime;
    bool unfenced = false;
    for (int i = 0; i < runtime->settings.config.workers; i++) {
        unfenced |= wsf_deque_warn(&runtime->workers[i]->deque, worker->id);
    }
    /* Pairs with the count of a run that is starting: we see it, or its pushes see the limits. */
    wsf_fence();
    WSF_RACY_POINT();
    if (!unfenced || !wsf_run_under_way(runtime)) {
        return true;
    }
    bool fenced = wsf_fence_everyone();
    for (int i = 0; fenced && i < runtime->settings.config.workers; i++) {
        wsf_deque_note_fenced(&runtime->workers[i]->deque, worker->id);
    }
    return fenced;
}

static outlook join_sleepers(wsf_worker *worker) {
    wsf_runtime *runtime = worker->runtime;
    wsf_count(&worker->idle_spells, 1);
    atomic_store_explicit(&worker->sleep_state, WSF_STANDING_BY, memory_order_relaxed);
    /* The bit before the count: whoever then finds no searcher also finds a sleeper to wake. */
    atomic_fetch_or_explicit(&runtime->sleepers[worker->id / 64], wsf_sleeper_bit(worker->id),
                             memory_order_seq_cst);
    WSF_RACY_POINT();
    int others = worker->searching
                     ? atomic_fetch_sub_explicit(&runtime->searchers, 1, memory_order_seq_cst) - 1
                     : atomic_load_explicit(&runtime->searchers, memory_order_seq_cst);
    /* Pairs with the fences in wake.c. */
    wsf_fence();
    WSF_RACY_POINT();
    if (is_needed(worker)) {
        return SLEEP_NOT;
    }
    if (others > 0) {
        return SLEEP_SOUNDLY;
    }
    bool sure = warn_owners(worker);
    return wsf_work_is_waiting(runtime) ? SLEEP_NOT : sure ? SLEEP_SOUNDLY : SLEEP_UNSURE;
}

static bool is_roused(const wsf_worker *worker) {
    /* Acquire: pairs with the release in wake.c's rouse. */
    return atomic_load_explicit(&worker->sleep_state, memory_order_acquire) == WSF_AWAKE;
}

/* If another has claimed the worker, it must wait to be roused, or that would end its next sleep.
 */
static void leave_sleepers(wsf_worker *worker) {
    if (!is_roused(worker)) {
        wsf_wake(worker);
    }
    for (unsigned turns = 0; !is_roused(worker);) {
        wsf_spin(&turns);
    }
    worker->searching = true;
}

static void prepare_to_sleep(wsf_worker *worker) {
    wsf_deactivate(worker);
    wsf_worker_empty_caches(worker);
    wsf_deque_fence_all(&worker->deque);
    wsf_inherited_pins_undo(worker);
    wsf_count(&worker->sleeps, 1);
}

static void stay_asleep(wsf_worker *worker, outlook how) {
    uint32_t state = WSF_STANDING_BY;
    WSF_RACY_POINT();
    /* Relaxed: is_roused orders whatever follows. */
    if (how == SLEEP_NOT ||
        !atomic_compare_exchange_strong_explicit(&worker->sleep_state, &state, WSF_ASLEEP,
                                                 memory_order_relaxed, memory_order_relaxed)) {
        return;
    }
    wsf_deadlock_watch(worker);
    while (!is_roused(worker) && (how == SLEEP_SOUNDLY || !wsf_work_is_waiting(worker->runtime))) {
        wsf_futex_wait(&worker->sleep_state, WSF_ASLEEP,
                       how == SLEEP_SOUNDLY ? WSF_FOREVER : UNSURE_SLEEP);
    }
}

void wsf_sleep(wsf_worker *worker) {
    prepare_to_sleep(worker);
    stay_asleep(worker, join_sleepers(worker));
    leave_sleepers(worker);
}

void wsf_stand_by(wsf_worker *worker) {
    outlook how = join_sleepers(worker);
    for (wsf_patience patience = {0};
         how != SLEEP_NOT && !is_roused(worker) && !is_needed(worker);) {
        if (!wsf_wait_a_moment(&patience)) {
            prepare_to_sleep(worker);
            stay_asleep(worker, how);
            break;
        }
    }
    leave_sleepers(worker);
}
