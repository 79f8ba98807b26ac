#include "instrument/trace/reader/access_reader.h"

#include "instrument/trace/format/faults.h"

#include <stdlib.h>
#include <string.h>
#include <zstd.h>

/* Another policy's order, or a simulated one, goes back and forth between neighbouring blocks. One
 * more is held for each worker, since their strands may be read side by side. */
#define HELD_BLOCKS 32

typedef struct {
    uint64_t first;
    uint64_t count;          /* 0 while it holds nothing */
    uint64_t used;           /* when it was last turned to */
    memory_access *accesses; /* null until it first holds some */
} held_block;

typedef struct {
    access_store store;
    trace_source *source;
    uint32_t site_count;
    access_span *spans;
    char *path;
    uint64_t *firsts; /* by block: the number of its first access */
    ZSTD_DCtx *decompressor;
    uint64_t clock;
    held_block *current;
    held_block *held;
    size_t held_count;
    /* What is far, in reverse, then the words. */
    uint32_t raw[BLOCK_MAX_FAR * sizeof(memory_access) / sizeof(uint32_t) + BLOCK_MAX_ACCESSES];
} access_reader;

/* A block without its compression. */
typedef struct {
    const char *far_begin;
    const char *far_end;
    const uint32_t *words;
    size_t count;
} raw_block;

static bool take_far(raw_block *raw, void *into, size_t size) {
    if ((size_t)(raw->far_end - raw->far_begin) < size) {
        return false;
    }
    raw->far_end -= size;
    memcpy(into, raw->far_end, size);
    return true;
}

static uint64_t extend_sign(uint64_t distance, uint64_t sign_bit) {
    return (distance ^ sign_bit) - sign_bit;
}

static bool expand_version_1(raw_block raw, memory_access *accesses) {
    uint64_t last[1U << V1_SLOT_BITS] = {0};
    uint64_t all_bits = 0;
    for (size_t i = 0; i < raw.count; i++) {
        uint64_t *slot = &last[raw.words[i] % (1U << V1_SLOT_BITS)];
        uint64_t distance = raw.words[i] >> V1_SLOT_BITS;
        if (distance != V1_FAR) {
            *slot += extend_sign(distance, V1_FAR);
        } else if (!take_far(&raw, slot, sizeof *slot)) {
            return false;
        }
        accesses[i] = access_of_line(*slot, ACCESS_READ);
        all_bits |= *slot;
    }
    return all_bits <= UINT64_MAX >> ACCESS_LINE_SHIFT;
}

static bool possible(const memory_access *access, uint32_t site_count) {
    unsigned kind = access_kind(access->shape);
    uint64_t most = kind == ACCESS_ALLOCATE ? ACCESS_MOST_ALLOCATED : ACCESS_LINE_BYTES;
    return access->site < site_count && kind <= ACCESS_ALLOCATE &&
           access_bytes(access->shape) - 1 < most;
}

static bool expand(raw_block raw, uint32_t site_count, memory_access *accesses) {
    memory_access last[ACCESS_SLOTS] = {0};
    bool unset = false;
    for (size_t i = 0; i < raw.count; i++) {
        memory_access *slot = &last[raw.words[i] % ACCESS_SLOTS];
        uint64_t distance = raw.words[i] >> ACCESS_SLOT_BITS;
        if (distance == ACCESS_FAR) {
            if (!take_far(&raw, slot, sizeof *slot) || !possible(slot, site_count)) {
                return false;
            }
            distance = 0;
        }
        /* Copied before it is changed: to load all of it just after storing half would stall. */
        uint64_t address = slot->address + extend_sign(distance, ACCESS_FAR);
        accesses[i] = (memory_access){address, slot->site, slot->shape};
        slot->address = address;
        unset |= !accesses[i].shape;
    }
    return !unset;
}

static bool decode(access_reader *reader, size_t index, held_block *into, problem *why) {
    const trace_block *block = reader->source->accesses.begin + index;
    const uint8_t *payload = source_payload(reader->source, block, why);
    into->count = 0;
    if (!payload) {
        return false;
    }
    if (!into->accesses && !(into->accesses = malloc(BLOCK_MAX_ACCESSES * sizeof(memory_access)))) {
        return trace_no_memory(why);
    }
    size_t size = ZSTD_decompressDCtx(reader->decompressor, reader->raw, sizeof reader->raw,
                                      payload, block->header.length);
    size_t word_bytes = block->header.count * sizeof(uint32_t);
    bool whole = !ZSTD_isError(size) && size >= word_bytes && (size - word_bytes) % 8 == 0;
    if (whole) {
        const uint32_t *words = reader->raw + (size - word_bytes) / sizeof(uint32_t);
        raw_block raw = {(const char *)reader->raw, (const char *)words, words,
                         block->header.count};
        whole = reader->source->version == 1 ? expand_version_1(raw, into->accesses)
                                             : expand(raw, reader->site_count, into->accesses);
    }
    if (!whole) {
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
    for (held_block *block = chosen; block < reader->held + reader->held_count; block++) {
        if (holds(block, access) || (block->used < chosen->used && !holds(chosen, access))) {
            chosen = block;
        }
    }
    reader->current = chosen;
    chosen->used = ++reader->clock;
    return holds(chosen, access) || decode(reader, block_holding(reader, access), chosen, why);
}

static uint64_t count_of(const access_store *store, strand_id strand) {
    return ((const access_reader *)store)->spans[strand].count;
}

static bool read_strand(access_store *store, strand_id strand, uint64_t first, size_t wanted,
                        memory_access *into, problem *why) {
    access_reader *reader = (access_reader *)store;
    access_span whole = reader->spans[strand];
    for (access_span left = {whole.first + first, wanted}; left.count;) {
        if (!holds(reader->current, left.first) && !turn_to(reader, left.first, why)) {
            return problem_set(why, "%s %s", reader->path, why->text);
        }
        held_block *block = reader->current;
        uint64_t skipped = left.first - block->first;
        uint64_t count = block->count - skipped < left.count ? block->count - skipped : left.count;
        memcpy(into, block->accesses + skipped, count * sizeof *into);
        into += count;
        if (skipped + count == block->count && whole.first <= block->first) {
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
    for (size_t i = 0; reader->held && i < reader->held_count; i++) {
        free(reader->held[i].accesses);
    }
    free(reader->held);
    ZSTD_freeDCtx(reader->decompressor);
    free(reader);
}

access_store *access_reader_open(trace_source *source, access_span *spans, uint32_t site_count,
                                 uint32_t workers, const char *path) {
    access_reader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        return NULL;
    }
    size_t count = (size_t)(source->accesses.end - source->accesses.begin);
    reader->store = (access_store){count_of, read_strand, close_reader};
    reader->site_count = site_count;
    reader->held_count = HELD_BLOCKS + workers;
    reader->held = calloc(reader->held_count, sizeof *reader->held);
    reader->path = strdup(path);
    reader->firsts = calloc(count + 1, sizeof *reader->firsts);
    reader->decompressor = ZSTD_createDCtx();
    if (!reader->held || !reader->path || !reader->firsts || !reader->decompressor) {
        close_reader(&reader->store);
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        reader->firsts[i + 1] = reader->firsts[i] + source->accesses.begin[i].header.count;
    }
    reader->current = reader->held;
    reader->source = source;
    reader->spans = spans;
    return &reader->store;
}
