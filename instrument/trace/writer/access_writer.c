#include "instrument/trace/writer/access_writer.h"

#include "instrument/base/mapped.h"

#include <errno.h>
#include <string.h>

/* For ZSTD_initStaticCCtx, the only context that zstd promises never to call malloc for. zstd
 * counts it as experimental, but its shared library exports it, and none of its structs crosses the
 * call. */
#define ZSTD_STATIC_LINKING_ONLY
#include <zstd.h>

#define COMPRESSION_LEVEL 1

_Static_assert(offsetof(access_writer, words) ==
                       offsetof(access_writer, far) + BLOCK_MAX_FAR_LINES * sizeof(uint64_t) &&
                   offsetof(access_writer, payload) ==
                       offsetof(access_writer, header) + sizeof(block_header),
               "the words follow the far lines, and the payload its header");
_Static_assert(ZSTD_COMPRESSBOUND(offsetof(access_writer, header) - offsetof(access_writer, far)) <=
                   BLOCK_MAX_PAYLOAD,
               "a block that does not compress still fits");

/* The compressor's memory follows the writer. */
static size_t mapped_bytes(void) {
    return sizeof(access_writer) + ZSTD_estimateCCtxSize(COMPRESSION_LEVEL);
}

access_writer *access_writer_new(uint32_t runtime, uint32_t worker) {
    access_writer *writer = mapped_new(mapped_bytes());
    if (!writer) {
        return NULL;
    }
    atomic_init(&writer->tap.cursor, writer->words);
    writer->tap.limit = writer->words + BLOCK_MAX_ACCESSES;
    writer->header =
        (block_header){.kind = BLOCK_ACCESSES, .worker = (uint16_t)worker, .runtime = runtime};
    writer->compressor = ZSTD_initStaticCCtx(writer + 1, mapped_bytes() - sizeof *writer);
    if (!writer->compressor) {
        access_writer_free(writer);
        return NULL;
    }
    return writer;
}

void access_writer_free(access_writer *writer) {
    mapped_free(writer, mapped_bytes());
}

static uint32_t *cursor_of(access_writer *writer) {
    return atomic_load_explicit(&writer->tap.cursor, memory_order_relaxed);
}

static uint32_t far_count_of(access_writer *writer) {
    return atomic_load_explicit(&writer->far_count, memory_order_relaxed);
}

uint64_t access_writer_count(access_writer *writer) {
    return writer->earlier + (uint64_t)(cursor_of(writer) - writer->words);
}

bool access_writer_full(access_writer *writer) {
    return cursor_of(writer) == writer->tap.limit || far_count_of(writer) == BLOCK_MAX_FAR_LINES;
}

void access_writer_add(access_writer *writer, uint32_t slot, uint64_t line) {
    tap_slot *known = &writer->tap.slots[slot];
    uint64_t distance = line - known->last;
    if (distance >= ACCESS_FAR && -distance >= ACCESS_FAR) {
        uint32_t count = far_count_of(writer) + 1;
        writer->far[BLOCK_MAX_FAR_LINES - count] = line;
        /* Release: pairs with access_writer_emit. */
        atomic_store_explicit(&writer->far_count, count, memory_order_release);
        distance = ACCESS_FAR;
    }
    known->last = line;
    known->near_count = 0;
    tap_put(&writer->tap, cursor_of(writer), slot, distance);
}

void access_writer_emit(access_writer *writer, trace_sink *sink) {
    /* Acquire, and the cursor first: every word that is seen then has its far line. */
    const uint32_t *end = atomic_load_explicit(&writer->tap.cursor, memory_order_acquire);
    size_t far_count = atomic_load_explicit(&writer->far_count, memory_order_acquire);
    size_t count = (size_t)(end - writer->words);
    if (!count || sink_failed(sink)) {
        return;
    }
    size_t far_bytes = far_count * sizeof *writer->far;
    const char *bytes = (const char *)writer + offsetof(access_writer, words) - far_bytes;
    int saved = errno;
    size_t length = ZSTD_compressCCtx(writer->compressor, writer->payload, sizeof writer->payload,
                                      bytes, far_bytes + count * sizeof *end, COMPRESSION_LEVEL);
    errno = saved;
    if (ZSTD_isError(length)) {
        sink_fail(sink, ENOMEM);
        return;
    }
    writer->header.length = (uint32_t)length;
    writer->header.count = (uint32_t)count;
    sink_append(sink, &writer->header);
}

void access_writer_reset(access_writer *writer) {
    writer->earlier = access_writer_count(writer);
    atomic_store_explicit(&writer->tap.cursor, writer->words, memory_order_relaxed);
    atomic_store_explicit(&writer->far_count, 0, memory_order_relaxed);
    memset(writer->tap.slots, 0, sizeof writer->tap.slots);
}
