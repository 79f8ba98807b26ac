/* The misses of the coherent model, by kind, by line of source and by object. docs/cache-model.md
 * defines the kinds.
 *
 * Invariant: each of the three lists adds up to the total, and is sorted by falling misses. Sites
 * index the names that the misses were sorted with, and each is the lowest of its line. */
#ifndef INSTRUMENT_ANALYSIS_COHERENCE_MISSES_H
#define INSTRUMENT_ANALYSIS_COHERENCE_MISSES_H

#include "instrument/analysis/cache/geometry.h"
#include "instrument/analysis/coherence/objects.h"

#include <math.h>

typedef enum {
    MISS_COLD,
    MISS_CAPACITY,
    MISS_CONFLICT,
    MISS_TRUE_SHARING,
    MISS_FALSE_SHARING,
    MISS_KINDS
} miss_kind;

/* Of misses in L1. */
typedef struct {
    uint64_t all;
    uint64_t kind[MISS_KINDS];
    uint64_t contended[MISS_KINDS]; /* 0 but for sharing; see CONTENTION_WINDOW */
    uint64_t far;                   /* those that L2 could not serve; all, if there is no L2 */
    uint64_t used_bytes;            /* of the lines fetched, before they left L1 again */
} miss_counts;

typedef struct {
    uint32_t site;     /* in the list of objects: the line with most of its misses */
    uint32_t object;   /* in the list of lines: the object with most of its misses */
    const char *label; /* of the object; foreign text */
    uint64_t accesses; /* in the list of lines alone */
    miss_counts misses;
} miss_row;

typedef struct {
    miss_row *rows;
    size_t count;
} miss_list;

typedef struct {
    cache_shape l1;
    cache_shape l2;    /* may have no ways */
    bool knows_writes; /* false if only lines were recorded: no sharing can then be seen */
    uint64_t accesses;
    miss_counts total;
    miss_list pairs; /* of a line and an object */
    miss_list lines;
    miss_list objects; /* owns the labels */
} sorted_misses;

#define MISSES_NO_WRITES                                                                           \
    "the trace does not tell reads from writes; build the program with this version of `wsf cc`"

/* "cold", "capacity", "conflict", "true_sharing" or "false_sharing". */
const char *miss_kind_name(miss_kind kind);

void miss_counts_add(miss_counts *sum, const miss_counts *more);

/* The misses of both kinds of sharing that are contended. */
static inline uint64_t miss_counts_contended(const miss_counts *self) {
    return self->contended[MISS_TRUE_SHARING] + self->contended[MISS_FALSE_SHARING];
}

/* NaN for sharing if it cannot be seen. */
static inline double sorted_misses_of_kind(const sorted_misses *self, const miss_counts *counts,
                                           miss_kind kind) {
    return kind < MISS_TRUE_SHARING || self->knows_writes ? (double)counts->kind[kind] : NAN;
}

/* Makes the rest from the pairs. `accesses` is by site. False if memory runs out. */
bool sorted_misses_finish(sorted_misses *self, const object_map *objects, const uint64_t *accesses);

/* Leaves them zeroed; zeroed ones may be freed again. */
void sorted_misses_free(sorted_misses *self);

#endif
