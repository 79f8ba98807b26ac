/* The state of a runtime and of its workers.
 *
 * A worker's scheduler runs "at home", on its thread's own stack. Tasks run on stacks of their own,
 * and go home with a request when they end or must wait. Unless marked atomic, a worker's fields
 * belong to the thread that plays it. */
#ifndef RUNTIME_WORKER_WORKER_H
#define RUNTIME_WORKER_WORKER_H

#include "runtime/memory/slab.h"
#include "runtime/memory/stack.h"
#include "runtime/os/affinity.h"
#include "runtime/os/config.h"
#include "runtime/os/fail.h"
#include "runtime/tools/plugin.h"
#include "runtime/tools/sanitizer.h"
#include "runtime/worker/deque.h"

#include <pthread.h>

typedef struct wsf_slot_pool_ wsf_slot_pool;
typedef struct wsf_waiter_ wsf_waiter;
typedef struct wsf_scope wsf_scope;

/* Why a task has gone home. */
typedef struct {
    enum { WSF_REQUEST_END, WSF_REQUEST_WAIT, WSF_REQUEST_RUN } kind;
    wsf_stack *stack;   /* END: the stack that it ran on, which names its slot */
    void *value;        /* END */
    wsf_waiter *waiter; /* WAIT and RUN */
    wsf_scope *scope;   /* RUN: the nested run */
} wsf_request;

/* A future that an observed task has spawned and not synced. */
typedef struct wsf_unsynced {
    struct wsf_unsynced *older, *newer;
    wsf_name owner;
    const void *site;
} wsf_unsynced;

/* A strand's place in the DAG, kept up only for an observer. */
typedef struct {
    wsf_name thread;
    uint64_t strand;
    wsf_unsynced *unsynced; /* the newest */
} wsf_position;

/* Some workers, among them the one that has this. */
typedef struct {
    const int *ids;
    unsigned others, own; /* how many the others are, and its own index */
} wsf_neighbours;

/* Above any address, so that one comparison with the next free stack tests for both. */
#define WSF_CHECK_WATCHED (UINT64_C(1) << 62)
#define WSF_CHECK_EXCEPTIONS (UINT64_C(1) << 61)

/* See idle/backoff.h. Times are 0 when they do not apply. */
typedef struct {
    int64_t seen_at, stolen_at, until;
    int64_t crumb, wait, credit; /* durations */
    int victim;                  /* of its last steal */
    int64_t losses; /* the entries stolen from its own deque, when it last ran out of work */
} wsf_backoff;

typedef struct wsf_worker {
    wsf_deque deque; /* first, so that a struct wsf_hot_ * is a worker's address */

    WSF_APART uint64_t launch_checks; /* why machine code may have to leave a fork to C */
    bool watched; /* by an observer's `step` or by a sanitizer: no inline paths */
    bool steered;
    bool sanitized;
    wsf_fork_rule fork_rule;
    int id;
    wsf_runtime *runtime;
    wsf_slot_pool *pool; /* of the scope that it is in; null between scopes */
    int64_t task_count;  /* how many more tasks that scope has than when it entered */
    int64_t net_pushes;  /* the deque's, as last counted in task_count */
    wsf_entry next;      /* to run before anything in the deque */
    wsf_request request;
    void *home;
    wsf_stack *stack; /* the one in use; future-first keeps it up only if `watched` */
    size_t promised_stack;

    WSF_APART wsf_block_cache stacks;
    wsf_block_cache root_stacks, slabs, small_slabs, spare_scopes, spare_pools;
    wsf_stack home_stack; /* as the sanitizers know it */

    wsf_location location;
    wsf_neighbours victims[3]; /* nearest first */
    bool searching;            /* it is counted in the runtime's `searchers` */
    const wsf_slot *last_promise;
    uint64_t random;
    wsf_backoff backoff;
    const atomic_bool *until; /* the scheduler returns once this is true */
    bool active;              /* as last told to the observer */

    wsf_observer observer;
    void *observer_context;
    wsf_step step; /* gathered, and not yet reported */
    wsf_position position;
    uint64_t serial;

    /* Written by the owner, read by anyone. */
    _Atomic uint64_t nested_runs, forks, steals, suspensions, sleeps, idle_spells;

    WSF_APART _Atomic int64_t idle_at; /* when it ran out of work after it was last robbed */

    WSF_APART _Atomic uint32_t sleep_state; /* see wake.h */
    atomic_bool cleanup_due; /* it has news for the observer once no run is under way */
    _Atomic int cpu;         /* -1 if it is not pinned */
    _Atomic pid_t thread_id; /* the kernel's; for worker 0, only while its thread is pinned */
    pthread_t thread;
} wsf_worker;

struct wsf_runtime {
    _Atomic unsigned process; /* the fork() generation that it started in; 0 if it has not */
    wsf_settings settings;

    /* Everything from here on is made anew in a child of fork(). */
    wsf_worker **workers;
    int *by_location; /* their ids; see victims.h */
    int started;      /* workers that have their thread, and worker 0 */
    wsf_cpus allowed;
    const wsf_observer *observer;
    void *observer_context;
    atomic_bool stopping;
    _Atomic(struct wsf_board *) board; /* for wsf_loop; see sharing/board.h */

    /* Idle workers poll these, so each has its lines to itself. */
    WSF_APART _Atomic uint64_t sleepers[WSF_MAX_WORKERS / 64]; /* a bit for each worker */
    WSF_APART _Atomic int searchers;
    WSF_APART atomic_bool queued; /* the run queue is not empty; written under `lock` */
    WSF_APART _Atomic int runs_under_way;

    WSF_APART pthread_mutex_t lock;
    pthread_cond_t reporting; /* `reported` has changed */
    _Atomic int cleanups_due;
    _Atomic int visitors;   /* threads inside wsf_run, which may not have it destroyed */
    _Atomic int fulfillers; /* outside threads inside wsf_fulfill, for which destroying it waits */
    _Atomic uint64_t runs;
    wsf_scope *first_root, *last_root; /* the run queue */
    wsf_waiter *first_waiter, *last_waiter;
    wsf_scope *leader;        /* the run whose caller plays worker 0 */
    wsf_scope *callers;       /* the runs that were started outside a task and have not returned */
    wsf_scope *unused_scopes; /* of such runs */
    bool has_warned;          /* of a long wait */
    int reported;             /* worker threads that have tried to set themselves up */
    bool unready;             /* one of them failed */
    int64_t last_start;
    unsigned brief_runs;
    struct wsf_pinning *pinning; /* of the thread that plays worker 0 */

    /* See pinning/inherited_pin.h. */
    wsf_runtime *older;
    _Atomic long threads_seen;
    _Atomic int64_t threads_seen_at;

    /* Their blocks are reused but stay mapped, since a slow worker may still be reading one. */
    wsf_block_pool scopes, slot_pools;
};

static inline bool wsf_run_under_way(const wsf_runtime *runtime) {
    return atomic_load_explicit(&runtime->runs_under_way, memory_order_acquire) > 0;
}

wsf_stats wsf_runtime_totals(const wsf_runtime *runtime);

/* Stands in on threads that are not running a task. It has no slots, no pool and no runtime. */
extern wsf_worker wsf_outside;

/* Call it again after anything that may switch tasks. */
static inline wsf_worker *wsf_worker_here(void) {
    return (wsf_worker *)wsf_current_();
}

/* Null if there is no memory. */
wsf_worker *wsf_worker_create(wsf_runtime *runtime, int id, wsf_location location);
void wsf_worker_destroy(wsf_worker *worker);

/* Takes the first page faults of a new worker's caches, unless WSF_WARM_STACKS has seen to that. A
 * shortage of memory is left for a run to report. */
void wsf_worker_warm(wsf_worker *worker);

/* Hands its idle stacks and slabs to the pools, for the other workers. */
void wsf_worker_empty_caches(wsf_worker *worker);

/* For a stack whose task has ended. */
static inline void wsf_worker_give_stack(wsf_worker *worker, wsf_stack *stack) {
    wsf_stack_give(stack->pool == worker->root_stacks.pool ? &worker->root_stacks : &worker->stacks,
                   stack);
}

/* The calling thread begins to play the worker, and gets what to restore when it stops. */
wsf_worker *wsf_worker_play(wsf_worker *worker);
void wsf_worker_stop_playing(wsf_worker *worker, wsf_worker *earlier);

void wsf_worker_set_cleanup_due(wsf_worker *worker, bool due);

/* Sets what wsf_worker_here returns on this thread. */
void wsf_worker_set_here(wsf_worker *worker);

_Noreturn void wsf_fail_outside_task(const char *function, const void *site) __attribute__((cold));

/* The calling task's worker; fails, naming the function and the site, outside a task. */
static inline wsf_worker *wsf_worker_of_task(const char *function, const void *site) {
    wsf_worker *worker = wsf_worker_here();
    if (!worker->runtime) {
        wsf_fail_outside_task(function, site);
    }
    return worker;
}

#endif
