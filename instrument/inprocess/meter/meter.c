#include "instrument/inprocess/meter/meter.h"

#include "instrument/base/io/output_file.h"
#include "instrument/inprocess/counters/thread_counters.h"
#include "instrument/inprocess/meter/measurement.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

typedef struct {
    int workers;
    wsf_policy policy;
    wsf_stats counted; /* the totals that the measurement already holds */
} metered_runtime;

typedef struct {
    unsigned depth;     /* a task may call into a second runtime, and its thread is counted once */
    uint32_t published; /* the faults that the measurement already holds */
    thread_counters counters;
} metered_thread;

/* Set by meter_open, and constant afterwards. */
static char report_path[PATH_MAX];
static pid_t owner;
static pmu_facts pmus;
static pthread_key_t thread_key;

/* Relaxed throughout: the end of a run orders the workers' additions before the exit. */
static _Atomic int64_t counts[WSF_MAX_WORKERS][EVENTS_MAX];

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* guards the rest, but for its events */
static measurement result;
static worker_counts by_worker;
static unsigned runs_under_way;
static bool run_missed; /* for want of memory: every sum would be wrong */
static struct timespec began;

static void lose_count(size_t event, const char *reason) {
    if (!isnan(result.counts[event])) {
        result.counts[event] = NAN;
        problem_describe(&result.reasons[event], "%s", reason);
    }
}

static void lose_all_counts(const char *reason) {
    for (size_t event = 0; event < result.events.count; event++) {
        lose_count(event, reason);
    }
}

/* A sum that lacks one thread is no count at all. */
static void publish_faults(metered_thread *thread) {
    if (thread && thread->published == thread->counters.faulty) {
        return;
    }
    pthread_mutex_lock(&lock);
    for (size_t event = 0; event < result.events.count; event++) {
        const char *fault = thread ? thread_counters_fault(&thread->counters, event)
                                   : "memory ran out while the counters were being opened";
        if (fault) {
            lose_count(event, fault);
        }
    }
    pthread_mutex_unlock(&lock);
    if (thread) {
        thread->published = thread->counters.faulty;
    }
}

static void thread_ended(void *state) {
    metered_thread *thread = state;
    if (getpid() == owner) {
        bool used_papi = thread->counters.papi.count > 0;
        thread_counters_close(&thread->counters);
        if (used_papi) {
            papi_forget_thread();
        }
    }
    free(thread);
}

/* Null if memory has run out. */
static metered_thread *this_thread(void) {
    metered_thread *thread = pthread_getspecific(thread_key);
    if (!thread) {
        thread = calloc(1, sizeof *thread);
        if (thread && pthread_setspecific(thread_key, thread) != 0) {
            free(thread);
            thread = NULL;
        }
        if (thread) {
            thread_counters_open(&thread->counters, &result.events, &pmus);
        }
        publish_faults(thread);
    }
    return thread;
}

static void start_counting(void) {
    metered_thread *thread = this_thread();
    if (thread && thread->depth++ == 0) {
        thread_counters_lap(&thread->counters, NULL);
    }
}

static void stop_counting(_Atomic int64_t *totals) {
    metered_thread *thread = pthread_getspecific(thread_key);
    if (!thread || thread->depth == 0 || --thread->depth > 0) {
        return;
    }
    int64_t lap[EVENTS_MAX] = {0};
    thread_counters_lap(&thread->counters, lap);
    for (size_t event = 0; event < result.events.count; event++) {
        atomic_fetch_add_explicit(&totals[event], lap[event], memory_order_relaxed);
    }
    publish_faults(thread);
}

/* The counters' descriptors must not come out of the program's own allowance. */
static void allow_descriptors(int workers) {
    struct rlimit limit;
    rlim_t needed = (rlim_t)workers * result.events.count * PMU_MAX;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 && needed > limit.rlim_cur / 2) {
        rlim_t room = limit.rlim_max - limit.rlim_cur;
        limit.rlim_cur += needed < room ? needed : room;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static void *runtime_open(const wsf_config *config) {
    allow_descriptors(config->workers);
    metered_runtime *runtime = calloc(1, sizeof *runtime);
    if (runtime) {
        runtime->workers = config->workers;
        runtime->policy = config->policy;
    }
    return runtime;
}

static void *worker_open(void *runtime, int id) {
    (void)runtime;
    return (void *)counts[id];
}

static void worker_ready(void *worker) {
    (void)worker;
    this_thread();
}

static void worker_active(void *worker, bool active) {
    if (active) {
        start_counting();
    } else {
        stop_counting(worker);
    }
}

/* The caller plays worker 0. Its counters are read here, so that the clock misses that too. */
static void run_begin(void *context) {
    const metered_runtime *runtime = context;
    start_counting();
    pthread_mutex_lock(&lock);
    run_missed |= !runtime;
    if (runtime) {
        measurement_add_runs(&result, 1, runtime->workers, runtime->policy);
        if (runtime->workers > by_worker.workers) {
            by_worker.workers = runtime->workers;
        }
    }
    if (runs_under_way++ == 0) {
        clock_gettime(CLOCK_MONOTONIC, &began);
    }
    pthread_mutex_unlock(&lock);
}

static void stop_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    result.seconds +=
        (double)(now.tv_sec - began.tv_sec) + (double)(now.tv_nsec - began.tv_nsec) / 1e9;
}

/* Runs that overlap may report their totals out of order. */
static double advance(uint64_t *counted, uint64_t total) {
    uint64_t fresh = total > *counted ? total - *counted : 0;
    *counted += fresh;
    return (double)fresh;
}

static void run_end(void *context, const wsf_stats *totals) {
    metered_runtime *runtime = context;
    pthread_mutex_lock(&lock);
    if (--runs_under_way == 0) {
        stop_clock();
    }
    if (runtime) {
        result.forks += advance(&runtime->counted.forks, totals->forks);
        result.steals += advance(&runtime->counted.steals, totals->steals);
    }
    pthread_mutex_unlock(&lock);
    stop_counting(counts[0]);
}

static void write_report(void) {
    if (getpid() != owner) {
        return;
    }
    pthread_mutex_lock(&lock);
    if (runs_under_way > 0) {
        stop_clock();
        result.forks = result.steals = NAN;
        lose_all_counts("the program exited during a run; let wsf_run return first");
    }
    for (int worker = 0; worker < by_worker.workers; worker++) {
        for (size_t event = 0; event < result.events.count; event++) {
            int64_t count = atomic_load_explicit(&counts[worker][event], memory_order_relaxed);
            by_worker.counts[worker][event] = count;
            result.counts[event] += (double)count;
        }
    }
    problem why;
    if (run_missed) {
        fprintf(stderr, "wsf: no figures were written: out of memory; allow the program more\n");
    } else if (!measurement_append(report_path, &result, &by_worker, &why)) {
        problem_print(&why);
    }
    pthread_mutex_unlock(&lock);
}

static bool choose_events(void) {
    const char *names = getenv("WSF_EVENTS");
    problem accepted;
    if (!names || !names[strspn(names, " \t\r\n")]) {
        default_events(&pmus, &result.events);
    } else if (!event_list_parse(names, &result.events, &accepted)) {
        fprintf(stderr, "wsf: WSF_EVENTS cannot be '%s': it accepts %s\n", names, accepted.text);
        return false;
    }
    return true;
}

const wsf_observer *meter_open(const char *path) {
    static const wsf_observer hooks = {
        .version = WSF_OBSERVER_VERSION,
        .runtime_open = runtime_open,
        .worker_open = worker_open,
        .worker_ready = worker_ready,
        .runtime_close = free,
        .run_begin = run_begin,
        .run_end = run_end,
        .worker_active = worker_active,
    };
    owner = getpid();
    pmus = pmu_read("");
    if (!choose_events()) {
        return NULL;
    }
    if (!output_file_resolve(path, report_path) ||
        (errno = pthread_key_create(&thread_key, thread_ended)) != 0 || atexit(write_report) != 0) {
        fprintf(stderr, "wsf: cannot measure into %s: %s; unset WSF_REPORT to run without it\n",
                path, strerror(errno));
        return NULL;
    }
    return &hooks;
}
