#include "runtime/worker/worker.h"

#include "runtime/os/placement.h"

#include <sys/mman.h>

enum { FIRST_DEQUE_CAPACITY = 256 };

/* Only steals use indices up, and wsf_take_child_ needs no two deques to share one. */
#define INDICES_FOR_WORKER (INT64_C(1) << 52)

#define LEAST_ROOT_STACK ((size_t)8 << 20)
#define LEAST_CALLING_ROOM ((size_t)64 << 10)

static _Atomic wsf_entry no_entry;
static struct wsf_exceptions_ no_exceptions;

wsf_worker wsf_outside = {
    .deque.hot = {.cells = &no_entry, .pop_floor = INT64_MAX, .exceptions = &no_exceptions},
    .launch_checks = WSF_CHECK_WATCHED,
    .watched = true,
    .id = -1};

/* `used`: assembly reads it, where link-time optimisation cannot see. */
__attribute__((used, tls_model("initial-exec"))) __thread struct wsf_hot_ *wsf_here_ =
    &wsf_outside.deque.hot;

static size_t at_least(size_t least, size_t bytes) {
    return bytes > least ? bytes : least;
}

static void init_stacks(wsf_worker *worker, const wsf_settings *settings) {
    size_t promised = settings->config.stack_size;
    /* Parent-first calls a future on the toucher's stack for as long as the promise can be kept. */
    size_t room = worker->fork_rule == WSF_FORK_PUSHES_FUTURE
                      ? at_least(LEAST_CALLING_ROOM, promised / 4)
                      : 0;
    worker->promised_stack = promised;
    /* Future-first never calls one, and leaves these so. */
    worker->deque.hot.stack_floor = worker->deque.hot.guarded_floor = UINTPTR_MAX;
    wsf_stack_pool_init(&worker->stacks, promised + room, settings->mprotect_guards);
    wsf_stack_pool_init(&worker->root_stacks, at_least(LEAST_ROOT_STACK, promised + room),
                        settings->mprotect_guards);
}

static wsf_deque_mode deque_mode(const wsf_worker *worker) {
    if (worker->runtime->settings.config.workers == 1) {
        return WSF_DEQUE_PRIVATE;
    }
    return wsf_fence_everyone_works() && !worker->steered ? WSF_DEQUE_WINDOWED : WSF_DEQUE_FENCED;
}

wsf_worker *wsf_worker_create(wsf_runtime *runtime, int id, struct hwloc_topology *topology,
                              int cpu) {
    wsf_worker *worker = wsf_map(sizeof *worker);
    if (!worker) {
        return NULL;
    }
    if (cpu >= 0) {
        wsf_placement_bind(topology, cpu, worker, sizeof *worker);
    }
    const wsf_config *config = &runtime->settings.config;
    worker->runtime = runtime;
    worker->id = id;
    worker->deque.hot.id_plus_one = id + 1;
    worker->fork_rule = runtime->settings.fork_rule;
    worker->random = config->seed + (uint64_t)id * UINT64_C(0xD1B54A32D192ED03);
    worker->until = &runtime->stopping;
    atomic_init(&worker->cpu, cpu);
    worker->observer = *runtime->observer;
    worker->steered = worker->observer.step && worker->observer.gate && worker->observer.source;
    worker->sanitized = wsf_sanitizer_loaded();
    worker->watched = worker->observer.step || worker->sanitized;
    worker->deque.hot.pushes_futures =
        worker->fork_rule == WSF_FORK_PUSHES_FUTURE && !worker->watched;
    init_stacks(worker, &runtime->settings);
    if (!wsf_deque_init(&worker->deque, FIRST_DEQUE_CAPACITY, deque_mode(worker))) {
        munmap(worker, sizeof *worker);
        return NULL;
    }
    wsf_deque_number_from(&worker->deque, (id + 1) * INDICES_FOR_WORKER);
    return worker;
}

void wsf_worker_destroy(wsf_worker *worker) {
    wsf_stack_pool_destroy(&worker->stacks);
    wsf_stack_pool_destroy(&worker->root_stacks);
    wsf_slabs_give(worker->slabs.slabs, worker->slabs.count);
    wsf_deque_destroy(&worker->deque);
    munmap(worker, sizeof *worker);
}

/* Not inlined: the thread-local's address must not outlive this in a caller that migrates. */
__attribute__((noinline)) void wsf_worker_set_here(wsf_worker *worker) {
    *(struct wsf_hot_ *volatile *)&wsf_here_ = &worker->deque.hot;
}

wsf_worker *wsf_worker_play(wsf_worker *worker) {
    wsf_worker *earlier = wsf_worker_here();
    worker->home_stack.fiber = __tsan_switch_to_fiber ? __tsan_get_current_fiber() : NULL;
    worker->stack = &worker->home_stack;
    /* Until its first switch of stacks finds this thread's exceptions. */
    worker->deque.hot.exceptions = &no_exceptions;
    worker->launch_checks = worker->watched ? WSF_CHECK_WATCHED : 0;
    wsf_worker_set_here(worker);
    return earlier;
}

void wsf_worker_stop_playing(wsf_worker *worker, wsf_worker *earlier) {
    wsf_stack *home = &worker->home_stack;
    if (home->bytes) {
        __lsan_unregister_root_region(home->low, home->bytes);
        home->bytes = 0;
    }
    wsf_worker_set_here(earlier);
}

void wsf_fail_outside_task(const char *function, const void *site) {
    wsf_fail("%s at %s was called outside a task; call it from code that wsf_run started", function,
             wsf_place_of_call(site).text);
}

int(wsf_worker_id)(void) {
    const wsf_worker *worker = wsf_worker_here();
    return worker->observer.worker_id
               ? worker->observer.worker_id(worker->observer_context, wsf_worker_count())
               : worker->id;
}

int wsf_worker_count(void) {
    const wsf_runtime *runtime = wsf_worker_here()->runtime;
    return runtime ? wsf_config_shown(&runtime->settings).workers : 0;
}

void wsf_access(const void *address, size_t bytes) {
    wsf_worker *worker = wsf_worker_here();
    if (worker->observer.access) {
        worker->observer.access(worker->observer_context, address, bytes);
    }
}

wsf_stats wsf_runtime_totals(const wsf_runtime *runtime) {
    wsf_stats totals = WSF_STATS_INIT;
    totals.runs = atomic_load_explicit(&runtime->runs, memory_order_relaxed);
    for (int id = 0; id < runtime->settings.config.workers; id++) {
        const wsf_worker *worker = runtime->workers[id];
        totals.runs += atomic_load_explicit(&worker->nested_runs, memory_order_relaxed);
        totals.forks += atomic_load_explicit(&worker->forks, memory_order_relaxed);
        totals.steals += atomic_load_explicit(&worker->steals, memory_order_relaxed);
        totals.suspensions += atomic_load_explicit(&worker->suspensions, memory_order_relaxed);
        totals.sleeps += atomic_load_explicit(&worker->sleeps, memory_order_relaxed);
    }
    return totals;
}

void wsf_worker_set_cleanup_due(wsf_worker *worker, bool due) {
    if (atomic_load_explicit(&worker->cleanup_due, memory_order_relaxed) != due) {
        atomic_store_explicit(&worker->cleanup_due, due, memory_order_relaxed);
        /* Release: pairs with the acquires in trim_all, and in await_cleanup. */
        atomic_fetch_add_explicit(&worker->runtime->cleanups_due, due ? 1 : -1,
                                  memory_order_release);
    }
}
