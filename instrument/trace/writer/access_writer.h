/* Codes one worker's accesses into compressed blocks, losing nothing.
 *
 * Each site has a slot, and a word holds the distance from the last address of that slot. A loop
 * thus gives the same words wherever its arrays lie, which is why they compress so well.
 *
 * Invariant: each block can be decoded by itself. One thread adds accesses; another may emit what
 * has been added so far. Nothing here calls malloc, since a signal handler may be what adds them.
 */
#ifndef INSTRUMENT_TRACE_WRITER_ACCESS_WRITER_H
#define INSTRUMENT_TRACE_WRITER_ACCESS_WRITER_H

#include "instrument/trace/dag/accesses.h"
#include "instrument/trace/format/sink.h"

typedef struct {
    uint64_t earlier; /* accesses before the last reset */
    _Atomic uint32_t word_count;
    _Atomic uint32_t far_count;
    struct ZSTD_CCtx_s *compressor;
    memory_access slots[ACCESS_SLOTS];
    /* Far accesses fill from the end, so that they and the words are one run of bytes. */
    memory_access far[BLOCK_MAX_FAR];
    uint32_t words[BLOCK_MAX_ACCESSES];
    block_header header;
    uint8_t payload[BLOCK_MAX_PAYLOAD];
} access_writer;

/* Null if memory runs out. Free accepts null. */
access_writer *access_writer_new(uint32_t runtime, uint32_t worker);
void access_writer_free(access_writer *writer);

/* The accesses added since the writer was made. */
uint64_t access_writer_count(access_writer *writer);

/* Returns how many it took: fewer than `count` if the block is full. */
size_t access_writer_add(access_writer *writer, const memory_access *accesses, size_t count);

/* Appends the accesses as a block, if there are any. Reset the writer before it emits again. */
void access_writer_emit(access_writer *writer, trace_sink *sink);
void access_writer_reset(access_writer *writer);

#endif
