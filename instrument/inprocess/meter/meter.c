#include "instrument/inprocess/meter/meter.h"

#include "instrument/base/io/output_file.h"
#include "instrument/inprocess/meter/counting.h"
#include "instrument/inprocess/meter/waiting.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

typedef struct {
    int workers;
    wsf_policy policy;
    wsf_stats counted; /* the totals that the measurement already holds */
} metered_runtime;

/* Set by meter_open, and constant afterwards. */
static char report_path[PATH_MAX];
static pid_t owner;

static int worker_ids[WSF_MAX_WORKERS]; /* a worker's context is its place in this */

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* guards the rest */
static measurement result;
static worker_counts by_worker;
static unsigned runs_under_way;
static bool run_missed; /* for want of memory: every sum would be wrong */
static struct timespec began;

static void *runtime_open(const wsf_config *config) {
    counting_expect(config->workers);
    metered_runtime *runtime = calloc(1, sizeof *runtime);
    if (runtime) {
        runtime->workers = config->workers;
        runtime->policy = config->policy;
    }
    return runtime;
}

static void *worker_open(void *runtime, int id) {
    (void)runtime;
    return &worker_ids[id];
}

static void worker_ready(void *worker) {
    (void)worker;
    counting_prepare_worker();
    waiting_enrol(false);
}

static void worker_active(void *worker, bool active) {
    if (active) {
        counting_start();
    } else {
        counting_stop((int)((int *)worker - worker_ids));
    }
}

static void run_begin(void *context) {
    const metered_runtime *runtime = context;
    counting_prepare_caller();
    waiting_enrol(true);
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

static void stop_clock(double left_out) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    double seconds =
        (double)(now.tv_sec - began.tv_sec) + (double)(now.tv_nsec - began.tv_nsec) / 1e9;
    result.seconds += fmax(0, seconds - left_out);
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
        stop_clock(counting_caller_seconds());
    }
    if (runtime) {
        result.forks += advance(&runtime->counted.forks, totals->forks);
        result.steals += advance(&runtime->counted.steals, totals->steals);
    }
    pthread_mutex_unlock(&lock);
}

static void write_report(void) {
    if (getpid() != owner) {
        return;
    }
    pthread_mutex_lock(&lock);
    if (runs_under_way > 0) {
        stop_clock(0);
        result.forks = result.steals = NAN;
    }
    counting_finish(runs_under_way > 0 ? "the program exited during a run; let wsf_run return first"
                                       : NULL,
                    &result, &by_worker);
    waiting_finish(&result);
    problem why;
    if (run_missed) {
        fprintf(stderr, "wsf: no figures were written: out of memory; allow the program more\n");
    } else if (!measurement_append(report_path, &result, &by_worker, &why)) {
        problem_print(&why);
    }
    pthread_mutex_unlock(&lock);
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
    problem why;
    if (!counting_open(&why)) {
        problem_print(&why);
        return NULL;
    }
    if (!output_file_resolve(path, report_path) || atexit(write_report) != 0) {
        fprintf(stderr, "wsf: cannot measure into %s: %s; unset WSF_REPORT to run without it\n",
                path, strerror(errno));
        return NULL;
    }
    return &hooks;
}
