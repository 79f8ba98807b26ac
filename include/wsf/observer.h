/* The one interface through which tools watch the runtime, and may steer it.
 *
 * When the first runtime of a process is created and WSF_TRACE, WSF_REPORT, WSF_REPLAY, WSF_SAMPLES
 * or WSF_OBSERVER is set, the runtime loads a shared object (WSF_OBSERVER, or else
 * wsf/instrument.so beside libwsf) and calls its wsf_observer_open. The object does not link
 * against libwsf.
 *
 * Invariant: the calls for one worker never overlap and are ordered by happens-before, although
 * worker 0 is played by whichever thread called wsf_run. A hook may run on a task's stack, and
 * calls nothing of wsf. Any hook may be null; without `step` the runtime keeps its fast paths.
 *
 * The interface is versioned by WSF_OBSERVER_VERSION, and is not part of the stable API. */
#ifndef WSF_OBSERVER_H
#define WSF_OBSERVER_H

#include <stdbool.h>
#include <wsf.h>

#define WSF_OBSERVER_VERSION 1

/* Roots, futures and promises are named `serial * WSF_MAX_WORKERS + worker`, by the worker that
 * made them. Each worker counts its serials from 1, without gaps, for the life of its runtime. A
 * root's or a future's name is also the name of its thread. */
typedef uint64_t wsf_name;

/* What ends a strand. */
typedef enum {
    WSF_EVENT_NONE,    /* the worker was idle */
    WSF_EVENT_FORK,    /* `future` is the new future */
    WSF_EVENT_TOUCH,   /* `future` is the future or promise waited for */
    WSF_EVENT_GET,     /* likewise */
    WSF_EVENT_FULFILL, /* `future` is the promise */
    /* A task called wsf_run; `future` is the new root, which starts at once on this worker, with
     * nothing pushed. The worker that finds the last thread of that run ended resumes the caller at
     * once, after pushing whatever it would have run instead. */
    WSF_EVENT_RUN,
    WSF_EVENT_END /* the thread ended; `future` is its own name */
} wsf_event;

/* How a worker came by its next strand. */
typedef enum {
    WSF_ORIGIN_NONE,   /* it has none yet: a later step with WSF_EVENT_NONE brings the next */
    WSF_ORIGIN_LOCAL,  /* it went on, popped its own deque or resumed a waiter */
    WSF_ORIGIN_STOLEN, /* from `victim` */
    WSF_ORIGIN_ROOT,   /* the first strand of a run that was started outside a task */
    WSF_ORIGIN_OUTSIDE /* it resumed a task that waited for a promise of `outside_fulfill` */
} wsf_origin;

/* A boundary between strands on one worker. It is reported after the event has taken effect (the
 * push is made, the value is published, the waiter is queued), so another worker may report a
 * consequence first. */
typedef struct {
    wsf_event event;
    /* Touch and get: 0 if the value was ready, n if the task became its nth waiter. */
    uint32_t rank;
    wsf_name future;
    const void *site; /* the return address of the call; null for WSF_EVENT_END */

    wsf_origin origin;
    int victim;
    wsf_name thread; /* the next strand's thread */
    uint64_t strand; /* and its index in that thread, from 0 */
} wsf_step;

#define WSF_SOURCE_NONE (-1)

typedef struct {
    uint32_t version; /* WSF_OBSERVER_VERSION */
    uint32_t size;    /* of this struct; may be 0 if there is no hook after `source` */

    /* Returns the `runtime` context of the hooks below. The config has its defaults filled in. */
    void *(*runtime_open)(const wsf_config *config);
    /* Called by the creating thread for each worker; returns its `worker` context. */
    void *(*worker_open)(void *runtime, int id);
    /* Once on the thread of each worker but the first, after it is pinned. Creating the runtime
     * waits for these calls. */
    void (*worker_ready)(void *worker);
    /* The workers have stopped. Not called for a runtime that lives until the process exits. */
    void (*runtime_close)(void *runtime);

    /* On the calling thread, around each run that is started outside a task; runs may overlap. When
     * the last of them ends, every worker has already made its last step and gone inactive. */
    void (*run_begin)(void *runtime);
    void (*run_end)(void *runtime, const wsf_stats *totals);

    /* On the worker's thread, in pairs: true before it runs tasks; false before it sleeps, stops
     * playing worker 0, or once no run is under way. */
    void (*worker_active)(void *worker, bool active);

    void (*step)(void *worker, const wsf_step *step);
    /* wsf_access, within the strand that the worker began last. */
    void (*access)(void *worker, const void *address, size_t bytes);
    /* From any thread: task stacks or future slots were mapped, or are about to be unmapped. */
    void (*memory)(const void *low, size_t bytes, bool mapped);

    /* Steering needs `step` and both of these. The scheduler's rules stay as they are: steering
     * only decides when an event happens and which deque an idle worker turns to.
     *
     * Whenever a steered worker's task ends or is suspended, the worker reports a step with
     * WSF_ORIGIN_NONE, even if it has a waiter to resume. It lets go of the task's run after that
     * step returns and before its next call, and the last worker to let go ends the run. */

    /* Called before an event takes effect; it may wait. */
    void (*gate)(void *worker, wsf_event event);
    /* Polled whenever the worker would pop or steal. Returns the worker's own id to pop, another's
     * to steal, or WSF_SOURCE_NONE to be asked again. It may wait while the run has strands left. A
     * steered worker does not sleep during a run, and deadlocks go unreported. */
    int (*source)(void *worker);

    /* On a thread that is no task of this runtime, just before it publishes a promise's value. No
     * step reports that fulfill, and this call may overlap any other. The promise's run cannot end
     * meanwhile. Idle workers resume its waiters, earliest first, without asking `source`. */
    void (*outside_fulfill)(void *runtime, wsf_name promise, const void *site);

    /* On the worker's thread: true before it looks for work beyond its own deque, and false once it
     * has found some. Unlike the rest, it may be called after the last run has ended. */
    void (*worker_idle)(void *worker, bool idle);

    /* The running task has called wsf_release. */
    void (*release)(void *worker, wsf_name future);
    /* The runtime is about to give memory to a new user: a stack to the task whose first step
     * follows, or room for a future's arguments and result to the running task. */
    void (*reuse)(void *worker, const void *low, size_t bytes, bool is_stack);
    /* With this hook, every runtime has one worker, is future-first, and gives each index of a
     * wsf_loop its own piece. The program is still told of the `workers` that it asked for, and the
     * hook answers the library's wsf_worker_id with one of them. */
    int (*worker_id)(void *worker, int workers);
} wsf_observer;

/* Defined by the shared object; called once in a process, and not again in a child of fork(), which
 * goes unobserved. It finishes its own work at exit. Returns null after printing why on standard
 * error; creating the runtime then fails with WSF_ECONFIG. */
WSF_API const wsf_observer *wsf_observer_open(void);

/* May be defined by the shared object; called before wsf_observer_open if WSF_TRACE was set when
 * libwsf was loaded. `words` is the start of /proc/self/cmdline as it was then. */
#define WSF_COMMAND_LINE_BYTES 4096
WSF_API void wsf_observer_command_line(const char *words, size_t size);

/* May be defined by the instrument, which is loaded for it when the runtime is about to fail.
 * Writes "file.c:41" for a code address of this process; false if there is no debug information. */
WSF_API bool wsf_observer_describe(const void *code, char *text, size_t size);

#endif
