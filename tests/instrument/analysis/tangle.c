/* Threads take turns at random, and may touch any value that has been made. The seed also sets how
 * often they break each habit of a structured program. */
#include "tests/instrument/analysis/tangle.h"

#include "tests/support/basics/random.h"
#include "tests/support/dags/builder.h"

#include <check.h>

enum { MOST_VALUES = 64, NOBODY = -1 };

/* A thread, or a promise. Sets of values are bit masks. */
typedef struct {
    dag_handle handle;
    int caller;     /* who waits for its run; NOBODY in the outermost */
    uint64_t knows; /* the values whose handles have reached it along edges */
    uint64_t owns;  /* its children and their promises */
    int parent;
} value;

typedef struct {
    dag_builder *builder;
    uint64_t random;
    value values[MOST_VALUES];
    int count;
    uint64_t running, calling, ready, touched;
    uint32_t stray, again, promises, runs; /* chances in a hundred */
    bool local;
} tangle;

static uint64_t bit(int index) {
    return UINT64_C(1) << index;
}

static bool chance(tangle *self, uint32_t percent) {
    return random_below(&self->random, 100) < percent;
}

static int pick(tangle *self, uint64_t set) {
    if (set == 0) {
        return NOBODY;
    }
    for (uint32_t skip = random_below(&self->random, __builtin_popcountll(set)); skip > 0; skip--) {
        set &= set - 1;
    }
    return __builtin_ctzll(set);
}

static void spawn(tangle *self, int thread) {
    value *parent = &self->values[thread];
    int child = self->count++;
    bool nested = chance(self, self->runs);
    dag_handle handle = (nested ? dag_build_run : dag_build_fork)(self->builder, parent->handle);
    self->values[child] = (value){handle, nested ? thread : parent->caller, parent->knows, 0,
                                  nested ? NOBODY : thread};
    self->running |= bit(child);
    if (nested) {
        self->calling |= bit(thread);
    } else {
        parent->knows |= bit(child);
        parent->owns |= bit(child);
    }
}

static void fulfill(tangle *self, int thread) {
    value *maker = &self->values[thread];
    int promise = self->count++;
    self->values[promise] =
        (value){.handle = dag_build_promise(self->builder), .knows = maker->knows};
    dag_build_fulfill(self->builder, maker->handle, self->values[promise].handle);
    self->ready |= bit(promise);
    maker->knows |= bit(promise);
    if (maker->parent != NOBODY) {
        self->values[maker->parent].knows |= bit(promise);
        self->values[maker->parent].owns |= bit(promise);
    }
}

static void touch(tangle *self, int thread) {
    value *toucher = &self->values[thread];
    uint64_t choices = self->ready;
    if (!chance(self, self->stray)) {
        choices &= self->local ? toucher->owns : toucher->knows;
    }
    int source = pick(self, chance(self, self->again) ? choices : choices & ~self->touched);
    if (source != NOBODY) {
        dag_build_get(self->builder, toucher->handle, self->values[source].handle);
        toucher->knows |= self->values[source].knows;
        self->touched |= bit(source);
    }
}

static void end(tangle *self, int thread) {
    int caller = self->values[thread].caller;
    self->running &= ~bit(thread);
    self->ready |= self->values[thread].parent == NOBODY ? 0 : bit(thread);
    uint64_t learnt = 0;
    for (int other = 0; other < self->count; other++) {
        if (self->values[other].caller == caller && (self->running & bit(other))) {
            return;
        }
        learnt |= self->values[other].caller == caller ? self->values[other].knows : 0;
    }
    if (caller != NOBODY) {
        self->calling &= ~bit(caller);
        self->values[caller].knows |= learnt;
    }
}

dag tangle_generate(uint64_t seed) {
    tangle self = {.builder = dag_build_begin(), .random = seed, .count = 1, .running = 1};
    self.stray = chance(&self, 50) ? 0 : 1 + random_below(&self.random, 40);
    self.again = chance(&self, 50) ? 0 : 40;
    self.promises = chance(&self, 60) ? 0 : 15;
    self.runs = chance(&self, 70) ? 0 : 20;
    self.local = chance(&self, 25);
    int size = 3 + (int)random_below(&self.random, chance(&self, 70) ? 8 : MOST_VALUES - 3);
    self.values[0] = (value){dag_build_root(self.builder), NOBODY, 0, 0, NOBODY};
    while (self.running) {
        int thread = pick(&self, self.running & ~self.calling);
        dag_build_time(self.builder, self.values[thread].handle, chance(&self, 10) ? 100 : 1);
        if (self.count < size && chance(&self, 30)) {
            spawn(&self, thread);
        } else if (self.count < size && chance(&self, self.promises)) {
            fulfill(&self, thread);
        } else if (chance(&self, thread == 0 ? 97 : 70)) {
            touch(&self, thread);
        } else {
            end(&self, thread);
        }
    }
    dag graph;
    problem why;
    ck_assert_msg(dag_build_finish(self.builder, &graph, &why), "%s", why.text);
    dag_build_free(self.builder);
    return graph;
}
