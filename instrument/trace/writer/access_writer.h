/* Codes one worker's accesses into compressed blocks, losing nothing.
 *
 * Invariant: each block can be decoded by itself. One thread adds accesses; another may emit what
 * has been added so far. Nothing here calls malloc, since a signal handler may be what adds them.
 */
#ifndef INSTRUMENT_TRACE_WRITER_ACCESS_WRITER_H
#define INSTRUMENT_TRACE_WRITER_ACCESS_WRITER_H

#include "instrument/trace/format/sink.h"
#include "instrument/trace/format/tap.h"

typedef struct {
    access_tap tap;
    uint64_t earlier; /* accesses before the last reset */
    _Atomic uint32_t far_count;
    struct ZSTD_CCtx_s *compressor;
    /* Far lines fill from the end, so that they and the words are one run of bytes. */
    uint64_t far[BLOCK_MAX_FAR_LINES];
    uint32_t words[BLOCK_MAX_ACCESSES];
    block_header header;
    uint8_t payload[BLOCK_MAX_PAYLOAD];
} access_writer;

/* Null if memory runs out. Free accepts null. */
access_writer *access_writer_new(uint32_t runtime, uint32_t worker);
void access_writer_free(access_writer *writer);

/* The accesses added since the writer was made. */
uint64_t access_writer_count(access_writer *writer);

bool access_writer_full(access_writer *writer);

/* The writer must not be full. This empties the slot's near range. */
void access_writer_add(access_writer *writer, uint32_t slot, uint64_t line);

/* A slot for a line whose place in the code is not known: one for each region of memory. */
static inline uint32_t access_slot_of_line(uint64_t line) {
    return (uint32_t)((line / ACCESS_FAR * 0x9e3779b97f4a7c15U) >> (64 - ACCESS_SLOT_BITS));
}

/* Appends the accesses as a block, if there are any. Reset the writer before it emits again. */
void access_writer_emit(access_writer *writer, trace_sink *sink);
void access_writer_reset(access_writer *writer);

#endif
