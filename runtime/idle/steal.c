#include "runtime/idle/steal.h"

#include "runtime/idle/activity.h"
#include "runtime/idle/backoff.h"
#include "runtime/idle/patience.h"
#include "runtime/idle/run_queue.h"
#include "runtime/idle/sleep.h"
#include "runtime/pinning/caller_pin.h"
#include "runtime/sharing/hints.h"
#include "runtime/sharing/volunteer.h"
#include "runtime/worker/victims.h"
#include "runtime/worker/wake.h"

/* An owner that is forking answers well within this; membarrier costs more, and interrupts all. */
#define TIME_TO_ANSWER (3 * WSF_MICROSECOND)

/* From a deque with more entries, it is likely to be another thief who takes the oldest. */
enum { MOST_WATCHED = 3 };

static wsf_steal_result insist(wsf_deque *deque, wsf_entry *entry) {
    int64_t deadline = wsf_now() + TIME_TO_ANSWER;
    wsf_steal_result result = WSF_STEAL_HIDDEN;
    while (result == WSF_STEAL_HIDDEN && wsf_now() < deadline) {
        wsf_pause_briefly();
        result = wsf_deque_steal(deque, entry);
    }
    return result == WSF_STEAL_HIDDEN && wsf_deque_force(deque) ? wsf_deque_steal(deque, entry)
                                                                : result;
}

/* `seen` is since when the entry has been watched, or 0. */
static wsf_entry steal_from(wsf_worker *worker, int id, int64_t seen) {
    wsf_worker *victim = worker->runtime->workers[id];
    wsf_entry entry = 0;
    int64_t start = wsf_now();
    wsf_steal_result result = wsf_deque_steal(&victim->deque, &entry);
    if (result == WSF_STEAL_HIDDEN) {
        result = insist(&victim->deque, &entry);
    }
    if (result != WSF_STEAL_TAKEN) {
        return 0;
    }
    wsf_sanitizer_acquire(victim);
    wsf_count(&worker->steals, 1);
    wsf_backoff_note_steal(&worker->backoff, seen ? seen : start, start, wsf_now());
    worker->backoff.victim = id;
    worker->step.origin = WSF_ORIGIN_STOLEN;
    worker->step.victim = id;
    return entry;
}

static wsf_entry steal_warily(wsf_worker *worker, int id, wsf_patience *patience) {
    wsf_deque *deque = &worker->runtime->workers[id]->deque;
    int64_t oldest = 0;
    int64_t entries = wsf_deque_watch(deque, &oldest);
    if (entries <= 0 || entries > MOST_WATCHED) {
        return entries > 0 ? steal_from(worker, id, 0) : 0;
    }
    int64_t seen = wsf_now();
    while (wsf_now() - seen < wsf_backoff_brief(&worker->backoff)) {
        wsf_relax();
    }
    if (wsf_deque_oldest(deque) == oldest) {
        return steal_from(worker, id, seen);
    }
    wsf_backoff_note_brief(&worker->backoff, wsf_now());
    *patience = (wsf_patience){0}; /* if it slept, the next push would wake it */
    return 0;
}

static wsf_entry take_as_steered(wsf_worker *worker) {
    int source = worker->observer.source(worker->observer_context);
    if (source == worker->id) {
        return wsf_deque_pop(&worker->deque);
    }
    return source == WSF_SOURCE_NONE ? 0 : steal_from(worker, source, 0);
}

/* The end of an observed run waits for every active worker, and a volunteer may linger. */
static wsf_entry volunteer(wsf_worker *worker) {
    if (atomic_load_explicit(&worker->cleanup_due, memory_order_relaxed) &&
        wsf_volunteer_ends_run(worker)) {
        wsf_deactivate(worker);
    }
    return wsf_volunteer(worker);
}

static wsf_entry attempt(wsf_worker *worker, wsf_patience *patience) {
    wsf_runtime *runtime = worker->runtime;
    /* Looking at `runs_under_way` would slow back-to-back runs, so only those who must, look. */
    if ((worker->steered || atomic_load_explicit(&worker->cleanup_due, memory_order_relaxed)) &&
        !wsf_run_under_way(runtime)) {
        wsf_deactivate(worker);
        return 0;
    }
    wsf_entry helper = wsf_volunteer_wanted(worker) ? volunteer(worker) : 0;
    if (helper) {
        return helper;
    }
    wsf_entry queued = wsf_run_queue_take(worker);
    if (queued) {
        return queued;
    }
    if (worker->steered) {
        return take_as_steered(worker);
    }
    if (wsf_backoff_is_waiting(&worker->backoff)) {
        return 0;
    }
    int victim = runtime->settings.config.workers > 1 ? wsf_victim_choose(worker) : -1;
    if (victim >= 0 && worker->observer.step) {
        victim = wsf_hint_victim(worker, victim);
    }
    if (victim < 0) {
        return 0;
    }
    return wsf_backoff_is_wary(&worker->backoff) ? steal_warily(worker, victim, patience)
                                                 : steal_from(worker, victim, 0);
}

/* Between two attempts. */
static void wait_or_sleep(wsf_worker *worker, wsf_patience *patience) {
    if (patience->since == 0) {
        wsf_caller_pin_late(worker);
    }
    if (!wsf_search_begin(worker)) {
        wsf_stand_by(worker);
    } else if (wsf_wait_a_moment(patience)) {
        return;
    } else if (!(worker->steered && wsf_run_under_way(worker->runtime))) {
        wsf_sleep(worker);
    }
    *patience = (wsf_patience){0};
}

/* Relaxed: `idle_at` only guides how long a thief waits. */
void wsf_idle_begin(wsf_worker *worker) {
    wsf_backoff *backoff = &worker->backoff;
    int64_t losses = wsf_deque_losses(&worker->deque);
    int64_t now = losses != backoff->losses || backoff->stolen_at ? wsf_now() : 0;
    if (losses != backoff->losses) {
        backoff->losses = losses;
        atomic_store_explicit(&worker->idle_at, now, memory_order_relaxed);
    }
    if (backoff->stolen_at) {
        const wsf_worker *victim = worker->runtime->workers[backoff->victim];
        wsf_backoff_note_idle(backoff, atomic_load_explicit(&victim->idle_at, memory_order_relaxed),
                              now);
    }
}

wsf_entry wsf_idle_find_work(wsf_worker *worker) {
    wsf_patience patience = {0};
    wsf_entry entry = 0;
    wsf_hint_note_idle(worker, true);
    /* Acquire: pairs with the release in wsf_run_queue_finish, for the run's result. */
    while (!atomic_load_explicit(worker->until, memory_order_acquire) &&
           (entry = attempt(worker, &patience)) == 0) {
        wait_or_sleep(worker, &patience);
    }
    wsf_hint_note_idle(worker, false);
    wsf_search_end(worker);
    return entry;
}
