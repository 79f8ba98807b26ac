#include "tests/support/programs/feeders.h"

#include "tests/support/basics/allocate.h"
#include "tests/support/basics/random.h"

#include <pthread.h>
#include <sched.h>
#include <unistd.h>
#include <wsf.h>

enum { FEEDERS = 2, READERS = 3 };
enum { TOUCHED, SHARED, NESTED, RELEASED, LEFT_OPEN, USES };

typedef struct feast feast;

typedef struct {
    feast *whole;
    wsf_future promise;
    bool written; /* plainly, before the fulfill */
} dish;

struct feast {
    uint64_t seed;
    uint32_t count;
    dish *dishes;
    wsf_future done[FEEDERS];
    pthread_t threads[FEEDERS];
    atomic_uint feeders_started, promised, reads_owed;
};

static void *feed(void *argument) {
    feast *self = argument;
    unsigned own = atomic_fetch_add(&self->feeders_started, 1);
    uint64_t random = self->seed + own + 1;
    for (uint32_t i = own; i < self->count; i += FEEDERS) {
        while (atomic_load(&self->promised) <= i) {
            sched_yield();
        }
        /* Now and then, long enough for the workers to fall asleep. */
        if (random_below(&random, 32) == 0) {
            usleep(random_below(&random, 500));
        }
        self->dishes[i].written = true;
        wsf_fulfill(self->dishes[i].promise, &self->dishes[i]);
    }
    wsf_fulfill(self->done[own], NULL);
    return NULL;
}

static void *check_value(dish *expected, const void *value) {
    atomic_fetch_sub(&expected->whole->reads_owed, value == expected && expected->written);
    return NULL;
}

static void *touch_dish(void *own) {
    return check_value(own, wsf_touch(((dish *)own)->promise));
}

static void *get_dish(void *own) {
    return check_value(own, wsf_get(((dish *)own)->promise));
}

static void *touch_in_nested_run(void *own) {
    wsf_run(touch_dish, own, NULL);
    return NULL;
}

static void consume(dish *own, uint32_t use) {
    int readers = use == SHARED ? READERS : use == TOUCHED || use == NESTED;
    atomic_fetch_add(&own->whole->reads_owed, (unsigned)readers);
    for (int i = 0; i < readers; i++) {
        wsf_release(wsf_fork(use == SHARED    ? get_dish
                             : use == TOUCHED ? touch_dish
                                              : touch_in_nested_run,
                             own));
    }
    if (use == RELEASED) {
        wsf_release(own->promise);
    }
}

static void *host(void *argument) {
    feast *self = argument;
    uint64_t random = self->seed;
    for (int i = 0; i < FEEDERS; i++) {
        self->done[i] = wsf_promise();
    }
    for (int i = 0; i < FEEDERS; i++) {
        if (pthread_create(&self->threads[i], NULL, feed, self) != 0) {
            abort();
        }
    }
    for (uint32_t i = 0; i < self->count; i++) {
        self->dishes[i] = (dish){.whole = self, .promise = wsf_promise()};
        atomic_store(&self->promised, i + 1);
        consume(&self->dishes[i], random_below(&random, USES));
    }
    for (int i = 0; i < FEEDERS; i++) {
        wsf_touch(self->done[i]);
    }
    return NULL;
}

bool random_feeders_hold(uint64_t seed, uint32_t promises) {
    feast self = {
        .seed = seed, .count = promises, .dishes = allocate_zeroed(promises, sizeof(dish))};
    bool ran = wsf_run(host, &self, NULL) == WSF_OK;
    for (int i = 0; ran && i < FEEDERS; i++) {
        pthread_join(self.threads[i], NULL);
    }
    free(self.dishes);
    return ran && atomic_load(&self.reads_owed) == 0;
}
