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
                       offsetof(access_writer, far) + BLOCK_MAX_FAR * sizeof(memory_access) &&
                   offsetof(access_writer, payload) ==
                       offsetof(access_writer, header) + sizeof(block_header),
               "the words follow the far accesses, and the payload its header");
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

uint64_t access_writer_count(access_writer *writer) {
    return writer->earlier + atomic_load_explicit(&writer->word_count, memory_order_relaxed);
}

/* A copy reads and writes at one site. Without a site, each region of memory has a slot. */
static uint32_t slot_of(const memory_access *access) {
    if (access->site) {
        return (access->site ^ (access->shape & ACCESS_WRITE) * (ACCESS_SLOTS / 2)) % ACCESS_SLOTS;
    }
    return (uint32_t)(access->address / ACCESS_FAR * 0x9e3779b97f4a7c15U >>
                      (64 - ACCESS_SLOT_BITS));
}

size_t access_writer_add(access_writer *writer, const memory_access *accesses, size_t count) {
    /* Relaxed: only this thread changes the counts. */
    uint32_t word_count = atomic_load_explicit(&writer->word_count, memory_order_relaxed);
    uint32_t far_count = atomic_load_explicit(&writer->far_count, memory_order_relaxed);
    size_t room = BLOCK_MAX_ACCESSES - word_count;
    size_t taken = 0;
    for (size_t most = count < room ? count : room; taken < most; taken++) {
        const memory_access *access = &accesses[taken];
        uint32_t slot = slot_of(access);
        memory_access *last = &writer->slots[slot];
        uint64_t distance = access->address - last->address;
        if (last->site == access->site && last->shape == access->shape &&
            distance + (ACCESS_FAR - 1) < 2 * ACCESS_FAR - 1) {
            last->address = access->address;
        } else if (far_count < BLOCK_MAX_FAR) {
            writer->far[BLOCK_MAX_FAR - ++far_count] = *last = *access;
            distance = ACCESS_FAR;
        } else {
            break;
        }
        writer->words[word_count + taken] = (uint32_t)distance << ACCESS_SLOT_BITS | slot;
    }
    /* Release: both pair with access_writer_emit. */
    atomic_store_explicit(&writer->far_count, far_count, memory_order_release);
    atomic_store_explicit(&writer->word_count, word_count + (uint32_t)taken, memory_order_release);
    return taken;
}

void access_writer_emit(access_writer *writer, trace_sink *sink) {
    /* Acquire, and the words first: every word that is seen then has its far access. */
    size_t count = atomic_load_explicit(&writer->word_count, memory_order_acquire);
    size_t far_count = atomic_load_explicit(&writer->far_count, memory_order_acquire);
    if (!count || sink_failed(sink)) {
        return;
    }
    size_t far_bytes = far_count * sizeof *writer->far;
    const char *bytes = (const char *)writer + offsetof(access_writer, words) - far_bytes;
    int saved = errno;
    size_t length =
        ZSTD_compressCCtx(writer->compressor, writer->payload, sizeof writer->payload, bytes,
                          far_bytes + count * sizeof(uint32_t), COMPRESSION_LEVEL);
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
    atomic_store_explicit(&writer->word_count, 0, memory_order_relaxed);
    atomic_store_explicit(&writer->far_count, 0, memory_order_relaxed);
    memset(writer->slots, 0, sizeof writer->slots);
}
