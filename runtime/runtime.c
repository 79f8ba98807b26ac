#include "runtime/runtime.h"

#include "runtime/crew.h"
#include "runtime/nested.h"
#include "runtime/plugin.h"
#include "runtime/process.h"
#include "runtime/sanitizer.h"
#include "runtime/seat.h"

#include <stdlib.h>
#include <string.h>

static wsf_runtime process_wide;

static bool is_started(const wsf_runtime *runtime) {
    /* Acquire: pairs with the release in start. */
    return atomic_load_explicit(&runtime->process, memory_order_acquire) ==
           wsf_process_generation();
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
        wsf_sanitizer_keep(runtime->scopes);
    }
    size_t kept = offsetof(wsf_runtime, workers);
    memset((char *)runtime + kept, 0, sizeof *runtime - kept);
    runtime->observer = wsf_plugin_observer();
    error = wsf_crew_start(runtime);
    if (!error) {
        atomic_store_explicit(&runtime->process, wsf_process_generation(), memory_order_release);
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
    wsf_process_lock_start();
    int error = is_started(*runtime) ? WSF_OK : start(*runtime);
    wsf_process_unlock_start();
    return error;
}

static int run(wsf_runtime *runtime, wsf_fn root, void *arg, void **result, const void *site) {
    int error = root ? make_ready(&runtime) : WSF_EINVAL;
    if (error) {
        return error;
    }
    wsf_worker *worker = wsf_worker_here();
    return worker->runtime == runtime ? wsf_nested_run(worker, root, arg, result, site)
                                      : wsf_seat_run(runtime, root, arg, result);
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
        wsf_crew_stop(runtime);
    }
    free(runtime);
    return WSF_OK;
}

int wsf_runtime_config(wsf_runtime *runtime, wsf_config *config) {
    int error = make_ready(&runtime);
    return error ? error : wsf_config_copy_out(config, &runtime->settings.config, sizeof *config);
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
    if (!cpu || worker < 0 || worker >= runtime->settings.config.workers) {
        return WSF_EINVAL;
    }
    *cpu = atomic_load_explicit(&runtime->workers[worker]->cpu, memory_order_relaxed);
    return WSF_OK;
}
