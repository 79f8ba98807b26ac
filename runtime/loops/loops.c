/* wsf_for and wsf_reduce: fork-join over halves of a range, charged to the caller's line. */
#include "runtime/scheduler/scheduler.h"

#include <stdlib.h>
#include <string.h>

enum { DEFAULT_PIECES = 2048, SMALL_VALUE = 128, VALUE_ALIGNMENT = 64 };

/* A parallel for has `body`; a reduce has the rest. */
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
    const loop *loop;
    size_t begin, end;
    void *value;
} piece;

/* Room for one accumulator: on the stack if it is small. */
typedef struct {
    _Alignas(VALUE_ALIGNMENT) unsigned char small[SMALL_VALUE];
} value_room;

static void *copy_value(value_room *room, const void *value, size_t size) {
    size_t rounded = (size + VALUE_ALIGNMENT - 1) / VALUE_ALIGNMENT * VALUE_ALIGNMENT;
    void *copy = size <= SMALL_VALUE ? room->small : aligned_alloc(VALUE_ALIGNMENT, rounded);
    return copy && size ? memcpy(copy, value, size) : copy;
}

static void free_value(value_room *room, void *value) {
    if (value != room->small) {
        free(value);
    }
}

static void *run_piece(void *argument) {
    const piece *whole = argument;
    const loop *job = whole->loop;
    if (whole->end - whole->begin <= job->grain) {
        if (job->body) {
            job->body(whole->begin, whole->end, job->context);
        } else {
            job->fold(whole->begin, whole->end, whole->value, job->context);
        }
        return NULL;
    }
    value_room room;
    size_t middle = whole->begin + (whole->end - whole->begin) / 2;
    piece left = {job, whole->begin, middle, whole->value};
    piece right = {job, middle, whole->end, copy_value(&room, job->identity, job->size)};
    if (!right.value) {
        wsf_fail_out_of_memory("the accumulators of wsf_reduce");
    }
    /* The left half is the future, so future-first on one worker goes through the range in order.
     */
    wsf_future future = wsf_fork_at(run_piece, &left, job->site);
    run_piece(&right);
    wsf_touch_at(future, job->site);
    if (job->combine) {
        job->combine(left.value, right.value, job->context);
    }
    free_value(&room, right.value);
    return NULL;
}

static int run_loop(loop *job, size_t begin, size_t end, void *value) {
    if (begin >= end) {
        return WSF_OK;
    }
    if (job->grain == 0) {
        job->grain = (end - begin - 1) / DEFAULT_PIECES + 1;
    }
    piece whole = {job, begin, end, value};
    if (wsf_worker_id() < 0) {
        return wsf_run(run_piece, &whole, NULL);
    }
    run_piece(&whole);
    return WSF_OK;
}

int wsf_for(size_t begin, size_t end, size_t grain, wsf_range_fn body, void *context) {
    loop job = {
        .body = body, .grain = grain, .context = context, .site = __builtin_return_address(0)};
    return body ? run_loop(&job, begin, end, NULL) : WSF_EINVAL;
}

int wsf_reduce(size_t begin, size_t end, size_t grain, void *value, size_t size, wsf_fold_fn fold,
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
    int error = run_loop(&job, begin, end, value);
    free_value(&room, identity);
    return error;
}
