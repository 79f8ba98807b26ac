#include "instrument/inprocess/replay/progress.h"

#include <stdbool.h>
#include <time.h>

void progress_init(progress *self, uint64_t count) {
    atomic_init(&self->count, count);
    atomic_init(&self->least_awaited, UINT64_MAX);
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->reached, NULL);
}

/* Sequentially consistent, here and in sleep_until: each side writes one word and then reads the
 * other's, so either the sleeper sees the count or the counter sees the sleeper. */
void progress_add(progress *self, uint64_t more) {
    uint64_t count = atomic_fetch_add_explicit(&self->count, more, memory_order_seq_cst) + more;
    if (count >= atomic_load_explicit(&self->least_awaited, memory_order_seq_cst)) {
        pthread_mutex_lock(&self->lock);
        atomic_store_explicit(&self->least_awaited, UINT64_MAX, memory_order_seq_cst);
        pthread_cond_broadcast(&self->reached);
        pthread_mutex_unlock(&self->lock);
    }
}

uint64_t progress_read(const progress *self) {
    return atomic_load_explicit(&self->count, memory_order_seq_cst);
}

static int64_t now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static void sleep_until(progress *self, uint64_t count) {
    pthread_mutex_lock(&self->lock);
    while (true) {
        if (count < atomic_load_explicit(&self->least_awaited, memory_order_relaxed)) {
            atomic_store_explicit(&self->least_awaited, count, memory_order_seq_cst);
        }
        if (progress_read(self) >= count) {
            break;
        }
        pthread_cond_wait(&self->reached, &self->lock);
    }
    pthread_mutex_unlock(&self->lock);
}

void progress_await(progress *self, uint64_t count, int64_t spin_ns) {
    if (progress_read(self) >= count) {
        return;
    }
    int64_t deadline = now_ns() + spin_ns;
    while (progress_read(self) < count) {
        if (now_ns() >= deadline) {
            sleep_until(self, count);
        }
    }
}
