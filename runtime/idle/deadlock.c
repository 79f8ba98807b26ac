#include "runtime/idle/deadlock.h"

#include "runtime/futures/scope.h"
#include "runtime/futures/state.h"
#include "runtime/worker/wake.h"

#define TIME_BETWEEN_LOOKS (20 * WSF_MILLISECOND)
enum { MOST_LISTED = 20 };

static bool all_asleep(const wsf_runtime *runtime) {
    return atomic_load_explicit(&runtime->sleepers, memory_order_seq_cst) ==
           runtime->settings.config.workers;
}

static uint64_t total_sleeps(const wsf_runtime *runtime) {
    uint64_t sleeps = 0;
    for (int i = 0; i < runtime->settings.config.workers; i++) {
        sleeps += atomic_load_explicit(&runtime->workers[i]->sleeps, memory_order_relaxed);
    }
    return sleeps;
}

static void list_waiter(const wsf_waiter *waiter, const wsf_slot *slot) {
    wsf_place what = slot->fn ? wsf_place_of_function(slot->fn) : wsf_place_of_call(slot->word);
    wsf_complain("  the task in %s at %s waits for the %s at %s", wsf_waiter_function(waiter),
                 wsf_place_of_call(waiter->site).text,
                 slot->fn ? "future that runs the function" : "promise made", what.text);
}

/* Lists the slab's waiters while *count is below `most`, and counts them all. */
static void list_slab(const wsf_slab *slab, size_t *count, size_t most) {
    for (const wsf_slot *slot = slab->slots; slot < slab->slots + WSF_SLAB_SLOTS; slot++) {
        bool waited = atomic_load_explicit(&slot->state, memory_order_acquire) & WSF_WAITED_FOR;
        for (const wsf_waiter *waiter = waited ? slot->waiters : NULL; waiter;
             waiter = waiter->next) {
            if ((*count)++ < most) {
                list_waiter(waiter, slot);
            }
        }
    }
}

static size_t list_waiters(const wsf_runtime *runtime, size_t most) {
    size_t count = 0;
    for (const wsf_scope *scope = runtime->scopes; scope; scope = scope->older) {
        const wsf_slot_pool *pool = atomic_load_explicit(&scope->pools, memory_order_acquire);
        for (; pool; pool = pool->next) {
            for (const wsf_slab *slab = pool->slabs; slab; slab = slab->next) {
                list_slab(slab, &count, most);
            }
        }
    }
    return count;
}

static _Noreturn void report(const wsf_runtime *runtime, bool certain) {
    wsf_fail_begin();
    size_t count = list_waiters(runtime, 0);
    wsf_complain(
        "deadlock: %zu %s and nothing is left to run; fulfill every promise that is waited "
        "for, and let no futures wait for each other%s",
        count, count == 1 ? "task waits" : "tasks wait",
        certain ? ""
                : " (if a later run in another thread would end the wait, raise "
                  "WSF_DEADLOCK_MS)");
    list_waiters(runtime, MOST_LISTED);
    if (count > MOST_LISTED) {
        wsf_complain("  and %zu more", count - MOST_LISTED);
    }
    wsf_fail_end();
}

/* Under the lock no run starts or moves. A worker that was awake at any time since `sleeps` was
 * read is either not counted asleep now or has raised that total. */
static bool is_stuck(const wsf_worker *worker, uint64_t sleeps) {
    const wsf_runtime *runtime = worker->runtime;
    for (const wsf_scope *run = runtime->callers; run; run = run->next) {
        if (atomic_load_explicit(&run->finished, memory_order_relaxed)) {
            return false;
        }
    }
    return !wsf_sleep_sees_work(worker) && all_asleep(runtime) && total_sleeps(runtime) == sleeps;
}

static bool every_thread_is_ours(const wsf_runtime *runtime) {
    return wsf_thread_count() ==
           runtime->settings.config.workers - 1 +
               atomic_load_explicit(&runtime->runs_under_way, memory_order_relaxed);
}

void wsf_deadlock_watch(wsf_worker *worker) {
    wsf_runtime *runtime = worker->runtime;
    int64_t grace = (int64_t)runtime->settings.deadlock_ms * WSF_MILLISECOND;
    int64_t stuck_since = wsf_now();
    for (uint64_t sleeps = total_sleeps(runtime); all_asleep(runtime);) {
        wsf_futex_wait(&worker->asleep, 1, TIME_BETWEEN_LOOKS);
        if (!atomic_load_explicit(&worker->asleep, memory_order_relaxed)) {
            return;
        }
        pthread_mutex_lock(&runtime->lock);
        if (!is_stuck(worker, sleeps)) {
            sleeps = total_sleeps(runtime);
            stuck_since = wsf_now();
        } else if (every_thread_is_ours(runtime)) {
            report(runtime, true);
        } else if (grace > 0 && wsf_now() - stuck_since >= grace) {
            report(runtime, false);
        }
        pthread_mutex_unlock(&runtime->lock);
    }
}
