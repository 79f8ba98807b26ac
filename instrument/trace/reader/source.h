/* A trace file being read: its blocks and its summary. Problems are worded as in faults.h.
 *
 * Invariant: the blocks tile the file, belong to workers that the summary knows, and are sorted by
 * kind, worker, runtime and offset. No payload is handed out unless its checksum holds. */
#ifndef INSTRUMENT_TRACE_READER_SOURCE_H
#define INSTRUMENT_TRACE_READER_SOURCE_H

#include "instrument/trace/format/summary.h"

typedef struct {
    block_header header;
    uint64_t offset;
} trace_block;

/* The blocks of one kind of one worker of one runtime. */
typedef struct {
    const trace_block *begin;
    const trace_block *end;
} block_range;

typedef struct {
    int descriptor;
    uint32_t version;
    trace_summary summary;
    trace_block *blocks;
    block_range steps; /* of all workers */
    block_range accesses;
    uint64_t step_bytes;
    uint8_t *buffer;
    size_t buffer_size;
} trace_source;

/* Null on failure. */
trace_source *source_open(const char *path, problem *why);

/* The block's payload, valid until the next call; null on failure. */
const uint8_t *source_payload(trace_source *source, const trace_block *block, problem *why);

/* Takes from the front of `all` the blocks of the same worker and runtime as `like`. */
block_range block_range_take(block_range *all, const block_header *like);

/* Accepts null. */
void source_close(trace_source *source);

#endif
