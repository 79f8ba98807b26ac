/* wsf: work-stealing futures for C11 and C++17.
 *
 * A task is the root of a run or a future. A function marked "may migrate" can return on another
 * thread than the one that called it: keep no address of a thread-local (errno included) and no
 * locked mutex across it. Misuse that has no error code prints one line and exits with
 * WSF_EXIT_FAILURE. Names that end in an underscore are not for programs to use. */
#ifndef WSF_H
#define WSF_H

#include <stddef.h>
#include <stdint.h>

#define WSF_VERSION_MAJOR 0
#define WSF_VERSION_MINOR 2
#define WSF_VERSION_PATCH 0
#define WSF_VERSION "0.2.0"

#define WSF_MAX_WORKERS 1024
#define WSF_EXIT_FAILURE 70

#if defined(__has_attribute) && __has_attribute(noplt)
#define WSF_API __attribute__((visibility("default"), noplt))
#else
#define WSF_API __attribute__((visibility("default")))
#endif

/* Artificial: debuggers and `wsf analyze` name the caller's line, not the wrapper's. */
#define WSF_INLINE_ static inline __attribute__((always_inline, artificial, unused))

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Errors ---- */

enum {
    WSF_OK = 0,
    WSF_EINVAL = 1,   /* a null or out-of-range argument */
    WSF_ECONFIG = 2,  /* a bad WSF_* variable or wsf_config field; standard error names it */
    WSF_ENOMEM = 3,   /* no memory or address space */
    WSF_ETHREADS = 4, /* a worker thread could not be started */
    WSF_EBUSY = 5     /* the runtime has a run under way */
};

/* A sentence for an error code. Never null. */
WSF_API const char *wsf_strerror(int error);

/* The version of the library in use, in the form of WSF_VERSION. */
WSF_API const char *wsf_version(void);

/* ---- Futures ---- */

typedef void *(*wsf_fn)(void *arg);

/* A handle: copy it, store it, return it. All its copies end together, at the one wsf_touch or
 * wsf_release, or when the run that made it returns. */
typedef struct {
    struct wsf_slot_ *slot_;
    uint64_t tag_;
} wsf_future;

/* Runs root(arg) on the process-wide runtime and returns once it and every future forked under it
 * have ended. Any thread may call it. From a task it uses that task's runtime, suspends only that
 * task, and may migrate. Returns 0 or an error code; result may be null. */
WSF_API int wsf_run(wsf_fn root, void *arg, void **result);

/* Makes fn(arg) a future. Tasks only; may migrate. */
WSF_API wsf_future wsf_fork(wsf_fn fn, void *arg);

/* Waits, takes the value and ends the handle. Tasks only; may migrate. */
WSF_API void *wsf_touch(wsf_future future);

/* Waits and reads the value: any number of times, from any task, before the handle is touched or
 * released. Tasks only; may migrate. */
WSF_API void *wsf_get(wsf_future future);

/* Ends the handle without waiting. The future still runs, and a released promise may still be
 * fulfilled. Tasks only; does not migrate. */
WSF_API void wsf_release(wsf_future future);

/* A future with no task of its own. Tasks only; does not migrate. */
WSF_API wsf_future wsf_promise(void);

/* Gives a promise its value, once, before the run that made it returns. Any thread may call it, but
 * no signal handler. Does not migrate. */
WSF_API void wsf_fulfill(wsf_future promise, void *value);

/* The calling task's worker, 0 .. workers-1; -1 outside a task. */
WSF_API int wsf_worker_id(void);

/* The workers of the calling task's runtime; 0 outside a task. */
WSF_API int wsf_worker_count(void);

/* Tells the cache model of an access. Does nothing unless a task is being recorded. */
WSF_API void wsf_access(const void *address, size_t bytes);

/* ---- Groups ----
 * A group belongs to one task, which alone spawns into it, and syncs it before the group goes out
 * of scope. Tasks only; both may migrate. wsf/scoped.h has the typed form, which is faster. */

/* Start from WSF_GROUP_INIT. */
typedef struct {
    wsf_future newest_;
    uint64_t owner_; /* known only in a recorded run */
} wsf_group;

#define WSF_GROUP_INIT                                                                             \
    { {NULL, 0}, 0 }

/* A fork whose handle the group keeps. The future's value is dropped. */
WSF_API void wsf_spawn(wsf_group *group, wsf_fn fn, void *arg);

/* Touches every future of the group, newest first, and leaves it empty. */
WSF_API void wsf_sync(wsf_group *group);

/* ---- Loops ----
 * Each calls a function on pieces that together are [begin, end). Any thread may call them: outside
 * a task they are a wsf_run. They may migrate, and return 0 or an error code. */

typedef void (*wsf_range_fn)(size_t begin, size_t end, void *context);
typedef void (*wsf_fold_fn)(size_t begin, size_t end, void *accumulator, void *context);
typedef void (*wsf_combine_fn)(void *left, const void *right, void *context);

/* wsf chooses the pieces, which differ from call to call: no iteration may wait for another. */
WSF_API int wsf_loop(size_t begin, size_t end, wsf_range_fn body, void *context);

/* This and wsf_reduce halve the range down to `grain` indices; grain 0 asks for at most 2048
 * pieces. The pieces never depend on the number of workers. */
WSF_API int wsf_for(size_t begin, size_t end, size_t grain, wsf_range_fn body, void *context);

/* `value` holds `size` bytes: the identity on entry, the result on return. Each piece is folded
 * into a copy of the identity, and neighbours are combined left to right, so `combine` need not
 * commute. */
WSF_API int wsf_reduce(size_t begin, size_t end, size_t grain, void *value, size_t size,
                       wsf_fold_fn fold, wsf_combine_fn combine, void *context);

/* ---- Explicit runtimes ---- */

typedef struct wsf_runtime wsf_runtime;

typedef enum { WSF_POLICY_DEFAULT = 0, WSF_FUTURE_FIRST = 1, WSF_PARENT_FIRST = 2 } wsf_policy;
typedef enum { WSF_PIN_DEFAULT = 0, WSF_PIN_CORES = 1, WSF_PIN_NONE = 2 } wsf_pin;

/* Start from WSF_CONFIG_INIT. A field left zero takes its variable's value, or else the default. */
typedef struct {
    size_t size;       /* sizeof(wsf_config), so that the struct can grow */
    int workers;       /* WSF_WORKERS */
    wsf_policy policy; /* WSF_POLICY */
    wsf_pin pin;       /* WSF_PIN */
    size_t stack_size; /* WSF_STACK_SIZE */
    uint64_t seed;     /* WSF_SEED */
} wsf_config;

#define WSF_CONFIG_INIT                                                                            \
    { sizeof(wsf_config), 0, WSF_POLICY_DEFAULT, WSF_PIN_DEFAULT, 0, 0 }

/* Start from WSF_STATS_INIT. Totals since the runtime was created, exact between runs. */
typedef struct {
    size_t size; /* sizeof(wsf_stats), so that the struct can grow */
    uint64_t runs;
    uint64_t forks;
    uint64_t steals;
    uint64_t suspensions; /* touches and gets that set their task aside */
    uint64_t sleeps;      /* times that a worker went to sleep */
} wsf_stats;

#define WSF_STATS_INIT                                                                             \
    { sizeof(wsf_stats), 0, 0, 0, 0, 0 }

/* Any thread may call these. They return 0 or an error code. */

/* A null config means all defaults. */
WSF_API int wsf_runtime_create(const wsf_config *config, wsf_runtime **runtime);

/* As wsf_run. Called from a task of another runtime, it holds up that task's worker; it
 * returns WSF_EBUSY if a task of `runtime` is held up in that way by the caller's own run. */
WSF_API int wsf_runtime_run(wsf_runtime *runtime, wsf_fn root, void *arg, void **result);

/* WSF_EBUSY while a run is under way. A null runtime is ignored. */
WSF_API int wsf_runtime_destroy(wsf_runtime *runtime);

/* For the next three, a null runtime means the one that wsf_run would use here. */

/* The configuration in force, with every default filled in. */
WSF_API int wsf_runtime_config(wsf_runtime *runtime, wsf_config *config);

WSF_API int wsf_runtime_stats(wsf_runtime *runtime, wsf_stats *stats);

/* The CPU that a worker is pinned to, in the kernel's numbering; -1 if pinning is off or refused.
 */
WSF_API int wsf_runtime_cpu(wsf_runtime *runtime, int worker, int *cpu);

/* "future-first" or "parent-first"; null for any other value. */
WSF_API const char *wsf_policy_name(wsf_policy policy);

#ifdef __cplusplus
}
#endif

#include "wsf/errno_lookup.h"
#include "wsf/group.h"
#include "wsf/promise.h"
#include "wsf/races.h"
#include "wsf/sites.h"
#include "wsf/task.h"

#endif
