#include "runtime/runs/thread_pool.h"

#include "runtime/futures/scope.h"
#include "runtime/idle/activity.h"
#include "runtime/os/placement.h"
#include "runtime/os/quota.h"
#include "runtime/os/threads.h"
#include "runtime/pinning/inherited_pin.h"
#include "runtime/runs/overflow.h"
#include "runtime/scheduler/scheduler.h"
#include "runtime/sharing/board.h"
#include "runtime/worker/victims.h"
#include "runtime/worker/wake.h"

#include <stdlib.h>
#include <unistd.h>

/* A task that creates a runtime is pinned, but the process is not. False if nobody can tell. */
static bool find_allowed_cpus(wsf_cpus *allowed) {
    const wsf_runtime *outer = wsf_worker_here()->runtime;
    if (outer) {
        *allowed = outer->allowed;
    }
    return (outer || wsf_affinity_get(allowed)) && wsf_cpus_count(allowed) > 0;
}

static void count_workers(wsf_runtime *runtime, int cpus) {
    wsf_config *config = &runtime->settings.config;
    if (config->workers == 0) {
        int quota = wsf_quota_cpus("");
        config->workers = cpus < quota ? cpus : quota;
        config->workers = config->workers < WSF_MAX_WORKERS ? config->workers : WSF_MAX_WORKERS;
    }
}

/* Asks for the mask that we have, which changes nothing, but is refused wherever pinning is. */
static bool may_pin(void) {
    wsf_cpus current;
    return wsf_affinity_get(&current) && wsf_affinity_set(&current);
}

static bool create_workers(wsf_runtime *runtime, bool pin) {
    int count = runtime->settings.config.workers;
    int cpus[WSF_MAX_WORKERS];
    hwloc_topology_t topology = pin ? wsf_placement_topology() : NULL;
    pin =
        topology && wsf_placement_choose(topology, &runtime->allowed, sched_getcpu(), count, cpus);
    runtime->workers = calloc((size_t)count, sizeof(wsf_worker *));
    bool created = runtime->workers != NULL;
    for (int id = 0; created && id < count; id++) {
        wsf_location location =
            pin ? wsf_placement_locate(topology, cpus[id]) : (wsf_location){-1, -1, -1};
        runtime->workers[id] = wsf_worker_create(runtime, id, location);
        created = runtime->workers[id] != NULL;
        if (created) {
            wsf_fork_prepare(runtime->workers[id]);
        }
    }
    if (topology) {
        hwloc_topology_destroy(topology);
    }
    return created && wsf_victims_arrange(runtime);
}

static void open_observer(wsf_runtime *runtime) {
    const wsf_observer *observer = runtime->observer;
    if (observer->runtime_open) {
        runtime->observer_context = observer->runtime_open(&runtime->settings.config);
    }
    for (int id = 0; observer->worker_open && id < runtime->settings.config.workers; id++) {
        runtime->workers[id]->observer_context =
            observer->worker_open(runtime->observer_context, id);
    }
    runtime->started = 1;
}

static bool set_up_thread(wsf_worker *worker) {
    wsf_inherited_pins_name_thread(worker);
    int cpu = atomic_load_explicit(&worker->cpu, memory_order_relaxed);
    if (cpu < 0 || !wsf_affinity_pin(cpu)) {
        atomic_store_explicit(&worker->cpu, -1, memory_order_relaxed);
        wsf_affinity_set(&worker->runtime->allowed);
    }
    wsf_worker_warm(worker);
    if (worker->observer.worker_ready) {
        worker->observer.worker_ready(worker->observer_context);
    }
    return wsf_overflow_watch_thread();
}

static void *worker_main(void *argument) {
    wsf_worker *worker = argument;
    wsf_runtime *runtime = worker->runtime;
    bool ready = set_up_thread(worker);
    pthread_mutex_lock(&runtime->lock);
    runtime->reported++;
    runtime->unready |= !ready;
    pthread_cond_broadcast(&runtime->reporting);
    pthread_mutex_unlock(&runtime->lock);
    wsf_worker *earlier = wsf_worker_play(worker);
    wsf_schedule(worker, NULL);
    wsf_deactivate(worker);
    wsf_worker_stop_playing(worker, earlier);
    return NULL;
}

static int start_threads(wsf_runtime *runtime) {
    for (; runtime->started < runtime->settings.config.workers; runtime->started++) {
        wsf_worker *worker = runtime->workers[runtime->started];
        if (!wsf_thread_start(&worker->thread, worker_main, worker)) {
            return WSF_ETHREADS;
        }
    }
    /* While the threads set themselves up, so that the first run need not. */
    wsf_worker_warm(runtime->workers[0]);
    runtime->unused_scopes = wsf_scope_make_outermost(runtime);
    pthread_mutex_lock(&runtime->lock);
    while (runtime->reported < runtime->started - 1) {
        pthread_cond_wait(&runtime->reporting, &runtime->lock);
    }
    pthread_mutex_unlock(&runtime->lock);
    return runtime->unready ? WSF_ENOMEM : WSF_OK;
}

int wsf_thread_pool_start(wsf_runtime *runtime) {
    const wsf_config *config = &runtime->settings.config;
    bool known = find_allowed_cpus(&runtime->allowed);
    long cpus = known ? wsf_cpus_count(&runtime->allowed) : sysconf(_SC_NPROCESSORS_ONLN);
    count_workers(runtime, cpus > 0 ? (int)cpus : 1);
    /* Before any thread starts: in a process that has several, it takes milliseconds. */
    if (config->workers > 1) {
        wsf_fence_everyone_enable();
    }
    pthread_mutex_init(&runtime->lock, NULL);
    pthread_cond_init(&runtime->reporting, NULL);
    wsf_scopes_init(runtime);
    int error = WSF_ENOMEM;
    if (create_workers(runtime, known && config->pin == WSF_PIN_CORES && may_pin())) {
        open_observer(runtime);
        wsf_inherited_pins_watch(runtime);
        error = start_threads(runtime);
    }
    if (error) {
        wsf_thread_pool_stop(runtime);
    }
    return error;
}

void wsf_thread_pool_stop(wsf_runtime *runtime) {
    /* Acquire: pairs with the release in wsf_outside_fulfill. */
    for (unsigned turns = 0;
         atomic_load_explicit(&runtime->fulfillers, memory_order_acquire) > 0;) {
        wsf_spin(&turns);
    }
    atomic_store_explicit(&runtime->stopping, true, memory_order_release);
    for (int id = 1; id < runtime->started; id++) {
        wsf_wake(runtime->workers[id]);
    }
    for (int id = 1; id < runtime->started; id++) {
        pthread_join(runtime->workers[id]->thread, NULL);
    }
    if (runtime->started > 0 && runtime->observer->runtime_close) {
        runtime->observer->runtime_close(runtime->observer_context);
    }
    wsf_board_destroy(runtime);
    wsf_inherited_pins_forget(runtime);
    wsf_scopes_destroy(runtime);
    for (int id = 0; runtime->workers && id < runtime->settings.config.workers; id++) {
        if (runtime->workers[id]) {
            wsf_worker_destroy(runtime->workers[id]);
        }
    }
    free(runtime->workers);
    free(runtime->by_location);
    pthread_cond_destroy(&runtime->reporting);
    pthread_mutex_destroy(&runtime->lock);
}
