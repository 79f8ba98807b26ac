#include "instrument/trace/reader/access_reader.h"

#include "instrument/trace/format/faults.h"

#include <stdlib.h>
#include <string.h>
#include <zstd.h>

/* Another policy's order, or a simulated one, goes back and forth between neighbouring blocks. */
#define HELD_BLOCKS 32

typedef struct {
    uint64_t first;
    uint64_t count; /* 0 while it holds nothing */
    uint64_t used;  /* when it was last turned to */
    uint64_t *lines;
} held_block;

typedef struct {
    access_store store;
    trace_source *source;
    access_span *spans;
    char *path;
    uint64_t *firsts; /* by block: the number of its first access */
    ZSTD_DCtx *decompressor;
    uint64_t clock;
    held_block *current;
    held_block held[HELD_BLOCKS];
    uint64_t lines[HELD_BLOCKS][BLOCK_MAX_ACCESSES];
    /* The far lines in reverse, then the words. */
    uint32_t raw[2 * BLOCK_MAX_FAR_LINES + BLOCK_MAX_ACCESSES];
} access_reader;

static bool expand(const uint32_t *raw, size_t far_count, size_t count, uint64_t *lines) {
    const uint32_t *words = raw + 2 * far_count;
    uint64_t last[ACCESS_SLOTS] = {0};
    uint64_t all_bits = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t *slot = &last[words[i] % ACCESS_SLOTS];
        uint64_t distance = words[i] >> ACCESS_SLOT_BITS;
        if (distance != ACCESS_FAR) {
            *slot += (distance ^ ACCESS_FAR) - ACCESS_FAR; /* extends the sign */
        } else if (far_count) {
            memcpy(slot, raw + 2 * --far_count, sizeof *slot);
        } else {
            return false;
        }
        lines[i] = *slot;
        all_bits |= *slot;
    }
    return all_bits <= UINT64_MAX >> ACCESS_LINE_SHIFT;
}

static bool decode(access_reader *reader, size_t index, held_block *into, problem *why) {
    const trace_block *block = reader->source->accesses.begin + index;
    const uint8_t *payload = source_payload(reader->source, block, why);
    into->count = 0;
    if (!payload) {
        return false;
    }
    size_t size = ZSTD_decompressDCtx(reader->decompressor, reader->raw, sizeof reader->raw,
                                      payload, block->header.length);
    size_t word_bytes = block->header.count * sizeof(uint32_t);
    if (ZSTD_isError(size) || size < word_bytes || (size - word_bytes) % sizeof(uint64_t) ||
        !expand(reader->raw, (size - word_bytes) / sizeof(uint64_t), block->header.count,
                into->lines)) {
        return trace_impossible(why, "a block of accesses cannot be decoded");
    }
    into->first = reader->firsts[index];
    into->count = block->header.count;
    return true;
}

static size_t block_holding(const access_reader *reader, uint64_t access) {
    size_t low = 0;
    size_t high = (size_t)(reader->source->accesses.end - reader->source->accesses.begin);
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(reader->firsts[middle] <= access ? &low : &high) = middle;
    }
    return low;
}

static bool holds(const held_block *block, uint64_t access) {
    return access - block->first < block->count;
}

/* A block that one strand uses up is replaced first: that keeps a long strand in the real cache,
 * and spares the blocks that other strands still need. */
static bool turn_to(access_reader *reader, uint64_t access, problem *why) {
    held_block *chosen = reader->held;
    for (held_block *block = chosen; block < reader->held + HELD_BLOCKS; block++) {
        if (holds(block, access) || (block->used < chosen->used && !holds(chosen, access))) {
            chosen = block;
        }
    }
    reader->current = chosen;
    chosen->used = ++reader->clock;
    return holds(chosen, access) || decode(reader, block_holding(reader, access), chosen, why);
}

static bool read_strand(access_store *store, strand_id strand, access_sink sink, void *context,
                        problem *why) {
    access_reader *reader = (access_reader *)store;
    for (access_span left = reader->spans[strand]; left.count;) {
        if (!holds(reader->current, left.first) && !turn_to(reader, left.first, why)) {
            return problem_set(why, "%s %s", reader->path, why->text);
        }
        held_block *block = reader->current;
        uint64_t skipped = left.first - block->first;
        uint64_t count = block->count - skipped < left.count ? block->count - skipped : left.count;
        sink(context, block->lines + skipped, count);
        if (count == block->count) {
            block->used = 0;
        }
        left = (access_span){left.first + count, left.count - count};
    }
    return true;
}

static void close_reader(access_store *store) {
    access_reader *reader = (access_reader *)store;
    source_close(reader->source);
    free(reader->spans);
    free(reader->path);
    free(reader->firsts);
    ZSTD_freeDCtx(reader->decompressor);
    free(reader);
}

access_store *access_reader_open(trace_source *source, access_span *spans, const char *path) {
    access_reader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        return NULL;
    }
    size_t count = (size_t)(source->accesses.end - source->accesses.begin);
    reader->store = (access_store){read_strand, close_reader};
    reader->path = strdup(path);
    reader->firsts = calloc(count + 1, sizeof *reader->firsts);
    reader->decompressor = ZSTD_createDCtx();
    if (!reader->path || !reader->firsts || !reader->decompressor) {
        close_reader(&reader->store);
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        reader->firsts[i + 1] = reader->firsts[i] + source->accesses.begin[i].header.count;
    }
    for (size_t i = 0; i < HELD_BLOCKS; i++) {
        reader->held[i].lines = reader->lines[i];
    }
    reader->current = reader->held;
    reader->source = source;
    reader->spans = spans;
    return &reader->store;
}
