/* Compresses a file into one gzip stream, block by block.
 *
 * Blocks may be compressed in any order and at once: each starts from the 32 KB of input before it
 * and ends on a byte boundary. They are appended in order. There is always at least one. */
#ifndef BENCHMARKS_PROBLEMS_PIPELINE_H
#define BENCHMARKS_PROBLEMS_PIPELINE_H

#include "benchmarks/driver/driver.h"

typedef struct {
    size_t blocks;
    size_t producers; /* for a version that deals the blocks out; at most `blocks` */
} pipeline_job;

typedef struct packed_block packed_block;

/* Holds zlib's tables, for one block at a time. */
typedef struct compressor compressor;

extern const problem pipeline_problem;

compressor *compressor_create(void);
void compressor_destroy(compressor *tool);
packed_block *compress_block(compressor *tool, size_t index);

/* Frees the block. */
void append_block(packed_block *block);

#endif
