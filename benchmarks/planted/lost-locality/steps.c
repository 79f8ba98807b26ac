/* Each step forks to update two independent halves of the data. The thief tends to finish last and
 * so makes the next fork, and the halves change cores. The cure takes each half through all its
 * steps in one task. */
#include "ring.h"

#include <stdio.h>
#include <wsf.h>

#ifdef CURED
enum { FORKS = 1, STEPS_A_FORK = 500 };
#else
enum { FORKS = 500, STEPS_A_FORK = 1 };
#endif

static ring halves[2];

static void *update(void *half) {
    for (int step = 0; step < STEPS_A_FORK; step++) {
        ring_update(half);
    }
    return NULL;
}

static void *root(void *unused) {
    for (int i = 0; i < FORKS; i++) {
        wsf_future first = wsf_fork(update, &halves[0]); /* planted */
        update(&halves[1]);
        wsf_touch(first);
    }
    return unused;
}

int main(void) {
    ring_link(&halves[0]);
    ring_link(&halves[1]);
    int error = wsf_run(root, NULL, NULL);
    printf("%llx\n", (unsigned long long)halves[1].nodes[0].weights[0]);
    return error;
}
