#include "tests/support/crowd.h"

#include "tests/support/tasks.h"

#include <pthread.h>

typedef struct {
    void (*turn)(void);
    pthread_barrier_t everyone;
    pthread_mutex_t floor;
} meeting;

static void *attend(void *argument) {
    meeting *all = argument;
    pthread_barrier_wait(&all->everyone);
    pthread_mutex_lock(&all->floor);
    all->turn();
    pthread_mutex_unlock(&all->floor);
    pthread_barrier_wait(&all->everyone);
    return NULL;
}

void crowd_take_turns(void (*turn)(void)) {
    meeting all = {.turn = turn, .floor = PTHREAD_MUTEX_INITIALIZER};
    int guests = wsf_worker_count() - 1;
    expect(guests >= 0 && pthread_barrier_init(&all.everyone, NULL, (unsigned)guests + 1) == 0);
    wsf_future futures[guests + 1];
    for (int i = 0; i < guests; i++) {
        futures[i] = wsf_fork(attend, &all);
    }
    attend(&all);
    for (int i = 0; i < guests; i++) {
        wsf_touch(futures[i]);
    }
    pthread_barrier_destroy(&all.everyone);
}

typedef struct {
    int depth;
    void (*at_bottom)(void);
} descent;

static void *descend(void *argument) {
    const descent *left = argument;
    if (left->depth > 0) {
        /* A get, since parent-first would call a future that is touched. */
        wsf_future next = wsf_fork(descend, &(descent){left->depth - 1, left->at_bottom});
        wsf_get(next);
        wsf_release(next);
    } else if (left->at_bottom) {
        left->at_bottom();
    }
    return NULL;
}

void crowd_descend(int depth, void (*at_bottom)(void)) {
    descend(&(descent){depth, at_bottom});
}
