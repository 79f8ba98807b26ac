#include "instrument/inprocess/sampler/sampler.h"

#include "instrument/base/signals.h"
#include "instrument/inprocess/sampler/store.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The monitor rests this many times as long as it worked, but so that no ring fills. */
enum { REST_PER_WORK = 20, LEAST_REST_INTERVALS = 2, MOST_REST_INTERVALS = 24 };

/* It ends after this long without a run, so that it keeps no process alive. */
#define LINGER_NS 100000000U
#define LONGEST_REST_NS 50000000U

/* Set by sampler_open, and constant afterwards. */
static sample_setting setting;
static pid_t owner;
static pthread_key_t thread_key;
static cpu_set_t allowed_cpus;

static struct {
    pthread_mutex_t lock;
    sampled_thread *threads; /* never shortened */
    bool finished;
} monitor = {.lock = PTHREAD_MUTEX_INITIALIZER};

static struct {
    pthread_mutex_t lock; /* taken before the monitor's */
    unsigned under_way;
    uint64_t changed_ns; /* when the first began, or the last ended */
    bool monitored;
    sample_file_process process;
} runs = {.lock = PTHREAD_MUTEX_INITIALIZER};

/* Relaxed: the end of the first run orders the store before the exit. */
static _Atomic uint64_t origin_ns;

static void drain(sampled_thread *thread) {
    snapshot taken;
    while (ring_take(&thread->ring, &taken)) {
        if (setting.type == PERF_TYPE_SOFTWARE && !sample_setting_is_clock(&setting)) {
            taken.header.misc = 0; /* a fault is no interrupt, and names its own instruction */
        }
        store_add(thread, &taken, taken.count - thread->last_count, false);
        thread->last_count = taken.count;
    }
}

/* A worker that is found blocked is taken to have been so for `waited_ns`. */
static void make_round(uint64_t waited_ns) {
    pthread_mutex_lock(&monitor.lock);
    for (sampled_thread *each = monitor.threads; each && !monitor.finished; each = each->next) {
        snapshot where;
        if (waited_ns && sampled_thread_is_blocked(each, &where)) {
            store_add(each, &where, waited_ns, true);
        }
        drain(each);
    }
    pthread_mutex_unlock(&monitor.lock);
}

static uint64_t clamp(uint64_t value, uint64_t least, uint64_t most) {
    value = value < least ? least : value;
    return value > most ? most : value;
}

/* `worked` is the monitor's CPU time since the last call. */
static bool still_needed(uint64_t worked) {
    pthread_mutex_lock(&runs.lock);
    runs.process.monitor_ns += runs.under_way > 0 ? worked : 0;
    bool needed =
        runs.under_way > 0 || sampler_clock(CLOCK_MONOTONIC) - runs.changed_ns < LINGER_NS;
    runs.monitored = needed;
    pthread_mutex_unlock(&runs.lock);
    return needed;
}

static void *watch(void *unused) {
    sched_setaffinity(0, sizeof allowed_cpus, &allowed_cpus);
    uint64_t worked = 0;
    uint64_t last_round = sampler_clock(CLOCK_MONOTONIC);
    while (still_needed(worked)) {
        uint64_t rest = clamp(worked * REST_PER_WORK, setting.interval_ns * LEAST_REST_INTERVALS,
                              setting.interval_ns * MOST_REST_INTERVALS);
        rest = clamp(rest, 0, LONGEST_REST_NS);
        uint64_t before = sampler_clock(CLOCK_THREAD_CPUTIME_ID);
        nanosleep(&(struct timespec){.tv_nsec = (long)rest}, NULL);
        uint64_t now = sampler_clock(CLOCK_MONOTONIC);
        /* A monitor that is late has waited for a CPU, which a blocked worker would have left. */
        make_round(sample_setting_is_clock(&setting) ? clamp(now - last_round, 0, 2 * rest) : 0);
        worked = sampler_clock(CLOCK_THREAD_CPUTIME_ID) - before;
        last_round = now;
    }
    return unused;
}

/* With the runs' lock held. */
static void start_monitor(void) {
    make_round(0);
    sigset_t before = signals_hold();
    pthread_t thread;
    runs.monitored = pthread_create(&thread, NULL, watch, NULL) == 0;
    signals_allow(&before);
    if (runs.monitored) {
        pthread_detach(thread);
    } else {
        runs.process.status = SAMPLER_NO_MEMORY;
    }
}

static void thread_ended(void *thread) {
    if (getpid() == owner) {
        pthread_mutex_lock(&monitor.lock);
        drain(thread);
        sampled_thread_close(thread);
        pthread_mutex_unlock(&monitor.lock);
    }
}

/* Null if memory has run out. */
static sampled_thread *this_thread(void) {
    sampled_thread *thread = pthread_getspecific(thread_key);
    if (thread) {
        return thread;
    }
    thread = sampled_thread_open(&setting);
    if (thread) {
        pthread_mutex_lock(&monitor.lock);
        thread->next = monitor.threads;
        monitor.threads = thread;
        pthread_mutex_unlock(&monitor.lock);
    }
    if (!thread || pthread_setspecific(thread_key, thread) != 0) {
        pthread_mutex_lock(&runs.lock);
        runs.process.status = SAMPLER_NO_MEMORY;
        pthread_mutex_unlock(&runs.lock);
        return NULL;
    }
    return thread;
}

/* A runtime's context is its number of workers, and a worker's is its id. */
static void *runtime_open(const wsf_config *config) {
    return (void *)(intptr_t)config->workers;
}

static void *worker_open(void *runtime, int id) {
    (void)runtime;
    return (void *)(intptr_t)id;
}

static void worker_ready(void *worker) {
    (void)worker;
    this_thread();
}

static void worker_active(void *worker, bool active) {
    sampled_thread *thread = this_thread();
    if (thread) {
        sampled_thread_set_active(thread, (int)(intptr_t)worker, active);
    }
}

static void worker_idle(void *worker, bool idle) {
    (void)worker;
    sampled_thread *thread = pthread_getspecific(thread_key);
    if (thread && thread->depth > 0) {
        thread->saw_idle_hook = true;
        sampled_thread_set_busy(thread, !idle);
    }
}

static void run_begin(void *runtime) {
    uint32_t workers = (uint32_t)(intptr_t)runtime;
    this_thread();
    pthread_mutex_lock(&runs.lock);
    if (!runs.monitored) {
        start_monitor();
    }
    runs.process.workers = workers > runs.process.workers ? workers : runs.process.workers;
    if (runs.under_way++ == 0) {
        runs.changed_ns = sampler_clock(CLOCK_MONOTONIC);
    }
    pthread_mutex_unlock(&runs.lock);
}

static void run_end(void *runtime, const wsf_stats *totals) {
    (void)runtime;
    (void)totals;
    pthread_mutex_lock(&runs.lock);
    if (--runs.under_way == 0) {
        uint64_t now = sampler_clock(CLOCK_MONOTONIC);
        runs.process.elapsed_ns += now - runs.changed_ns;
        runs.changed_ns = now;
    }
    pthread_mutex_unlock(&runs.lock);
}

static void note_origin(void *worker, const wsf_step *step) {
    (void)worker;
    if (step->origin == WSF_ORIGIN_ROOT &&
        !atomic_load_explicit(&origin_ns, memory_order_relaxed)) {
        atomic_store_explicit(&origin_ns, sampler_clock(CLOCK_MONOTONIC), memory_order_relaxed);
    }
}

/* A destructor, like the recorder's, so that both see the same runs. */
static __attribute__((destructor)) void finish(void) {
    if (getpid() != owner) {
        return;
    }
    pthread_mutex_lock(&runs.lock);
    make_round(0);
    pthread_mutex_lock(&monitor.lock);
    monitor.finished = true;
    sample_file_process process = runs.process;
    process.period = sample_setting_is_clock(&setting) ? setting.period : 0;
    process.origin_ns = atomic_load_explicit(&origin_ns, memory_order_relaxed);
    process.status = runs.under_way ? SAMPLER_UNFINISHED : process.status;
    if (!store_write(setting.path, process, runs.under_way ? NULL : monitor.threads)) {
        fprintf(stderr, "wsf: cannot write samples to %s: %s\n", setting.path, strerror(errno));
    }
    pthread_mutex_unlock(&monitor.lock);
    pthread_mutex_unlock(&runs.lock);
}

const wsf_observer *sampler_open(const char *value) {
    static wsf_observer hooks = {.version = WSF_OBSERVER_VERSION,
                                 .size = sizeof hooks,
                                 .runtime_open = runtime_open,
                                 .worker_open = worker_open,
                                 .worker_ready = worker_ready,
                                 .run_begin = run_begin,
                                 .run_end = run_end,
                                 .worker_active = worker_active,
                                 .worker_idle = worker_idle};
    if (!sample_setting_parse(value, &setting)) {
        fprintf(stderr,
                "wsf: WSF_SAMPLES cannot be '%s': it is for `wsf compare` to set; unset it\n",
                value);
        return NULL;
    }
    int error = pthread_key_create(&thread_key, thread_ended);
    if (error) {
        fprintf(stderr, "wsf: cannot sample: %s; unset WSF_SAMPLES\n", strerror(error));
        return NULL;
    }
    const char *trace = getenv("WSF_TRACE");
    hooks.step = trace && trace[0] ? note_origin : NULL;
    sched_getaffinity(0, sizeof allowed_cpus, &allowed_cpus);
    rings_prepare();
    store_find_modules();
    owner = getpid();
    return &hooks;
}
