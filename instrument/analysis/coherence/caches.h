/* The workers' private L1 and L2, kept coherent: a write takes the line from all other workers.
 *
 * Invariant: a way's `writable` bytes can be written without any other worker's state changing: no
 * other holds the line, and those that lost it already know of these bytes. Memory follows the
 * pages that each worker has used, not the number of accesses. */
#ifndef INSTRUMENT_ANALYSIS_COHERENCE_CACHES_H
#define INSTRUMENT_ANALYSIS_COHERENCE_CACHES_H

#include "instrument/analysis/cache/sets.h"
#include "instrument/base/numbering.h"

/* A line that is wanted back within so many of the worker's accesses after it was taken, or within
 * the same strand, is contended. Any other has merely moved with the work. */
#define CONTENTION_WINDOW 1024U

#define RECENT_WAYS 1024U

typedef struct {
    uint64_t tag;      /* the line plus one; 0 if the way is empty */
    uint64_t last_use; /* on the worker's clock; 0 if the way is empty */
    uint64_t writable; /* a bit for each byte, as is the next */
    uint64_t used;
    uint32_t account; /* the caller's: whom the fetch was charged to */
} cache_way;

typedef struct {
    cache_way *ways; /* L1, set by set; null until the worker is opened */
    set_cache l2;
    uint64_t clock; /* the caller counts the worker's accesses here, from 1 */
    uint64_t strand_began;
    uint32_t recent[RECENT_WAYS]; /* by line: a guess at its way */
} private_caches;

typedef struct {
    cache_shape l1;
    cache_shape l2; /* may have no ways */
    uint32_t worker_count;
    private_caches *workers;
    /* Told of a line that leaves an L1. */
    void (*on_leave)(void *context, const cache_way *way);
    void *context;
    bool out_of_memory; /* the caches are then wrong, but safe to use */

    struct page_state *pages; /* from 1 */
    size_t page_count, page_capacity;
    numbering own_pages;   /* by page and worker */
    numbering first_pages; /* by page: the head of the list of all workers' */
} coherent_caches;

/* Why a line was not in L1. */
typedef enum {
    ABSENT_NEW,         /* the worker has never used it */
    ABSENT_EVICTED,     /* its own accesses pushed it out */
    ABSENT_SAME_BYTES,  /* a write took it, and others have since written bytes that are wanted */
    ABSENT_OTHER_BYTES, /* a write took it, and they have not */
} absence;

typedef struct {
    cache_way *way;
    absence reason;
    bool contended;
    bool far;   /* it was not in L2 either */
    bool moved; /* this worker's copy is new, and another worker had fetched the line before */
} fetch;

/* Set the shapes, the count and the callback first. False if memory runs out; close either way. */
bool coherent_open(coherent_caches *self);
bool coherent_open_worker(coherent_caches *self, uint32_t worker);

/* Every line still in an L1 leaves it. */
void coherent_close(coherent_caches *self);

/* Null if the line is not in the worker's L1. */
cache_way *coherent_search(const coherent_caches *self, private_caches *own, uint64_t line);

static inline cache_way *coherent_find(const coherent_caches *self, private_caches *own,
                                       uint64_t line) {
    cache_way *guess = &own->ways[own->recent[line % RECENT_WAYS]];
    return guess->tag == line + 1 ? guess : coherent_search(self, own, line);
}

/* Brings in a line that is not in the worker's L1, for an access to these bytes. */
fetch coherent_fetch(coherent_caches *self, uint32_t worker, uint64_t line, uint64_t bytes);

/* Before a write of bytes that are not all writable. */
void coherent_claim(coherent_caches *self, uint32_t worker, cache_way *way, uint64_t bytes);

#endif
