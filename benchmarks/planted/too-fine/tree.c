/* A recursion that forks all the way down to leaves of a few instructions. The cure is a cut-off.
 */
#include "../work.h"

#include <stdio.h>
#include <wsf.h>

enum { DEPTH = 18 };

#ifdef CURED
enum { CUTOFF = 10 };
#else
enum { CUTOFF = 0 };
#endif

typedef struct {
    uint64_t seed;
    int depth;
} node;

static uint64_t sum_serially(uint64_t seed, int depth) {
    return depth == 0 ? scramble(seed, 4)
                      : sum_serially(2 * seed, depth - 1) + sum_serially(2 * seed + 1, depth - 1);
}

static void *sum(void *argument) {
    const node *self = argument;
    if (self->depth <= CUTOFF) {
        return (void *)(uintptr_t)sum_serially(self->seed, self->depth);
    }
    node left = {2 * self->seed, self->depth - 1};
    node right = {2 * self->seed + 1, self->depth - 1};
    wsf_future future = wsf_fork(sum, &left); /* planted */
    uintptr_t total = (uintptr_t)sum(&right);
    return (void *)(total + (uintptr_t)wsf_touch(future));
}

int main(void) {
    void *total = NULL;
    int error = wsf_run(sum, &(node){1, DEPTH}, &total);
    printf("%p\n", total);
    return error;
}
