/* Futures inside a data structure: Halstead's quicksort of a list whose tails are futures.
 * A partition passes each cell on as soon as it has seen it, so the levels of the recursion form a
 * pipeline. Cells are reused, since every tail is touched exactly once. */
#include <inttypes.h>
#include <stdlib.h>

#include "benchmarks/workloads/workload.h"

static long length = 100000;
static long seed = 1;

typedef struct cell cell;

static cell *sort(wsf_future list, cell *rest);
WSF_DECLARE_TASK(cell *, sort, wsf_future, list, cell *, rest);

struct cell {
    uint64_t key;
    union {
        wsf_future tail;         /* a promise of the next cell, or of null */
        sort_future sorted_tail; /* once the cell has been a pivot */
        cell *next;              /* in the serial twin */
    };
};

typedef struct {
    cell *cells;
    uint64_t digest; /* of the keys, in the order of the sorted list */
} list_job;

/* ---- With futures ---- */

/* Adds a cell at `end`, the promise that ends a list, and returns the new end. */
static wsf_future emit(wsf_future end, cell *added) {
    wsf_future new_end = added->tail = wsf_promise();
    wsf_fulfill(end, added);
    return new_end;
}

WSF_TASK(void, partition, uint64_t, pivot, wsf_future, list, wsf_future, less, wsf_future, more) {
    for (cell *head; (head = wsf_touch(list));) {
        list = head->tail;
        if (head->key < pivot) {
            less = emit(less, head);
        } else {
            more = emit(more, head);
        }
    }
    wsf_fulfill(less, NULL);
    wsf_fulfill(more, NULL);
}

/* Returns `list` in order, followed by `rest`. */
static cell *sort(wsf_future list, cell *rest) {
    for (cell *pivot; (pivot = wsf_touch(list)); rest = pivot) {
        wsf_future less = wsf_promise();
        wsf_future more = wsf_promise();
        partition_release(partition_fork(pivot->key, pivot->tail, less, more));
        pivot->sorted_tail = sort_fork(more, rest);
        list = less;
    }
    return rest;
}

WSF_TASK(void, feed, cell *, cells, wsf_future, end) {
    for (long i = 0; i < length; i++) {
        end = emit(end, &cells[i]);
    }
    wsf_fulfill(end, NULL);
}

static void consume(list_job *job, const cell *head) {
    for (; head; head = sort_touch(head->sorted_tail)) {
        job->digest = digest_add(job->digest, head->key);
    }
}

/* The input comes from a future whose parent goes on to touch it. */
WSF_TASK(void, structured, list_job *, job) {
    wsf_future input = wsf_promise();
    feed_release(feed_fork(job->cells, input));
    consume(job, sort(input, NULL));
}

/* The sort is forked first and then waits for its own parent, which no class allows. */
WSF_TASK(void, unstructured, list_job *, job) {
    wsf_future input = wsf_promise();
    sort_future sorted = sort_fork(input, NULL);
    feed(job->cells, input);
    consume(job, sort_touch(sorted));
}

static void run_structured(void *job) {
    must(structured_run(job));
}

static void run_unstructured(void *job) {
    must(unstructured_run(job));
}

/* ---- The serial twin, the input and the check ---- */

static cell *sort_serially(cell *list, cell *rest) {
    for (cell *pivot; (pivot = list); rest = pivot) {
        cell *more;
        cell **ends[2] = {&more, &list};
        for (cell *head = pivot->next; head; head = head->next) {
            cell ***end = &ends[head->key < pivot->key];
            **end = head;
            *end = &head->next;
        }
        *ends[0] = *ends[1] = NULL;
        pivot->next = sort_serially(more, rest);
    }
    return rest;
}

static void serial(void *argument) {
    list_job *job = argument;
    for (long i = 0; i < length; i++) {
        job->cells[i].next = i + 1 < length ? &job->cells[i + 1] : NULL;
    }
    for (cell *head = sort_serially(length ? job->cells : NULL, NULL); head; head = head->next) {
        job->digest = digest_add(job->digest, head->key);
    }
}

static void *prepare(const char *const *paths) {
    static list_job job;
    (void)paths;
    job.cells = allocate_cleared((size_t)length, sizeof(cell));
    for (long i = 0; i < length; i++) {
        job.cells[i].key = scramble((uint64_t)seed << 32 | (uint64_t)i);
    }
    return &job;
}

static int by_key(const void *first, const void *second) {
    uint64_t a = ((const cell *)first)->key;
    uint64_t b = ((const cell *)second)->key;
    return (a > b) - (a < b);
}

static bool check(const void *argument) {
    const list_job *job = argument;
    uint64_t digest = 0;
    qsort(job->cells, (size_t)length, sizeof(cell), by_key);
    for (long i = 0; i < length; i++) {
        digest = digest_add(digest, job->cells[i].key);
    }
    return digest == job->digest;
}

static void print_answer(const void *job) {
    printf("%ld keys sorted, digest %016" PRIx64 "\n", length, ((const list_job *)job)->digest);
}

int main(int argc, char **argv) {
    static const problem quicksort = {
        .name = "quicksort",
        .summary = "Sorts a linked list of random keys, with a future for every tail.",
        .options = {{"size", &length, 0, INT32_MAX, "cells in the list"},
                    {"seed", &seed, 0, INT32_MAX, "which random keys"}},
        .prepare = prepare,
        .serial = serial,
        .check = check,
        .print_answer = print_answer,
    };
    static const program workload = {
        &quicksort,
        {{"structured", run_structured, "a future produces the input"},
         {"unstructured", run_unstructured, "the root feeds a sort that it has already forked"}}};
    return drive(argc, argv, &workload, start_wsf);
}
