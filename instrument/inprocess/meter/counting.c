#include "instrument/inprocess/meter/counting.h"

#include "instrument/inprocess/counters/defaults.h"
#include "instrument/inprocess/counters/descriptors.h"
#include "instrument/inprocess/counters/thread_counters.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

typedef struct {
    unsigned depth;     /* a task may call into a second runtime, and its thread is counted once */
    uint32_t published; /* the faults that `lost` already holds */
    double first_lap_seconds, last_lap_seconds; /* of the run that it called */
    thread_counters counters;
} counted_thread;

/* Set by counting_open, and constant afterwards. */
static pid_t owner;
static pmu_facts pmus;
static event_list events;
static event_trial trials[EVENTS_MAX];
static pthread_key_t thread_key;

/* Relaxed throughout: the end of a run orders the workers' additions before the exit. */
static _Alignas(64) _Atomic int64_t counts[WSF_MAX_WORKERS][EVENTS_MAX];

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* guards the rest */
static uint32_t lost;                                    /* a bit for each event */
static problem reasons[EVENTS_MAX];
static int unready_workers;

static bool is_lost(size_t event) {
    return lost >> event & 1;
}

static void lose(size_t event, const char *reason) {
    if (!is_lost(event)) {
        lost |= 1U << event;
        problem_describe(&reasons[event], "%s", reason);
    }
}

/* The first events keep their descriptors, as they keep their counters. */
static void afford(size_t threads) {
    size_t wanted = 0;
    for (size_t event = 0; event < events.count; event++) {
        wanted += is_lost(event) ? 0 : threads * trials[event].descriptors;
    }
    size_t room = descriptors_allow(wanted);
    problem why;
    problem_describe(&why,
                     "the counters need %zu more file descriptors, and the program can spare %zu; "
                     "raise `ulimit -n`, or name fewer events",
                     wanted, room);
    for (size_t event = 0; event < events.count; event++) {
        size_t cost = is_lost(event) ? 0 : threads * trials[event].descriptors;
        if (cost > room) {
            lose(event, why.text);
        } else {
            room -= cost;
        }
    }
}

static void publish_faults(counted_thread *thread) {
    if (thread && thread->published == thread->counters.faulty) {
        return;
    }
    pthread_mutex_lock(&lock);
    for (size_t event = 0; event < events.count; event++) {
        const char *fault = thread ? thread_counters_fault(&thread->counters, event)
                                   : "memory ran out while the counters were being opened";
        if (fault) {
            lose(event, fault);
        }
    }
    pthread_mutex_unlock(&lock);
    if (thread) {
        thread->published = thread->counters.faulty;
    }
}

static void thread_ended(void *state) {
    counted_thread *thread = state;
    if (getpid() == owner) {
        bool used_papi = thread->counters.papi.count > 0;
        thread_counters_close(&thread->counters);
        if (used_papi) {
            papi_forget_thread();
        }
    }
    free(thread);
}

/* Returns whether PAPI opened descriptors. */
static bool open_thread(void) {
    counted_thread *thread = calloc(1, sizeof *thread);
    if (thread && pthread_setspecific(thread_key, thread) != 0) {
        free(thread);
        thread = NULL;
    }
    if (thread) {
        pthread_mutex_lock(&lock);
        uint32_t skipped = lost;
        pthread_mutex_unlock(&lock);
        thread_counters_open(&thread->counters, &events, skipped, &pmus);
    }
    publish_faults(thread);
    return thread && thread->counters.papi.count > 0 && thread->counters.hardware;
}

bool counting_open(problem *why) {
    owner = getpid();
    pmus = pmu_read("");
    const char *names = getenv("WSF_EVENTS");
    if (!names || !names[strspn(names, " \t\r\n")]) {
        default_events(&pmus, &events, trials);
        for (size_t event = 0; event < events.count; event++) {
            if (trials[event].outcome < TRIAL_PARTIAL) {
                lose(event, trials[event].reason.text);
            }
        }
    } else if (event_list_parse(names, &events, why)) {
        event_list_annotate(&events, pmus.vendor);
        trial_brief(&events, &pmus, trials);
    } else {
        return problem_set(why, "WSF_EVENTS cannot be '%s': it accepts %s", names, why->text);
    }
    int error = pthread_key_create(&thread_key, thread_ended);
    return !error || problem_set(why,
                                 "cannot count in the workers: %s; unset WSF_REPORT to run "
                                 "without it",
                                 strerror(error));
}

void counting_expect(int workers) {
    pthread_mutex_lock(&lock);
    afford((size_t)workers);
    unready_workers = workers - 1;
    pthread_mutex_unlock(&lock);
}

/* Looking through the descriptors is left to the last worker, or it would cost workers squared. */
void counting_prepare_worker(void) {
    bool unmarked = open_thread();
    pthread_mutex_lock(&lock);
    bool last = --unready_workers <= 0;
    pthread_mutex_unlock(&lock);
    if (unmarked && last) {
        descriptors_close_counters_on_exec();
    }
}

void counting_prepare_caller(void) {
    counted_thread *thread = pthread_getspecific(thread_key);
    if (!thread) {
        /* Any number of threads may call, and counting_expect allowed for one. */
        pthread_mutex_lock(&lock);
        afford(1);
        pthread_mutex_unlock(&lock);
        if (open_thread()) {
            descriptors_close_counters_on_exec();
        }
    } else if (thread->depth == 0) {
        thread->first_lap_seconds = thread->last_lap_seconds = 0;
    }
}

static double timed_lap(counted_thread *thread, int64_t *lap) {
    struct timespec start;
    struct timespec end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    thread_counters_lap(&thread->counters, lap);
    clock_gettime(CLOCK_MONOTONIC, &end);
    return (double)(end.tv_sec - start.tv_sec) + (double)(end.tv_nsec - start.tv_nsec) / 1e9;
}

void counting_start(void) {
    counted_thread *thread = pthread_getspecific(thread_key);
    if (thread && thread->depth++ == 0) {
        double seconds = timed_lap(thread, NULL);
        thread->first_lap_seconds =
            thread->first_lap_seconds > 0 ? thread->first_lap_seconds : seconds;
    }
}

void counting_stop(int worker) {
    counted_thread *thread = pthread_getspecific(thread_key);
    if (!thread || thread->depth == 0 || --thread->depth > 0) {
        return;
    }
    int64_t lap[EVENTS_MAX] = {0};
    thread->last_lap_seconds = timed_lap(thread, lap);
    for (size_t event = 0; event < events.count; event++) {
        atomic_fetch_add_explicit(&counts[worker][event], lap[event], memory_order_relaxed);
    }
    publish_faults(thread);
}

double counting_caller_seconds(void) {
    const counted_thread *thread = pthread_getspecific(thread_key);
    return thread && thread->depth == 0 ? thread->first_lap_seconds + thread->last_lap_seconds : 0;
}

void counting_finish(const char *spoiled, measurement *result, worker_counts *by_worker) {
    pthread_mutex_lock(&lock);
    result->events = events;
    for (size_t event = 0; event < events.count; event++) {
        double total = 0;
        for (int worker = 0; worker < by_worker->workers; worker++) {
            int64_t count = atomic_load_explicit(&counts[worker][event], memory_order_relaxed);
            by_worker->counts[worker][event] = count;
            total += (double)count;
        }
        if (spoiled) {
            lose(event, spoiled);
        } else if (total == 0 && trials[event].outcome == TRIAL_SILENT && !is_lost(event)) {
            lose(event, trials[event].reason.text);
            result->silent[event] = true;
        }
        result->counts[event] = is_lost(event) ? NAN : total;
        result->reasons[event] = reasons[event];
    }
    pthread_mutex_unlock(&lock);
    counted_thread *thread = pthread_getspecific(thread_key);
    if (thread && descriptors_run_out()) {
        thread_counters_close(&thread->counters);
    }
}
