/* A count that only grows, and that other threads can sleep on.
 *
 * Invariant: whoever has seen the count reach a value also sees all that was done before it did. No
 * lock is taken while nobody waits for the value reached. */
#ifndef INSTRUMENT_INPROCESS_REPLAY_PROGRESS_H
#define INSTRUMENT_INPROCESS_REPLAY_PROGRESS_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

typedef struct {
    _Atomic uint64_t count;
    _Atomic uint64_t least_awaited;
    pthread_mutex_t lock;
    pthread_cond_t reached;
} progress;

void progress_init(progress *self, uint64_t count);
void progress_add(progress *self, uint64_t more);
uint64_t progress_read(const progress *self);

/* Spins for up to `spin_ns`, and then sleeps. */
void progress_await(progress *self, uint64_t count, int64_t spin_ns);

#endif
