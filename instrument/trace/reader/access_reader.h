/* The access store of a trace: decodes blocks from the file as strands ask for them.
 *
 * Invariant: only a fixed number of blocks is held at a time. */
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
access_store *access_reader_open(trace_source *source, access_span *spans, const char *path);

#endif
