/* Seeded random programs of n futures in the two classes that the paper bounds from above.
 *
 * Single-touch: a thread hands some of the handles it holds to each thread that it forks.
 * Local-touch: a thread gives each thread that it forks some promises to fulfill, and keeps them.
 * In both, a thread ends its handles in a random order. */
#include "benchmarks/paper/programs/blocks.h"
#include "benchmarks/paper/programs/draw.h"
#include "benchmarks/paper/programs/programs.h"

#include <stdlib.h>

enum { MOST_HELD = 12, MOST_PASSED = 3 };

typedef struct {
    bool local_touch;
    uint64_t seed;
    size_t futures; /* still to be forked by this thread and its descendants */
    size_t held_count;
    wsf_future held[MOST_HELD];
    size_t owed_count;
    wsf_future owed[MOST_PASSED];
} thread;

static void *run_thread(void *argument);

static wsf_future take_held(thread *self) {
    size_t chosen = draw_below(&self->seed, self->held_count);
    wsf_future future = self->held[chosen];
    self->held[chosen] = self->held[--self->held_count];
    return future;
}

static void fork_thread(thread *self) {
    thread *child = allocate_cleared(1, sizeof *child);
    child->local_touch = self->local_touch;
    child->seed = draw(&self->seed);
    child->futures = draw_below(&self->seed, self->futures / 2 + 1);
    self->futures -= child->futures + 1;
    for (size_t i = draw_below(&self->seed, MOST_PASSED + 1); i > 0; i--) {
        if (self->local_touch) {
            wsf_future promise = wsf_promise();
            child->owed[child->owed_count++] = promise;
            self->held[self->held_count++] = promise;
        } else if (self->held_count > 0) {
            child->held[child->held_count++] = take_held(self);
        }
    }
    wsf_future future = wsf_fork(run_thread, child);
    self->held[self->held_count++] = future;
}

static void end_handle(thread *self) {
    wsf_future future = take_held(self);
    if (draw_below(&self->seed, 100) < size.untouched) {
        wsf_release(future);
    } else {
        wsf_touch(future);
    }
}

static void *run_thread(void *argument) {
    thread *self = argument;
    while (self->futures > 0 || self->held_count > 0 || self->owed_count > 0) {
        size_t first = 1 + draw_below(&self->seed, size.lines + 1);
        blocks_read(first, 1 + draw_below(&self->seed, size.lines + 1));

        size_t choice = draw_below(&self->seed, 4);
        if (choice < 2 && self->futures > 0 && self->held_count + MOST_PASSED < MOST_HELD) {
            fork_thread(self);
        } else if (choice == 2 && self->owed_count > 0) {
            wsf_fulfill(self->owed[--self->owed_count], NULL);
        } else if (choice == 3 && self->held_count > 0) {
            end_handle(self);
        }
    }
    free(self);
    return NULL;
}

static void run_root(bool local_touch) {
    thread *root = allocate_cleared(1, sizeof *root);
    root->local_touch = local_touch;
    root->seed = size.seed;
    root->futures = size.n;
    run_thread(root);
}

void *random_single_touch(void *unused) {
    run_root(false);
    return unused;
}

void *random_local_touch(void *unused) {
    run_root(true);
    return unused;
}
