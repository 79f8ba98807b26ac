#include "tests/support/programs/loops.h"

#include "tests/support/basics/random.h"

#include <stdatomic.h>
#include <wsf.h>

enum { LONGEST = 200, DEEPEST = 2 };

typedef enum { PLAIN, UNEVEN, FORKING, SUSPENDING, RELEASING, NESTING, KINDS } body_kind;

typedef struct {
    uint64_t seed;
    body_kind kind;
    int depth;
    size_t begin;
    atomic_bool *faulty;
    unsigned char visits[LONGEST]; /* plain, so that ThreadSanitizer checks the loop's ordering */
} random_loop;

static void run_loop(uint64_t seed, int depth, atomic_bool *faulty);

static void *nothing(void *unused) {
    return unused;
}

static void *fulfill(void *promise) {
    wsf_fulfill(*(wsf_future *)promise, NULL);
    return NULL;
}

static void *await(void *promise) {
    return wsf_touch(*(wsf_future *)promise);
}

/* Whichever future the policy runs first, or else the caller, has to wait. */
static void suspend(void) {
    wsf_future promise = wsf_promise();
    wsf_future waiter = wsf_fork(await, &promise);
    wsf_future giver = wsf_fork(fulfill, &promise);
    wsf_touch(waiter);
    wsf_touch(giver);
}

static void visit(random_loop *loop, size_t index) {
    uint64_t random = random_mix(loop->seed + index);
    if (loop->kind == UNEVEN) {
        for (uint32_t turns = random_below(&random, 8) ? 0 : 5000; turns > 0; turns--) {
            __asm__ __volatile__("");
        }
    } else if (loop->kind == FORKING) {
        wsf_touch(wsf_fork(nothing, NULL));
    } else if (loop->kind == SUSPENDING) {
        suspend();
    } else if (loop->kind == RELEASING) {
        wsf_release(wsf_fork(nothing, NULL));
    } else if (loop->kind == NESTING && loop->depth < DEEPEST && random_below(&random, 8) == 0) {
        run_loop(random, loop->depth + 1, loop->faulty);
    }
    loop->visits[index]++;
}

static void body(size_t begin, size_t end, void *context) {
    random_loop *loop = context;
    if (begin >= end || begin < loop->begin || end - loop->begin > LONGEST) {
        atomic_store(loop->faulty, true);
        return;
    }
    for (size_t i = begin; i < end; i++) {
        visit(loop, i - loop->begin);
    }
}

static void run_loop(uint64_t seed, int depth, atomic_bool *faulty) {
    uint64_t random = seed;
    size_t count = random_below(&random, random_below(&random, 2) ? 12 : LONGEST + 1);
    random_loop loop = {.seed = seed, .depth = depth, .faulty = faulty};
    loop.kind = random_below(&random, 2) ? PLAIN : (body_kind)random_below(&random, KINDS);
    loop.begin = random_below(&random, 2) ? 0 : SIZE_MAX - count;
    bool held = wsf_loop(loop.begin, loop.begin + count, body, &loop) == WSF_OK;
    for (size_t i = 0; i < LONGEST; i++) {
        held &= loop.visits[i] == (i < count);
    }
    if (!held) {
        atomic_store(faulty, true);
    }
}

bool random_loops_hold(uint64_t seed, int count) {
    atomic_bool faulty = false;
    for (int i = 0; i < count; i++) {
        run_loop(random_mix(seed) + (uint64_t)i, 0, &faulty);
    }
    return !atomic_load(&faulty);
}
