#include "instrument/inprocess/meter/waiting.h"

#include "instrument/base/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct {
    pid_t id; /* 0 if the place is free */
    bool caller;
    double enrolled;
    double waited_before;
} enrolled_thread;

/* What threads add up to. */
typedef struct {
    double workers_waited;
    double callers_waited;
    double callers_lived;
} waiting_sums;

static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_key_t key;
static pid_t owner; /* 0 if there is no key */

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* guards the rest */
static enrolled_thread threads[2 * WSF_MAX_WORKERS];
static waiting_sums ended;
static cpu_set_t allowed;

/* The second number of schedstat is the nanoseconds spent on a run queue. */
static double seconds_waited(pid_t id) {
    char text[96];
    snprintf(text, sizeof text, "/proc/self/task/%d/schedstat", id);
    int file = open(text, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return NAN;
    }
    ssize_t size = read(file, text, sizeof text - 1);
    close(file);
    text[size > 0 ? size : 0] = '\0';
    char *rest = text;
    strtoull(rest, &rest, 10);
    unsigned long long waited = strtoull(rest, &rest, 10);
    /* The third counts its turns on a CPU; a kernel that keeps no account leaves it 0. */
    return strtoull(rest, NULL, 10) > 0 ? (double)waited / 1e9 : NAN;
}

static void add_thread(waiting_sums *sums, const enrolled_thread *thread) {
    double waited = seconds_waited(thread->id) - thread->waited_before;
    *(thread->caller ? &sums->callers_waited : &sums->workers_waited) += waited;
    sums->callers_lived += thread->caller ? clock_seconds() - thread->enrolled : 0;
}

static void thread_ended(void *place) {
    if (getpid() == owner) {
        pthread_mutex_lock(&lock);
        add_thread(&ended, place);
        ((enrolled_thread *)place)->id = 0;
        pthread_mutex_unlock(&lock);
    }
}

static void make_key(void) {
    owner = pthread_key_create(&key, thread_ended) == 0 ? getpid() : 0;
}

void waiting_enrol(bool caller) {
    pthread_once(&once, make_key);
    if (owner == 0 || pthread_getspecific(key)) {
        return;
    }
    int error = errno;
    enrolled_thread self = {gettid(), caller, clock_seconds(), seconds_waited(gettid())};
    cpu_set_t own;
    bool known = sched_getaffinity(0, sizeof own, &own) == 0;
    pthread_mutex_lock(&lock);
    if (known) {
        CPU_OR(&allowed, &allowed, &own);
    }
    enrolled_thread *place = threads;
    enrolled_thread *end = threads + sizeof threads / sizeof threads[0];
    while (place < end && place->id != 0) {
        place++;
    }
    if (place < end && pthread_setspecific(key, place) == 0) {
        *place = self;
    } else {
        ended.workers_waited = NAN;
    }
    pthread_mutex_unlock(&lock);
    errno = error;
}

void waiting_finish(measurement *result) {
    pthread_mutex_lock(&lock);
    waiting_sums sums = ended;
    for (size_t i = 0; i < sizeof threads / sizeof threads[0]; i++) {
        if (threads[i].id != 0) {
            add_thread(&sums, &threads[i]);
        }
    }
    result->cpus = CPU_COUNT(&allowed);
    pthread_mutex_unlock(&lock);
    result->waited = sums.callers_lived > 0
                         ? sums.workers_waited +
                               sums.callers_waited * fmin(1, result->seconds / sums.callers_lived)
                         : NAN;
}
