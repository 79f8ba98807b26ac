/* One line on a terminal that says how far a checked program has got.
 *
 * Invariant: nothing is written unless standard error is a terminal, and the line is wiped. */
#ifndef INSTRUMENT_COMMAND_CHECK_TICKER_H
#define INSTRUMENT_COMMAND_CHECK_TICKER_H

#include "instrument/trace/check/board.h"

#include <pthread.h>
#include <semaphore.h>

typedef struct {
    const check_board *board;
    pthread_t thread;
    sem_t stop;
    bool running;
} ticker;

/* If it cannot start, the check goes on without it. */
void ticker_start(ticker *self, const check_board *board);
void ticker_stop(ticker *self);

#endif
