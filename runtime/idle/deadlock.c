#include "runtime/idle/deadlock.h"

#include "runtime/futures/scope.h"
#include "runtime/idle/wait_graph.h"
#include "runtime/os/threads.h"
#include "runtime/worker/wake.h"

#define TIME_BETWEEN_LOOKS (20 * WSF_MILLISECOND)
#define TIME_BEFORE_WARNING (2000 * WSF_MILLISECOND)
/* After that the wait is likely to be a server's, which should not be woken often. */
#define TIME_BETWEEN_LATE_LOOKS (500 * WSF_MILLISECOND)
enum { MOST_LISTED = 20 };

/* Sequentially consistent, like the changes of these bits: see wake.c. */
static bool all_asleep(const wsf_runtime *runtime) {
    int sleepers = 0;
    for (int first = 0; first < runtime->settings.config.workers; first += 64) {
        sleepers += __builtin_popcountll(
            atomic_load_explicit(&runtime->sleepers[first / 64], memory_order_seq_cst));
    }
    return sleepers == runtime->settings.config.workers;
}

static uint64_t total_idle_spells(const wsf_runtime *runtime) {
    uint64_t spells = 0;
    for (int i = 0; i < runtime->settings.config.workers; i++) {
        spells += atomic_load_explicit(&runtime->workers[i]->idle_spells, memory_order_relaxed);
    }
    return spells;
}

static void count_waiter(const wsf_waiter *waiter, wsf_slot *slot, void *count) {
    (void)waiter, (void)slot;
    ++*(size_t *)count;
}

static void list_waiter(const wsf_waiter *waiter, wsf_slot *slot, void *listed) {
    if (++*(size_t *)listed > MOST_LISTED) {
        return;
    }
    wsf_fn fn = wsf_slot_function(slot);
    wsf_place what = fn ? wsf_place_of_function(fn) : wsf_place_of_call(*wsf_slot_word(slot));
    wsf_complain("  the task in %s at %s waits for the %s at %s", wsf_waiter_function(waiter),
                 wsf_place_of_call(waiter->site).text,
                 fn ? "future that runs the function" : "promise made", what.text);
}

static _Noreturn void report(wsf_worker *worker, bool certain) {
    wsf_fail_begin();
    size_t count = 0;
    wsf_waits_visit(worker, count_waiter, &count);
    wsf_complain(
        "deadlock: %zu %s and nothing is left to run; fulfill every promise that is waited "
        "for, and let no futures wait for each other%s",
        count, count == 1 ? "task waits" : "tasks wait",
        certain ? ""
                : " (if another thread would end the wait later, raise or unset "
                  "WSF_DEADLOCK_MS)");
    wsf_waits_visit(worker, list_waiter, &(size_t){0});
    if (count > MOST_LISTED) {
        wsf_complain("  and %zu more", count - MOST_LISTED);
    }
    wsf_fail_end();
}

/* Under the lock no run starts or moves, and no task is resumed from outside. A worker that was
 * awake at any time since `spells` was read is either no sleeper now or has raised that total. */
static bool is_stuck(const wsf_runtime *runtime, uint64_t spells) {
    for (const wsf_scope *run = runtime->callers; run; run = run->next) {
        if (atomic_load_explicit(&run->finished, memory_order_relaxed)) {
            return false;
        }
    }
    /* Acquire: pairs with the release in wsf_outside_fulfill. */
    return atomic_load_explicit(&runtime->fulfillers, memory_order_acquire) == 0 &&
           !wsf_work_is_waiting(runtime) && all_asleep(runtime) &&
           total_idle_spells(runtime) == spells;
}

/* Since when nothing has moved. */
typedef struct {
    int64_t since;
    uint64_t spells;
    bool searched; /* for a cycle, which cannot form while no task runs */
} standstill;

static standstill begin_standstill(const wsf_runtime *runtime) {
    return (standstill){.since = wsf_now(), .spells = total_idle_spells(runtime)};
}

/* Under the lock. `threads` was counted during the standstill. Returns whether to warn. */
static bool judge(wsf_worker *worker, standstill *still, long threads) {
    wsf_runtime *runtime = worker->runtime;
    uint64_t limit = runtime->settings.deadlock_ms;
    long ours = runtime->settings.config.workers - 1 +
                atomic_load_explicit(&runtime->runs_under_way, memory_order_relaxed);
    if (threads == ours || (!still->searched && wsf_waits_have_cycle(worker))) {
        report(worker, true);
    }
    still->searched = true;
    int64_t waited = wsf_now() - still->since;
    if (limit > 0 && (uint64_t)(waited / WSF_MILLISECOND) >= limit) {
        report(worker, false);
    }
    bool warns = limit == WSF_ONLY_WARN && !runtime->has_warned && waited >= TIME_BEFORE_WARNING;
    runtime->has_warned |= warns;
    return warns;
}

void wsf_deadlock_watch(wsf_worker *worker) {
    wsf_runtime *runtime = worker->runtime;
    if (!all_asleep(runtime)) {
        return;
    }
    for (standstill still = begin_standstill(runtime); all_asleep(runtime);) {
        bool late = wsf_now() - still.since > TIME_BEFORE_WARNING + TIME_BETWEEN_LOOKS;
        wsf_futex_wait(&worker->sleep_state, WSF_ASLEEP,
                       late ? TIME_BETWEEN_LATE_LOOKS : TIME_BETWEEN_LOOKS);
        if (atomic_load_explicit(&worker->sleep_state, memory_order_relaxed) != WSF_ASLEEP) {
            return;
        }
        long threads = wsf_thread_count();
        pthread_mutex_lock(&runtime->lock);
        bool stuck = is_stuck(runtime, still.spells);
        bool warns = stuck && judge(worker, &still, threads);
        pthread_mutex_unlock(&runtime->lock);
        if (!stuck) {
            still = begin_standstill(runtime);
        } else if (warns) {
            wsf_complain("every task has waited 2 s for another thread to fulfill a promise, and "
                         "goes on waiting; set WSF_DEADLOCK_MS to end such a wait and list the "
                         "promises, or to 0 to silence this");
        }
    }
}
