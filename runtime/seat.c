#include "runtime/seat.h"

#include "runtime/fail.h"
#include "runtime/overflow.h"
#include "runtime/rest.h"
#include "runtime/runtime.h"
#include "runtime/scheduler.h"
#include "runtime/scope.h"
#include "runtime/sleep.h"

/* Pinning the caller and letting it go takes three system calls, many times the cost of a small
 * run. After a streak of runs this close together, a caller that is on the right CPU is left alone.
 */
#define BRIEF_RUN (50 * WSF_MICROSECOND)
enum { BRIEF_STREAK = 16 };

struct wsf_pinning {
    int64_t put_off_at; /* 0 once it has been tried */
    bool pinned;
    wsf_cpus before;
};

static void pin_caller(wsf_worker *worker, struct wsf_pinning *pinning) {
    int cpu = atomic_load_explicit(&worker->cpu, memory_order_relaxed);
    pinning->put_off_at = 0;
    pinning->pinned = wsf_affinity_get(&pinning->before) && wsf_cpus_has(&pinning->before, cpu) &&
                      wsf_affinity_pin(cpu);
}

static void pin_unless_brief(wsf_worker *worker, struct wsf_pinning *pinning) {
    wsf_runtime *runtime = worker->runtime;
    int cpu = atomic_load_explicit(&worker->cpu, memory_order_relaxed);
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

void wsf_seat_pin_late(wsf_worker *worker, int64_t now) {
    struct wsf_pinning *pinning = worker->id == 0 ? worker->runtime->pinning : NULL;
    if (pinning && pinning->put_off_at && now - pinning->put_off_at > BRIEF_RUN) {
        pin_caller(worker, pinning);
    }
}

static void play_worker_0(wsf_runtime *runtime, wsf_scope *scope) {
    wsf_worker *worker = runtime->workers[0];
    struct wsf_pinning pinning;
    runtime->pinning = &pinning;
    pin_unless_brief(worker, &pinning);
    worker->until = &scope->finished;
    wsf_worker *earlier = wsf_worker_play(worker);
    wsf_schedule(worker, scope);
    wsf_worker_stop_playing(worker, earlier);
    runtime->pinning = NULL;
    if (pinning.pinned) {
        wsf_affinity_set(&pinning.before);
    }
}

static bool has_finished(const wsf_scope *scope) {
    return atomic_load_explicit(&scope->finished, memory_order_acquire);
}

/* To the run whose task worker 0 holds, or else to any run that is still under way. */
static void pass_seat(wsf_runtime *runtime) {
    wsf_entry held = runtime->workers[0]->next;
    wsf_scope *heir = held ? wsf_scope_of(held)->outermost : runtime->callers;
    while (heir && has_finished(heir)) {
        heir = heir->next;
    }
    runtime->seated = heir;
    if (heir) {
        pthread_cond_broadcast(&runtime->changed);
    }
}

static void submit(wsf_runtime *runtime, wsf_scope *scope) {
    wsf_scope *last = atomic_load_explicit(&runtime->submitted, memory_order_relaxed);
    scope->next_submitted = NULL;
    if (!last) {
        atomic_store_explicit(&runtime->submitted, scope, memory_order_relaxed);
    } else {
        while (last->next_submitted) {
            last = last->next_submitted;
        }
        last->next_submitted = scope;
    }
    wsf_sleep_wake_any(runtime);
}

wsf_entry wsf_seat_take_submitted(wsf_runtime *runtime) {
    if (!atomic_load_explicit(&runtime->submitted, memory_order_relaxed)) {
        return 0;
    }
    pthread_mutex_lock(&runtime->lock);
    wsf_scope *scope = atomic_load_explicit(&runtime->submitted, memory_order_relaxed);
    if (scope) {
        atomic_store_explicit(&runtime->submitted, scope->next_submitted, memory_order_relaxed);
    }
    pthread_mutex_unlock(&runtime->lock);
    return scope ? wsf_entry_of(WSF_ENTRY_FUTURE, &scope->root) : 0;
}

void wsf_seat_finish(wsf_worker *worker, wsf_scope *scope) {
    wsf_runtime *runtime = worker->runtime;
    if (worker->until == &scope->finished) {
        atomic_store_explicit(&scope->finished, true, memory_order_release);
        return;
    }
    pthread_mutex_lock(&runtime->lock);
    /* Release: pairs with the acquires in has_finished and wsf_idle_find_work. */
    atomic_store_explicit(&scope->finished, true, memory_order_release);
    bool seated = runtime->seated == scope;
    pthread_cond_broadcast(&runtime->changed);
    pthread_mutex_unlock(&runtime->lock);
    if (seated) {
        wsf_sleep_wake(runtime->workers[0]);
    }
}

static void join_callers(wsf_runtime *runtime, wsf_scope *scope) {
    scope->next = runtime->callers;
    runtime->callers = scope;
    wsf_count(&runtime->runs, 1);
    /* Pairs with the fence in sleep.c's warn_owners. */
    atomic_fetch_add_explicit(&runtime->runs_under_way, 1, memory_order_seq_cst);
    for (int id = 1; runtime->workers[0]->steered && id < runtime->settings.config.workers; id++) {
        wsf_sleep_wake(runtime->workers[id]);
    }
    if (runtime->seated) {
        submit(runtime, scope);
    } else {
        runtime->seated = scope;
        runtime->workers[0]->next = wsf_entry_of(WSF_ENTRY_FUTURE, &scope->root);
    }
}

/* Called and returns with the lock held. */
static void see_through(wsf_runtime *runtime, wsf_scope *scope) {
    while (!has_finished(scope) || runtime->seated == scope) {
        if (runtime->seated != scope) {
            pthread_cond_wait(&runtime->changed, &runtime->lock);
            continue;
        }
        pthread_mutex_unlock(&runtime->lock);
        play_worker_0(runtime, scope);
        pthread_mutex_lock(&runtime->lock);
        pass_seat(runtime);
    }
}

static void leave_callers(wsf_runtime *runtime, const wsf_scope *scope) {
    wsf_scope **link = &runtime->callers;
    while (*link && *link != scope) {
        link = &(*link)->next;
    }
    *link = scope->next;
    atomic_store_explicit(&runtime->runs_under_way,
                          atomic_load_explicit(&runtime->runs_under_way, memory_order_relaxed) - 1,
                          memory_order_release);
}

/* So that once the last wsf_run has returned, a burst's stacks are back with the system and an
 * observer has heard everything. Called and returns with the lock held. */
static void await_rest(wsf_runtime *runtime) {
    if (runtime->callers || atomic_load_explicit(&runtime->restless, memory_order_acquire) == 0) {
        return;
    }
    wsf_rest(runtime->workers[0]);
    for (int i = 1; i < runtime->settings.config.workers; i++) {
        if (atomic_load_explicit(&runtime->workers[i]->restless, memory_order_relaxed)) {
            wsf_sleep_wake(runtime->workers[i]);
        }
    }
    pthread_mutex_unlock(&runtime->lock);
    for (unsigned turns = 0; atomic_load_explicit(&runtime->restless, memory_order_acquire) > 0 &&
                             !wsf_run_under_way(runtime);) {
        wsf_spin(&turns);
    }
    pthread_mutex_lock(&runtime->lock);
}

static const wsf_scope *calling_run(void) {
    const wsf_lane *lane = wsf_worker_here()->lane;
    return lane ? lane->scope->outermost : NULL;
}

/* Each run in the chain holds up a worker of the one before, perhaps its only one. */
static bool would_wait_for_itself(const wsf_runtime *runtime) {
    const wsf_scope *run = calling_run();
    while (run && run->runtime != runtime) {
        run = run->host;
    }
    return run != NULL;
}

static int run_locked(wsf_runtime *runtime, wsf_fn root, void *arg, void **result) {
    wsf_scope *scope = wsf_scope_take(runtime, 0);
    if (!scope) {
        return WSF_ENOMEM;
    }
    scope->root.fn = root;
    scope->root.word = arg;
    scope->outermost = scope;
    scope->host = calling_run();
    scope->caller = NULL;
    atomic_store_explicit(&scope->finished, false, memory_order_relaxed);
    join_callers(runtime, scope);
    see_through(runtime, scope);
    leave_callers(runtime, scope);
    int error = scope->error;
    if (result && !error) {
        *result = scope->root.word;
    }
    wsf_scope_give(scope);
    await_rest(runtime);
    return error;
}

int wsf_seat_run(wsf_runtime *runtime, wsf_fn root, void *arg, void **result) {
    const wsf_observer *observer = runtime->observer;
    if (would_wait_for_itself(runtime)) {
        wsf_complain("wsf_runtime_run refused a possible deadlock: a task of that runtime is "
                     "waiting for this run; let runtimes call each other in one direction only");
        return WSF_EBUSY;
    }
    if (!wsf_overflow_watch_thread()) {
        return WSF_ENOMEM;
    }
    atomic_fetch_add_explicit(&runtime->visitors, 1, memory_order_relaxed);
    if (observer->run_begin) {
        observer->run_begin(runtime->observer_context);
    }
    pthread_mutex_lock(&runtime->lock);
    int error = run_locked(runtime, root, arg, result);
    pthread_mutex_unlock(&runtime->lock);
    if (observer->run_end) {
        wsf_stats totals = wsf_runtime_totals(runtime);
        observer->run_end(runtime->observer_context, &totals);
    }
    /* Release: pairs with the acquire in wsf_runtime_destroy. */
    atomic_fetch_sub_explicit(&runtime->visitors, 1, memory_order_release);
    return error;
}
