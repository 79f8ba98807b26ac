#include "instrument/inprocess/checker/checker.h"

#include "instrument/inprocess/checker/state.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Workers add to the board's count this many at a time, so as not to fight over it. */
enum { FORKS_AT_ONCE = 1024 };

checker_state checker;
static problem unopened;

void checker_stop(board_stop why) {
    atomic_store_explicit(&checker.board->stop, why, memory_order_relaxed);
    _exit(WSF_EXIT_FAILURE);
}

void checker_count_forks(uint64_t forks) {
    if (atomic_fetch_add_explicit(&checker.board->forks, forks, memory_order_relaxed) + forks >
        checker.board->most_forks) {
        checker_stop(STOP_FORKS);
    }
}

/* ---- Without --races ---- */

static _Thread_local uint64_t uncounted_forks;

static void count_step(void *worker, const wsf_step *step) {
    (void)worker;
    if (step->event == WSF_EVENT_FORK && ++uncounted_forks == FORKS_AT_ONCE) {
        checker_count_forks(FORKS_AT_ONCE);
        uncounted_forks = 0;
    }
}

static void count_rest(void *worker, bool active) {
    (void)worker;
    if (!active) {
        checker_count_forks(uncounted_forks);
        uncounted_forks = 0;
    }
}

/* ---- Opening ---- */

static void exhausted(shortage what) {
    checker_stop(what == SHORT_OF_BUDGET   ? STOP_BUDGET
                 : what == SHORT_OF_STAMPS ? STOP_STRANDS
                                           : STOP_MEMORY);
}

#define POOL_OF(type) ((pool){.memory = &checker.memory, .item_size = sizeof(type)})

static void start(void) {
    const char *path = getenv(CHECK_VARIABLE);
    checker.board = board_open(path ? path : "", &unopened);
    if (!checker.board || !checker.board->races) {
        return;
    }
    checker.memory = (budget){.limit = checker.board->most_bytes, .exhausted = exhausted};
    checker.blocks = checker.counts = checker.written = checker.pairs = checker.modules =
        (map){.memory = &checker.memory};
    checker.visit_pool = POOL_OF(visit);
    checker.actor_pool = POOL_OF(actor);
    checker.frame_pool = POOL_OF(frame);
    checker.lock_pool = POOL_OF(held_lock);
    checker.block_pool = POOL_OF(block);
    checker.line_pool = POOL_OF(written_line);
    checker.pair_pool = POOL_OF(known_pair);
    checker.count_pool = POOL_OF(stamp_set);
    checker.races = budget_grow(&checker.memory, NULL, 0, sizeof *checker.races);
    detector_init(checker.races, &checker.memory, findings_add, NULL);
    threads_start();
}

static bool started(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start);
    return checker.board;
}

bool checker_lend_tap(void **user, size_t request) {
    if (request != TAP_REQUEST || !started() || !checker.races) {
        return false;
    }
    threads_lend_tap(user);
    return true;
}

const wsf_observer *checker_open(const char *path) {
    static const wsf_observer counter = {
        .version = WSF_OBSERVER_VERSION, .step = count_step, .worker_active = count_rest};
    (void)path;
    if (!started()) {
        fprintf(stderr, "wsf: %s; " CHECK_VARIABLE " is for `wsf check` to set\n", unopened.text);
        return NULL;
    }
    atomic_fetch_add_explicit(&checker.board->processes, 1, memory_order_relaxed);
    return checker.races ? &checker_race_hooks : &counter;
}
