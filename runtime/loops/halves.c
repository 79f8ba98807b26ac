#include "runtime/loops/halves.h"

#include "runtime/scheduler/spawn.h"
#include "runtime/worker/exceptions.h"

#include <stdlib.h>
#include <string.h>

enum { DEFAULT_PIECES = 2048, SMALL_VALUE = 128, VALUE_ALIGNMENT = 64 };

/* A parallel for has `body`; a reduce has `fold`, `combine`, `identity` and `size`. */
typedef struct {
    wsf_range_fn body;
    wsf_fold_fn fold;
    wsf_combine_fn combine;
    const void *identity;
    size_t size;
    size_t grain;
    void *context;
    const void *site;
} loop;

typedef struct {
    wsf_child child; /* if this half is the future */
    const loop *loop;
    size_t begin, end;
    void *value;
} range;

WSF_INLINE_ void run_beside(wsf_fn fn, range *forked, range *called, const loop *job) {
    wsf_spawn_at(&forked->child, fn, job->site);
    fn(called);
    if (wsf_sync_at(&forked->child, job->site)) {
        fn(forked);
    }
}

/* Runs fn(lower) and fn(upper), one of them as a future. */
WSF_INLINE_ void run_both(wsf_fn fn, range *lower, range *upper, const loop *job) {
    if (wsf_worker_here()->fork_rule == WSF_FORK_PUSHES_FUTURE) {
        run_beside(fn, upper, lower, job);
    } else {
        run_beside(fn, lower, upper, job);
    }
}

/* Leaves `child` to the spawn. */
WSF_INLINE_ void set_range(range *part, const loop *job, size_t begin, size_t end, void *value) {
    part->loop = job;
    part->begin = begin;
    part->end = end;
    part->value = value;
}

static size_t middle_of(const range *whole) {
    return whole->begin + (whole->end - whole->begin) / 2;
}

static void *for_range(void *argument);

/* Apart, so that a piece does not pay for this frame. */
static __attribute__((noinline)) void for_halves(const range *whole) {
    range lower;
    range upper;
    set_range(&lower, whole->loop, whole->begin, middle_of(whole), NULL);
    set_range(&upper, whole->loop, lower.end, whole->end, NULL);
    run_both(for_range, &lower, &upper, whole->loop);
}

static inline void *for_range(void *argument) {
    const range *whole = argument;
    const loop *job = whole->loop;
    if (whole->end - whole->begin <= job->grain) {
        job->body(whole->begin, whole->end, job->context);
    } else {
        for_halves(whole);
    }
    return NULL;
}

void wsf_halves_for(size_t begin, size_t end, size_t grain, wsf_range_fn body, void *context,
                    const void *site) {
    loop job = {.body = body, .grain = grain, .context = context, .site = site};
    for_range(&(range){.loop = &job, .begin = begin, .end = end});
}

/* Room for one accumulator: on the stack if it is small. */
typedef struct {
    _Alignas(VALUE_ALIGNMENT) unsigned char small[SMALL_VALUE];
} value_room;

static inline void *copy_value(value_room *room, const void *value, size_t size) {
    if (size == sizeof(uint64_t)) {
        return memcpy(room->small, value, sizeof(uint64_t)); /* the commonest, without a call */
    }
    size_t rounded = (size + VALUE_ALIGNMENT - 1) / VALUE_ALIGNMENT * VALUE_ALIGNMENT;
    void *copy = size <= SMALL_VALUE ? room->small : aligned_alloc(VALUE_ALIGNMENT, rounded);
    return copy ? memcpy(copy, value, size) : NULL;
}

static void free_value(value_room *room, void *value) {
    if (value != room->small) {
        free(value);
    }
}

static void *reduce_range(void *argument);

static __attribute__((noinline)) void reduce_halves(const range *whole) {
    const loop *job = whole->loop;
    value_room room;
    range lower;
    range upper;
    set_range(&lower, job, whole->begin, middle_of(whole), whole->value);
    set_range(&upper, job, lower.end, whole->end, copy_value(&room, job->identity, job->size));
    if (!upper.value) {
        wsf_fail_out_of_memory("the accumulators of wsf_reduce");
    }
    run_both(reduce_range, &lower, &upper, job);
    job->combine(lower.value, upper.value, job->context);
    free_value(&room, upper.value);
}

static inline void *reduce_range(void *argument) {
    const range *whole = argument;
    const loop *job = whole->loop;
    if (whole->end - whole->begin <= job->grain) {
        job->fold(whole->begin, whole->end, whole->value, job->context);
    } else {
        reduce_halves(whole);
    }
    return NULL;
}

static int run_loop(wsf_fn run_range, loop *job, size_t begin, size_t end, void *value) {
    if (begin >= end) {
        return WSF_OK;
    }
    if (job->grain == 0) {
        job->grain = (end - begin - 1) / DEFAULT_PIECES + 1;
    }
    range whole = {.loop = job, .begin = begin, .end = end, .value = value};
    if (!wsf_worker_here()->runtime) {
        return wsf_run(run_range, &whole, NULL);
    }
    wsf_call_apart(wsf_worker_here(), run_range, &whole);
    return WSF_OK;
}

int(wsf_for)(size_t begin, size_t end, size_t grain, wsf_range_fn body, void *context) {
    loop job = {
        .body = body, .grain = grain, .context = context, .site = __builtin_return_address(0)};
    return body ? run_loop(for_range, &job, begin, end, NULL) : WSF_EINVAL;
}

int(wsf_reduce)(size_t begin, size_t end, size_t grain, void *value, size_t size, wsf_fold_fn fold,
                wsf_combine_fn combine, void *context) {
    if (!value || size == 0 || size > PTRDIFF_MAX || !fold || !combine) {
        return WSF_EINVAL;
    }
    value_room room;
    void *identity = copy_value(&room, value, size);
    if (!identity) {
        return WSF_ENOMEM;
    }
    loop job = {.fold = fold,
                .combine = combine,
                .identity = identity,
                .size = size,
                .grain = grain,
                .context = context,
                .site = __builtin_return_address(0)};
    int error = run_loop(reduce_range, &job, begin, end, value);
    free_value(&room, identity);
    return error;
}
