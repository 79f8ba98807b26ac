/* The memory that each strand of a DAG accessed and allocated, wherever that is kept.
 *
 * Invariant: strands can be read in any order and in pieces, and reading takes memory that does not
 * grow with the number of accesses. A store serves one thread at a time. */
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

/* Of a range: its part in the line that lies `index` lines after its first. */
typedef struct {
    uint64_t address;
    uint64_t bytes;
} access_piece;

static inline access_piece access_piece_of(uint64_t address, uint64_t bytes, uint64_t index) {
    uint64_t low = index ? ((address >> ACCESS_LINE_SHIFT) + index) << ACCESS_LINE_SHIFT : address;
    uint64_t left = bytes - (low - address);
    uint64_t room = ACCESS_LINE_BYTES - low % ACCESS_LINE_BYTES;
    return (access_piece){low, left < room ? left : room};
}

/* A kind is a sum of the first four, or one of the rest alone. */
enum {
    ACCESS_READ = 0,
    ACCESS_WRITE = 1, /* also an atomic operation that may write */
    ACCESS_ATOMIC = 2,
    ACCESS_ON_STACK = 4, /* on a task's stack or in a future; set by the recorder, not in a tap */
    ACCESS_ALLOCATE = 8,
    ACCESS_FREE = 9 /* this and higher kinds pass through a tap, but no trace holds them */
};

/* A shape is a size and a kind in one number. */
#define ACCESS_KIND_BITS 8

static inline uint64_t access_shape(unsigned kind, uint64_t bytes) {
    return bytes << ACCESS_KIND_BITS | kind;
}

static inline unsigned access_kind(uint64_t shape) {
    return shape & ((1U << ACCESS_KIND_BITS) - 1);
}

static inline uint64_t access_bytes(uint64_t shape) {
    return shape >> ACCESS_KIND_BITS;
}

/* A larger block is kept as several allocations, end to end. */
#define ACCESS_MOST_ALLOCATED (1U << 23)

/* An access counts for the line of its first byte alone, and has from 1 to 64 bytes. */
typedef struct {
    uint64_t address;
    uint32_t site; /* 0 for wsf_access, and wherever only the line was recorded: a read of it all */
    uint32_t shape;
} memory_access;

static inline memory_access access_of_line(uint64_t line, unsigned kind) {
    return (memory_access){line << ACCESS_LINE_SHIFT, 0,
                           (uint32_t)access_shape(kind, ACCESS_LINE_BYTES)};
}

typedef struct access_store {
    /* How many a strand has. */
    uint64_t (*count)(const struct access_store *store, strand_id strand);
    /* Copies `count` of them, in program order, from the strand's `first`th on. */
    bool (*read)(struct access_store *store, strand_id strand, uint64_t first, size_t count,
                 memory_access *into, problem *why);
    void (*close)(struct access_store *store);
} access_store;

/* Takes the next accesses of a strand, at most ACCESS_BATCH of them. */
#define ACCESS_BATCH 512
typedef void (*access_sink)(void *context, const memory_access *accesses, size_t count);

/* Hands all of a strand's accesses to `sink`. A null store has none. */
bool accesses_visit(access_store *store, strand_id strand, access_sink sink, void *context,
                    problem *why);

#endif
