/* The access store of a trace: decodes blocks from the file as strands ask for them.
 *
 * Invariant: the number of blocks held at a time depends on the workers alone. */
#ifndef INSTRUMENT_TRACE_READER_ACCESS_READER_H
#define INSTRUMENT_TRACE_READER_ACCESS_READER_H

#include "instrument/trace/dag/accesses.h"
#include "instrument/trace/reader/source.h"

/* Accesses are numbered through all the source's access blocks, in their sorted order. */
typedef struct {
    uint64_t first;
    uint64_t count;
} access_span;

/* Takes over the source and the spans, which are by strand, unless it returns null for lack of
 * memory. The path is for messages. */
access_store *access_reader_open(trace_source *source, access_span *spans, uint32_t site_count,
                                 uint32_t workers, const char *path);

#endif
