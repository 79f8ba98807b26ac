#include "runtime/worker/worker.h"

#include <sys/mman.h>

enum { FIRST_DEQUE_CAPACITY = 256 };

/* The blocks that a cache keeps: its share of the total, within these bounds. The least serves a
 * balanced recursion of any size. */
enum { KEPT_IN_ALL = 1024, LEAST_KEPT = 28, MOST_KEPT = 128 };

/* Unasked, no more workers than this make a stack ready: the pool's reserve holds them all. */
enum { ALWAYS_WARMED = 64 };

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

static wsf_block_cache cache_over(wsf_block_pool *pool, const wsf_settings *settings) {
    size_t share = at_least(LEAST_KEPT, KEPT_IN_ALL / (size_t)settings->config.workers);
    return (wsf_block_cache){.pool = pool, .keep = share < MOST_KEPT ? (unsigned)share : MOST_KEPT};
}

/* False if there is no memory. */
static bool init_caches(wsf_worker *worker, int node) {
    wsf_runtime *runtime = worker->runtime;
    const wsf_settings *settings = &runtime->settings;
    wsf_guard guard = settings->mprotect_guards ? WSF_GUARD_MPROTECT : WSF_GUARD_LIGHT;
    size_t promised = settings->config.stack_size;
    /* Parent-first calls a future on the toucher's stack for as long as the promise can be kept. */
    size_t room = worker->fork_rule == WSF_FORK_PUSHES_FUTURE
                      ? at_least(LEAST_CALLING_ROOM, promised / 4)
                      : 0;
    worker->promised_stack = promised;
    /* Future-first never calls one, and leaves these so. */
    worker->deque.hot.stack_floor = worker->deque.hot.guarded_floor = UINTPTR_MAX;
    size_t root_bytes = at_least(LEAST_ROOT_STACK, promised + room);
    worker->stacks = cache_over(wsf_stack_pool(promised + room, false, guard, node), settings);
    worker->root_stacks = cache_over(wsf_stack_pool(root_bytes, true, guard, node), settings);
    worker->slabs = cache_over(wsf_slab_pool(false, node), settings);
    worker->small_slabs = cache_over(wsf_slab_pool(true, node), settings);
    worker->spare_scopes = cache_over(&runtime->scopes, settings);
    worker->spare_pools = cache_over(&runtime->slot_pools, settings);
    return worker->stacks.pool && worker->root_stacks.pool && worker->slabs.pool &&
           worker->small_slabs.pool;
}

/* Each pool is to keep this much warm for so many workers. */
static void warm_caches(wsf_worker *worker, unsigned stacks, size_t workers) {
    wsf_block_cache_warm(&worker->stacks, stacks, stacks * workers);
    wsf_block_cache_warm(&worker->root_stacks, 1, workers);
    wsf_block_cache_warm(&worker->slabs, 1, workers);
    wsf_block_cache_warm(&worker->small_slabs, 1, workers);
    if (worker->slabs.free) {
        ((char *)worker->slabs.free)[WSF_SLAB_BYTES] = 0; /* the page of its frames */
    }
}

void wsf_worker_warm(wsf_worker *worker) {
    if (worker->runtime->settings.warm_stacks > 0) {
        return;
    }
    if (worker->id == 0) {
        warm_caches(worker, 1, 0);
    } else if (worker->id < ALWAYS_WARMED) {
        wsf_block_cache_warm(&worker->stacks, 1, 0);
    }
}

static wsf_deque_mode deque_mode(const wsf_worker *worker) {
    if (worker->runtime->settings.config.workers == 1) {
        return WSF_DEQUE_PRIVATE;
    }
    return wsf_fence_everyone_works() && !worker->steered ? WSF_DEQUE_WINDOWED : WSF_DEQUE_FENCED;
}

wsf_worker *wsf_worker_create(wsf_runtime *runtime, int id, wsf_location location) {
    int node = location.node >= 0 && !wsf_has_memory_policy() ? location.node : WSF_ANY_NODE;
    wsf_worker *worker = wsf_map(sizeof *worker, node);
    if (!worker) {
        return NULL;
    }
    const wsf_config *config = &runtime->settings.config;
    worker->runtime = runtime;
    worker->id = id;
    worker->deque.hot.id_plus_one = id + 1;
    worker->fork_rule = runtime->settings.fork_rule;
    worker->random = config->seed + (uint64_t)id * UINT64_C(0xD1B54A32D192ED03);
    worker->until = &runtime->stopping;
    worker->location = location;
    atomic_init(&worker->cpu, location.cpu);
    worker->observer = *runtime->observer;
    worker->steered = worker->observer.step && worker->observer.gate && worker->observer.source;
    worker->sanitized = wsf_sanitizer_loaded();
    worker->watched = worker->observer.step || worker->sanitized;
    worker->deque.node = node;
    worker->deque.adapts = deque_mode(worker) == WSF_DEQUE_WINDOWED;
    if (!init_caches(worker, node) ||
        !wsf_deque_init(&worker->deque, FIRST_DEQUE_CAPACITY, deque_mode(worker))) {
        munmap(worker, sizeof *worker);
        return NULL;
    }
    wsf_deque_number_from(&worker->deque, (id + 1) * INDICES_FOR_WORKER);
    wsf_deque_fence_all(&worker->deque);
    /* Before any thread starts: one that slept would shed its stacks, for the next to count again.
     */
    if (runtime->settings.warm_stacks > 0) {
        warm_caches(worker, runtime->settings.warm_stacks, (size_t)config->workers);
    }
    return worker;
}

void wsf_worker_empty_caches(wsf_worker *worker) {
    wsf_block_cache_shed(&worker->stacks, 0);
    wsf_block_cache_shed(&worker->root_stacks, 0);
    wsf_block_cache_shed(&worker->slabs, 0);
    wsf_block_cache_shed(&worker->small_slabs, 0);
}

void wsf_worker_destroy(wsf_worker *worker) {
    wsf_block_cache_release(&worker->stacks);
    wsf_block_cache_release(&worker->root_stacks);
    wsf_worker_empty_caches(worker);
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
        /* Release: pairs with the acquire in await_cleanup. */
        atomic_fetch_add_explicit(&worker->runtime->cleanups_due, due ? 1 : -1,
                                  memory_order_release);
    }
}
