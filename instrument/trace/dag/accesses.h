/* The cache lines that each strand of a DAG accessed, wherever they are kept.
 *
 * Invariant: strands can be read in any order, and reading takes memory that does not grow with the
 * number of accesses. A store serves one thread at a time. */
#ifndef INSTRUMENT_TRACE_DAG_ACCESSES_H
#define INSTRUMENT_TRACE_DAG_ACCESSES_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/dag.h"

/* A line is an address divided by 64. */
#define ACCESS_LINE_SHIFT 6
#define ACCESS_LINE_BYTES (1U << ACCESS_LINE_SHIFT)

/* How many lines an access covers; it stops at the end of the address space. */
static inline uint64_t access_line_count(uint64_t address, uint64_t bytes) {
    uint64_t last = bytes - 1 > UINT64_MAX - address ? UINT64_MAX : address + bytes - 1;
    return bytes ? (last >> ACCESS_LINE_SHIFT) - (address >> ACCESS_LINE_SHIFT) + 1 : 0;
}

/* Takes the next lines of a strand, in program order. */
typedef void (*access_sink)(void *context, const uint64_t *lines, size_t count);

typedef struct access_store {
    bool (*read)(struct access_store *store, strand_id strand, access_sink sink, void *context,
                 problem *why);
    void (*close)(struct access_store *store);
} access_store;

#endif
