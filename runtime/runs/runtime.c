/* The public functions on runtimes, the process-wide one behind wsf_run, and their fate in a child
 * of fork(). */
#include "runtime/pinning/inherited_pin.h"
#include "runtime/runs/overflow.h"
#include "runtime/runs/run.h"
#include "runtime/runs/thread_pool.h"

#include <stdlib.h>
#include <string.h>

extern const char _start[]; /* in this module; see arch/plugin_limit.S */

static wsf_runtime process_wide;
static pthread_mutex_t starting = PTHREAD_MUTEX_INITIALIZER; /* taken before the process lock */
static unsigned generation = 1; /* written only while the process has one thread */

static void before_fork(void) {
    pthread_mutex_lock(&starting);
    wsf_process_lock();
}

static void after_fork(void) {
    wsf_process_unlock();
    pthread_mutex_unlock(&starting);
}

/* The child has none of the workers, so each runtime starts afresh there when it is next used. */
static void after_fork_in_child(void) {
    const wsf_runtime *runtime = wsf_worker_here()->runtime;
    /* A task called fork(): the child is no task, and should not be left on one CPU. */
    if (runtime && runtime->settings.config.pin == WSF_PIN_CORES) {
        wsf_affinity_set(&runtime->allowed);
    }
    wsf_worker_set_here(&wsf_outside);
    wsf_plugin_forget();
    wsf_block_pools_forget();
    wsf_inherited_pins_forget_all();
    generation++;
    after_fork();
}

static void set_up(void) {
    wsf_overflow_install();
    pthread_atfork(before_fork, after_fork, after_fork_in_child);
}

static bool is_started(const wsf_runtime *runtime) {
    /* Acquire: pairs with the release in start. */
    return atomic_load_explicit(&runtime->process, memory_order_acquire) == generation;
}

/* In a child of fork() the parent's workers are abandoned: they may have been in any state. */
static int start(wsf_runtime *runtime) {
    int error = runtime == &process_wide ? wsf_config_resolve(NULL, &runtime->settings) : WSF_OK;
    error = error ? error : wsf_plugin_load();
    if (error) {
        return error;
    }
    if (atomic_exchange_explicit(&runtime->process, 0, memory_order_relaxed) != 0) {
        wsf_sanitizer_keep(runtime->workers);
        wsf_sanitizer_keep(runtime->by_location);
    }
    size_t kept = offsetof(wsf_runtime, workers);
    memset((char *)runtime + kept, 0, sizeof *runtime - kept);
    runtime->observer = wsf_plugin_observer();
    if (runtime->observer->worker_id) {
        wsf_config_make_serial(&runtime->settings);
    }
    error = wsf_thread_pool_start(runtime);
    if (!error) {
        atomic_store_explicit(&runtime->process, generation, memory_order_release);
    }
    return error;
}

/* Replaces null by the runtime that wsf_run would use, and starts it if need be. */
static int make_ready(wsf_runtime **runtime) {
    if (!*runtime) {
        wsf_runtime *own = wsf_worker_here()->runtime;
        *runtime = own ? own : &process_wide;
    }
    if (is_started(*runtime)) {
        return WSF_OK;
    }
    /* The workers and the fault handler outlive a dlclose of a plugin that holds libwsf.a. Outside
     * our locks, since a constructor may call wsf with the loader's lock held. */
    wsf_keep_loaded(_start);
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_up);
    pthread_mutex_lock(&starting);
    int error = is_started(*runtime) ? WSF_OK : start(*runtime);
    pthread_mutex_unlock(&starting);
    return error;
}

static int run(wsf_runtime *runtime, wsf_fn root, void *arg, void **result, const void *site) {
    int error = root ? make_ready(&runtime) : WSF_EINVAL;
    if (error) {
        return error;
    }
    wsf_worker *worker = wsf_worker_here();
    return worker->runtime == runtime ? wsf_nested_run(worker, root, arg, result, site)
                                      : wsf_external_run(runtime, root, arg, result);
}

int wsf_run(wsf_fn root, void *arg, void **result) {
    return run(NULL, root, arg, result, __builtin_return_address(0));
}

int wsf_runtime_run(wsf_runtime *runtime, wsf_fn root, void *arg, void **result) {
    return runtime ? run(runtime, root, arg, result, __builtin_return_address(0)) : WSF_EINVAL;
}

int wsf_runtime_create(const wsf_config *config, wsf_runtime **runtime) {
    if (!runtime) {
        return WSF_EINVAL;
    }
    *runtime = NULL;
    wsf_runtime *created = aligned_alloc(_Alignof(wsf_runtime), sizeof *created);
    if (!created) {
        return WSF_ENOMEM;
    }
    atomic_init(&created->process, 0);
    int error = wsf_config_resolve(config, &created->settings);
    error = error ? error : make_ready(&created);
    if (error) {
        free(created);
        return error;
    }
    *runtime = created;
    return WSF_OK;
}

int wsf_runtime_destroy(wsf_runtime *runtime) {
    if (runtime && is_started(runtime)) {
        if (atomic_load_explicit(&runtime->visitors, memory_order_acquire) > 0) {
            return WSF_EBUSY;
        }
        wsf_thread_pool_stop(runtime);
    }
    free(runtime);
    return WSF_OK;
}

int wsf_runtime_config(wsf_runtime *runtime, wsf_config *config) {
    int error = make_ready(&runtime);
    if (error) {
        return error;
    }
    wsf_config shown = wsf_config_shown(&runtime->settings);
    return wsf_config_copy_out(config, &shown, sizeof shown);
}

int wsf_runtime_stats(wsf_runtime *runtime, wsf_stats *stats) {
    int error = make_ready(&runtime);
    if (error) {
        return error;
    }
    wsf_stats totals = wsf_runtime_totals(runtime);
    return wsf_config_copy_out(stats, &totals, sizeof totals);
}

int wsf_runtime_cpu(wsf_runtime *runtime, int worker, int *cpu) {
    int error = make_ready(&runtime);
    if (error) {
        return error;
    }
    if (!cpu || worker < 0 || worker >= wsf_config_shown(&runtime->settings).workers) {
        return WSF_EINVAL;
    }
    *cpu = atomic_load_explicit(&runtime->workers[worker % runtime->settings.config.workers]->cpu,
                                memory_order_relaxed);
    return WSF_OK;
}
