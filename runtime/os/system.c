#include "runtime/os/system.h"

#include <linux/futex.h>
#include <linux/membarrier.h>
#include <pthread.h>
#include <sched.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { TURNS_BEFORE_YIELD = 64 };
#define SECOND (1000 * WSF_MILLISECOND)

/* Relaxed throughout: a thread that is late to see a refusal meets it in its own call. */
static atomic_bool membarrier_works;

void wsf_spin(unsigned *turns) {
    if (++*turns % TURNS_BEFORE_YIELD == 0) {
        sched_yield();
    } else {
        wsf_relax();
    }
}

int64_t wsf_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND + now.tv_nsec;
}

void wsf_futex_wait(_Atomic uint32_t *word, uint32_t value, int64_t nanoseconds) {
    struct timespec limit = {.tv_sec = nanoseconds / SECOND, .tv_nsec = nanoseconds % SECOND};
    syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, value, nanoseconds == WSF_FOREVER ? NULL : &limit,
            NULL, 0);
}

void wsf_futex_wake(_Atomic uint32_t *word) {
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}

void wsf_fence_everyone_enable(void) {
    bool works = syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0) == 0 &&
                 syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0) == 0;
    atomic_store_explicit(&membarrier_works, works, memory_order_relaxed);
}

bool wsf_fence_everyone_works(void) {
    return atomic_load_explicit(&membarrier_works, memory_order_relaxed);
}

bool wsf_fence_everyone(void) {
    if (wsf_fence_everyone_works() &&
        syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0) == 0) {
        return true;
    }
    atomic_store_explicit(&membarrier_works, false, memory_order_relaxed);
    return false;
}

static pthread_mutex_t supplies = PTHREAD_MUTEX_INITIALIZER;

void wsf_process_lock(void) {
    pthread_mutex_lock(&supplies);
}

void wsf_process_unlock(void) {
    pthread_mutex_unlock(&supplies);
}
