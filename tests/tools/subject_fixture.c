/* A user's program for the debugging tools: `correct`, or with the fault that its argument names.
 */
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wsf.h>

enum { LEAVES = 256, READERS = 8 };

typedef struct {
    long words[20];
} large;

static long cells[LEAVES];

/* Passes data through the stack, the heap, a global, a small frame and a large one. */
WSF_TASK(large, fill, size_t, begin, size_t, end, const long *, step) {
    if (end - begin == 1) {
        cells[begin] += *step;
        sched_yield();
        return (large){.words[19] = cells[begin]};
    }
    long *copy = malloc(sizeof *copy);
    long local = *copy = *step;
    fill_future left = fill_fork(begin, (begin + end) / 2, copy);
    large sum = fill((begin + end) / 2, end, &local);
    sum.words[19] += fill_touch(left).words[19];
    free(copy);
    return sum;
}

WSF_TASK(long, read_promised, wsf_future, promise) {
    return *(long *)wsf_get(promise);
}

static void *add_one(void *cell) {
    ++*(long *)cell;
    return NULL;
}

static void *leave_futures_open(void *unused) {
    for (size_t i = 0; i < LEAVES; i++) {
        wsf_fork(add_one, &cells[i]);
    }
    return unused;
}

static atomic_int arrived, added;

/* Relaxed, so that it orders nothing. */
static void await_count(atomic_int *counter, int goal) {
    while (atomic_load_explicit(counter, memory_order_relaxed) < goal) {
        sched_yield();
    }
}

/* Two of these run on two workers at once. They take turns, because ThreadSanitizer updates its own
 * records without a lock, and can miss two accesses that come in the same instant. */
static void *add_in_turn(void *cell) {
    int turn = atomic_fetch_add_explicit(&arrived, 1, memory_order_relaxed);
    await_count(&arrived, 2);
    await_count(&added, turn);
    add_one(cell);
    atomic_fetch_add_explicit(&added, 1, memory_order_relaxed);
    await_count(&added, 2);
    return NULL;
}

static void add_on_two_workers(long *first, long *second) {
    wsf_future a = wsf_fork(add_in_turn, first);
    wsf_future b = wsf_fork(add_in_turn, second);
    wsf_touch(b);
    wsf_touch(a);
}

static void *correct(void *unused) {
    wsf_future promise = wsf_promise();
    read_promised_future readers[READERS];
    add_on_two_workers(&cells[0], &cells[1]);
    for (size_t i = 0; i < READERS; i++) {
        readers[i] = read_promised_fork(promise);
    }
    long total = 0;
    for (long step = 1; step <= 4; step++) {
        wsf_run(leave_futures_open, NULL, NULL);
        total = fill(0, LEAVES, &step).words[19];
    }
    wsf_fulfill(promise, &total);
    long sum = 0;
    for (size_t i = 0; i < READERS; i++) {
        sum += read_promised_touch(readers[i]);
    }
    printf("%ld\n", sum / READERS);
    return unused;
}

static void *race(void *unused) {
    add_on_two_workers(&cells[0], &cells[0]);
    return unused;
}

static __attribute__((noinline)) void *overrun_in_a_future(void *array) {
    volatile size_t beyond = 4;
    ((volatile long *)array)[beyond] = 1;
    return NULL;
}

static void *overrun_stack(void *unused) {
    long array[4];
    wsf_touch(wsf_fork(overrun_in_a_future, array));
    return unused;
}

static void *overrun_heap(void *unused) {
    long *array = calloc(4, sizeof *array);
    wsf_touch(wsf_fork(overrun_in_a_future, array));
    free(array);
    return unused;
}

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        wsf_fn root;
    } modes[] = {
        {"correct", correct}, {"race", race}, {"stack", overrun_stack}, {"heap", overrun_heap}};
    for (size_t i = 0; argc == 2 && i < sizeof modes / sizeof *modes; i++) {
        if (strcmp(argv[1], modes[i].name) == 0) {
            return wsf_run(modes[i].root, NULL, NULL);
        }
    }
    return 2;
}
