#include "runtime/process.h"

#include "runtime/overflow.h"
#include "runtime/plugin.h"
#include "runtime/worker.h"

static pthread_mutex_t supplies = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t starting = PTHREAD_MUTEX_INITIALIZER;
static unsigned generation = 1; /* written only while the process has one thread */

void wsf_process_lock(void) {
    pthread_mutex_lock(&supplies);
}

void wsf_process_unlock(void) {
    pthread_mutex_unlock(&supplies);
}

static void before_fork(void) {
    pthread_mutex_lock(&starting);
    pthread_mutex_lock(&supplies);
}

static void after_fork(void) {
    pthread_mutex_unlock(&supplies);
    pthread_mutex_unlock(&starting);
}

static void after_fork_in_child(void) {
    const wsf_runtime *runtime = wsf_worker_here()->runtime;
    /* A task called fork(): the child is no task, and should not be left on one CPU. */
    if (runtime && runtime->settings.config.pin == WSF_PIN_CORES) {
        wsf_affinity_set(&runtime->allowed);
    }
    wsf_worker_set_here(&wsf_outside);
    wsf_plugin_forget();
    generation++;
    after_fork();
}

static void set_up(void) {
    wsf_overflow_install();
    pthread_atfork(before_fork, after_fork, after_fork_in_child);
}

void wsf_process_lock_start(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_up);
    pthread_mutex_lock(&starting);
}

void wsf_process_unlock_start(void) {
    pthread_mutex_unlock(&starting);
}

unsigned wsf_process_generation(void) {
    return generation;
}
