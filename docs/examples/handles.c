/* The core API. A handle is a value: here each future is given the one forked before it, and
 * touches it. That is not fork-join, but it is single-touch. */
#include <stdio.h>
#include <wsf.h>

enum { STEPS = 10 };

typedef struct {
    wsf_future before; /* gives the total of the earlier steps */
    long number;
} step;

static void *nothing(void *arg) {
    return arg;
}

static void *add_square(void *arg) {
    const step *own = arg;
    long square = own->number * own->number; /* in parallel with the other steps */
    return (void *)((intptr_t)wsf_touch(own->before) + square);
}

static void *root(void *arg) {
    step steps[STEPS];
    wsf_future last = wsf_fork(nothing, arg);
    for (int i = 0; i < STEPS; i++) {
        steps[i] = (step){last, i + 1};
        last = wsf_fork(add_square, &steps[i]);
    }
    return wsf_touch(last);
}

int main(void) {
    void *total = NULL;
    int error = wsf_run(root, NULL, &total);
    printf("1 + 4 + ... + 100 = %ld\n", (long)(intptr_t)total);
    return error || (intptr_t)total != 385;
}
