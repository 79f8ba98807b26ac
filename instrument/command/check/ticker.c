#include "instrument/command/check/ticker.h"

#include "instrument/base/io/number.h"
#include "instrument/base/signals.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define WIPE "\r\033[K"

enum { PERIOD_NS = 200000000, SECOND_NS = 1000000000 };

static number_text count_of(const _Atomic uint64_t *counter) {
    return number_brief((double)atomic_load_explicit(counter, memory_order_relaxed));
}

static void show(const check_board *board) {
    if (board->races) {
        bool found = atomic_load_explicit(&board->race_count, memory_order_relaxed) > 0;
        fprintf(stderr, WIPE "checking: %s forks, %s accesses, %s so far ",
                count_of(&board->forks).text, count_of(&board->accesses).text,
                found ? "races" : "no race");
    } else {
        fprintf(stderr, WIPE "checking: %s forks ", count_of(&board->forks).text);
    }
}

static void *tick(void *argument) {
    ticker *self = argument;
    struct timespec next;
    do {
        show(self->board);
        clock_gettime(CLOCK_MONOTONIC, &next);
        next.tv_sec += (next.tv_nsec + PERIOD_NS) / SECOND_NS;
        next.tv_nsec = (next.tv_nsec + PERIOD_NS) % SECOND_NS;
    } while (sem_clockwait(&self->stop, CLOCK_MONOTONIC, &next) != 0);
    fputs(WIPE, stderr);
    return NULL;
}

void ticker_start(ticker *self, const check_board *board) {
    *self = (ticker){.board = board};
    if (isatty(STDERR_FILENO) && sem_init(&self->stop, 0, 0) == 0) {
        sigset_t before = signals_hold(); /* they are for the thread that waits for the program */
        self->running = pthread_create(&self->thread, NULL, tick, self) == 0;
        signals_allow(&before);
    }
}

void ticker_stop(ticker *self) {
    if (self->running) {
        sem_post(&self->stop);
        pthread_join(self->thread, NULL);
    }
}
