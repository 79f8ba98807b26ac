#include "runtime/pinning/inherited_pin.h"

#include "runtime/os/threads.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* An unchanged count of threads may hide one that began while another ended. */
#define TIME_BETWEEN_LISTINGS (100 * WSF_MILLISECOND)

/* Under the process lock. */
static wsf_runtime *newest;

void wsf_inherited_pins_watch(wsf_runtime *runtime) {
    wsf_process_lock();
    runtime->older = newest;
    newest = runtime;
    wsf_process_unlock();
}

void wsf_inherited_pins_forget(const wsf_runtime *runtime) {
    wsf_process_lock();
    for (wsf_runtime **link = &newest; *link; link = &(*link)->older) {
        if (*link == runtime) {
            *link = runtime->older;
            break;
        }
    }
    wsf_process_unlock();
}

void wsf_inherited_pins_forget_all(void) {
    newest = NULL;
}

static wsf_thread_name name_of_worker(int id) {
    wsf_thread_name name;
    snprintf(name.text, sizeof name.text, "wsf %d", id);
    return name;
}

/* Relaxed, here and wherever `thread_id` is used: it is set before the system call that pins the
 * thread, and read after the one that finds it pinned. */
void wsf_inherited_pins_name_thread(wsf_worker *worker) {
    atomic_store_explicit(&worker->thread_id, gettid(), memory_order_relaxed);
    pthread_setname_np(pthread_self(), name_of_worker(worker->id).text);
}

static bool is_a_worker(pid_t thread) {
    bool found = false;
    wsf_process_lock();
    for (const wsf_runtime *runtime = newest; runtime && !found; runtime = runtime->older) {
        for (int id = 0; id < runtime->settings.config.workers && !found; id++) {
            found = atomic_load_explicit(&runtime->workers[id]->thread_id, memory_order_relaxed) ==
                    thread;
        }
    }
    wsf_process_unlock();
    return found;
}

/* Null unless the worker plays worker 0, and its thread is pinned. */
static const struct wsf_pinning *pinned_caller(const wsf_worker *worker) {
    const struct wsf_pinning *caller = worker->id == 0 ? worker->runtime->pinning : NULL;
    return caller && caller->pinned ? caller : NULL;
}

static bool is_only(const wsf_cpus *mask, const wsf_worker *worker) {
    int cpu = atomic_load_explicit(&worker->cpu, memory_order_relaxed);
    return cpu >= 0 && wsf_cpus_has(mask, cpu);
}

static void free_if_heir(pid_t thread, long age_rank, void *context) {
    const wsf_worker *worker = context;
    const wsf_runtime *runtime = worker->runtime;
    const struct wsf_pinning *caller = pinned_caller(worker);
    wsf_cpus mask;
    if (sched_getaffinity(thread, sizeof mask, mask.sets) != 0 || wsf_cpus_count(&mask) != 1 ||
        is_a_worker(thread)) {
        return;
    }
    wsf_thread_name name = wsf_thread_name_of(thread);
    const wsf_cpus *whole = NULL;
    if (caller && age_rank >= caller->threads_before && is_only(&mask, worker) &&
        strcmp(name.text, wsf_thread_name_of(gettid()).text) == 0) {
        whole = &caller->before;
    }
    for (int id = 1; !whole && id < runtime->settings.config.workers; id++) {
        if (is_only(&mask, runtime->workers[id]) &&
            strcmp(name.text, name_of_worker(id).text) == 0) {
            whole = &runtime->allowed;
        }
    }
    if (whole) {
        sched_setaffinity(thread, sizeof *whole, whole->sets);
    }
}

void wsf_inherited_pins_undo(wsf_worker *worker) {
    wsf_runtime *runtime = worker->runtime;
    /* Until the runtime has started, its own threads may not have said who they are. */
    if (worker->location.cpu < 0 ||
        atomic_load_explicit(&runtime->runs, memory_order_relaxed) == 0) {
        return;
    }
    const struct wsf_pinning *caller = pinned_caller(worker);
    long threads = wsf_thread_count();
    int64_t now = wsf_now();
    /* Relaxed: these only spare a listing that another worker has just made. */
    bool changed = atomic_exchange_explicit(&runtime->threads_seen, threads,
                                            memory_order_relaxed) != threads ||
                   now - atomic_load_explicit(&runtime->threads_seen_at, memory_order_relaxed) >
                       TIME_BETWEEN_LISTINGS;
    if (threads > runtime->settings.config.workers &&
        (changed || (caller && threads > caller->threads_before))) {
        atomic_store_explicit(&runtime->threads_seen_at, now, memory_order_relaxed);
        wsf_threads_visit(free_if_heir, worker);
    }
}
