#include "runtime/chunk.h"

#include "runtime/plugin.h"
#include "runtime/process.h"
#include "runtime/sanitizer.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

/* The C library's headers may be older than the kernel. */
enum { ADVICE_POPULATE_READ = 22, ADVICE_POPULATE_WRITE = 23, ADVICE_GUARD_INSTALL = 102 };
enum { THIS_THREAD = -10000 }; /* PIDFD_SELF */
#ifndef SYS_process_madvise
#define SYS_process_madvise 440
#endif

#define CHUNK_BYTES ((size_t)96 << 20)
enum { MOST_STACKS = 64 };

static atomic_bool light_guards_work;
static _Atomic(wsf_chunk *) newest;
static wsf_chunk *unused; /* under the process lock */

static wsf_chunk *take_descriptor(void) {
    wsf_process_lock();
    wsf_chunk *chunk = unused;
    if (chunk) {
        unused = chunk->next;
    } else if ((chunk = calloc(1, sizeof *chunk)) != NULL) {
        chunk->older = atomic_load_explicit(&newest, memory_order_relaxed);
        /* Release: pairs with the acquire in wsf_chunk_locate. */
        atomic_store_explicit(&newest, chunk, memory_order_release);
    }
    wsf_process_unlock();
    return chunk;
}

static void put_descriptor(wsf_chunk *chunk) {
    wsf_process_lock();
    chunk->next = unused;
    unused = chunk;
    wsf_process_unlock();
}

wsf_chunk *wsf_chunk_map(size_t stride) {
    wsf_chunk *chunk = take_descriptor();
    if (!chunk) {
        return NULL;
    }
    size_t count = CHUNK_BYTES / stride + 1;
    count = count < MOST_STACKS ? count : MOST_STACKS;
    char *base = NULL;
    /* Under a limit on address space, a smaller chunk may still fit. */
    while (count > 0 && (base = wsf_map(count * stride)) == NULL) {
        count /= 2;
    }
    if (!base) {
        put_descriptor(chunk);
        return NULL;
    }
    madvise(base, count * stride, MADV_NOHUGEPAGE);
    chunk->stride = stride;
    chunk->count = (unsigned)count;
    chunk->cold = wsf_chunk_all(chunk);
    chunk->guarded = chunk->cooling = 0;
    /* Release: pairs with the acquire in wsf_chunk_locate, which goes on to read the sizes. */
    atomic_store_explicit(&chunk->base, base, memory_order_release);
    wsf_plugin_tell_memory(base, count * stride, true);
    return chunk;
}

void wsf_chunk_unmap(wsf_chunk *chunk) {
    char *base = atomic_exchange_explicit(&chunk->base, NULL, memory_order_relaxed);
    wsf_plugin_tell_memory(base, chunk->count * chunk->stride, false);
    munmap(base, chunk->count * chunk->stride);
    put_descriptor(chunk);
}

/* A guard that needs no mapping of its own. Emulators accept advice that they then ignore, so the
 * first one is tried out. Valgrind reads stacks itself, and knows only of mprotect. */
static bool install_light_guard(char *guard) {
    if (RUNNING_ON_VALGRIND || madvise(guard, WSF_GUARD_BYTES, ADVICE_GUARD_INSTALL) != 0) {
        return false;
    }
    if (atomic_load_explicit(&light_guards_work, memory_order_relaxed)) {
        return true;
    }
    bool faults = madvise(guard, WSF_GUARD_BYTES, ADVICE_POPULATE_READ) != 0 && errno == EFAULT;
    atomic_store_explicit(&light_guards_work, faults, memory_order_relaxed);
    return faults;
}

static bool advise_each(const wsf_chunk *chunk, size_t offset, size_t bytes, int advice) {
    struct iovec ranges[MOST_STACKS];
    for (unsigned i = 0; i < chunk->count; i++) {
        ranges[i] = (struct iovec){wsf_chunk_part(chunk, i) + offset, bytes};
    }
    return syscall(SYS_process_madvise, THIS_THREAD, ranges, chunk->count, advice, 0) ==
           (long)(chunk->count * bytes);
}

void wsf_chunk_prepare(wsf_chunk *chunk) {
    size_t page = wsf_page_size();
    if (atomic_load_explicit(&light_guards_work, memory_order_relaxed) &&
        advise_each(chunk, 0, WSF_GUARD_BYTES, ADVICE_GUARD_INSTALL)) {
        chunk->guarded = wsf_chunk_all(chunk);
        advise_each(chunk, chunk->stride - page, page, ADVICE_POPULATE_WRITE);
    }
}

bool wsf_chunk_guard(wsf_chunk *chunk, unsigned index, bool use_mprotect) {
    uint64_t bit = UINT64_C(1) << index;
    char *guard = wsf_chunk_part(chunk, index);
    if ((chunk->guarded & bit) || (!use_mprotect && install_light_guard(guard)) ||
        mprotect(guard, WSF_GUARD_BYTES, PROT_NONE) == 0) {
        chunk->guarded |= bit;
    }
    return chunk->guarded & bit;
}

wsf_whereabouts wsf_chunk_locate(uintptr_t address) {
    wsf_whereabouts outside = WSF_ABOVE_STACKS;
    const wsf_chunk *chunk = atomic_load_explicit(&newest, memory_order_acquire);
    for (; chunk; chunk = chunk->older) {
        uintptr_t base = (uintptr_t)atomic_load_explicit(&chunk->base, memory_order_acquire);
        if (address < base) {
            outside = WSF_BELOW_STACKS;
        } else if (base && address - base < chunk->count * chunk->stride) {
            return (address - base) % chunk->stride < WSF_GUARD_BYTES ? WSF_IN_GUARD : WSF_IN_STACK;
        }
    }
    return outside;
}
