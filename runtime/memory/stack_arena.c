#include "runtime/memory/stack_arena.h"

#include "runtime/tools/plugin.h"
#include "runtime/tools/sanitizer.h"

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

#define ARENA_BYTES ((size_t)96 << 20)
enum { MOST_STACKS = 64 };

static atomic_bool light_guards_work;
static _Atomic(wsf_arena *) newest;
static wsf_arena *unused; /* under the process lock */

static wsf_arena *take_descriptor(void) {
    wsf_process_lock();
    wsf_arena *arena = unused;
    if (arena) {
        unused = arena->next;
    } else if ((arena = calloc(1, sizeof *arena)) != NULL) {
        arena->older = atomic_load_explicit(&newest, memory_order_relaxed);
        /* Release: pairs with the acquire in wsf_arena_locate. */
        atomic_store_explicit(&newest, arena, memory_order_release);
    }
    wsf_process_unlock();
    return arena;
}

static void put_descriptor(wsf_arena *arena) {
    wsf_process_lock();
    arena->next = unused;
    unused = arena;
    wsf_process_unlock();
}

wsf_arena *wsf_arena_map(size_t stride) {
    wsf_arena *arena = take_descriptor();
    if (!arena) {
        return NULL;
    }
    size_t count = ARENA_BYTES / stride + 1;
    count = count < MOST_STACKS ? count : MOST_STACKS;
    char *base = NULL;
    /* Under a limit on address space, a smaller arena may still fit. */
    while (count > 0 && (base = wsf_map(count * stride)) == NULL) {
        count /= 2;
    }
    if (!base) {
        put_descriptor(arena);
        return NULL;
    }
    madvise(base, count * stride, MADV_NOHUGEPAGE);
    arena->stride = stride;
    arena->count = (unsigned)count;
    arena->cold = wsf_arena_all(arena);
    arena->guarded = arena->cooling = 0;
    /* Release: pairs with the acquire in wsf_arena_locate, which goes on to read the sizes. */
    atomic_store_explicit(&arena->base, base, memory_order_release);
    wsf_plugin_tell_memory(base, count * stride, true);
    return arena;
}

void wsf_arena_unmap(wsf_arena *arena) {
    char *base = atomic_exchange_explicit(&arena->base, NULL, memory_order_relaxed);
    wsf_plugin_tell_memory(base, arena->count * arena->stride, false);
    munmap(base, arena->count * arena->stride);
    put_descriptor(arena);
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

static bool advise_each(const wsf_arena *arena, size_t offset, size_t bytes, int advice) {
    struct iovec ranges[MOST_STACKS];
    for (unsigned i = 0; i < arena->count; i++) {
        ranges[i] = (struct iovec){wsf_arena_part(arena, i) + offset, bytes};
    }
    return syscall(SYS_process_madvise, THIS_THREAD, ranges, arena->count, advice, 0) ==
           (long)(arena->count * bytes);
}

void wsf_arena_prepare(wsf_arena *arena) {
    size_t page = wsf_page_size();
    if (atomic_load_explicit(&light_guards_work, memory_order_relaxed) &&
        advise_each(arena, 0, WSF_GUARD_BYTES, ADVICE_GUARD_INSTALL)) {
        arena->guarded = wsf_arena_all(arena);
        advise_each(arena, arena->stride - page, page, ADVICE_POPULATE_WRITE);
    }
}

bool wsf_arena_guard(wsf_arena *arena, unsigned index, bool use_mprotect) {
    uint64_t bit = UINT64_C(1) << index;
    char *guard = wsf_arena_part(arena, index);
    if ((arena->guarded & bit) || (!use_mprotect && install_light_guard(guard)) ||
        mprotect(guard, WSF_GUARD_BYTES, PROT_NONE) == 0) {
        arena->guarded |= bit;
    }
    return arena->guarded & bit;
}

wsf_whereabouts wsf_arena_locate(uintptr_t address) {
    wsf_whereabouts outside = WSF_ABOVE_STACKS;
    const wsf_arena *arena = atomic_load_explicit(&newest, memory_order_acquire);
    for (; arena; arena = arena->older) {
        uintptr_t base = (uintptr_t)atomic_load_explicit(&arena->base, memory_order_acquire);
        if (address < base) {
            outside = WSF_BELOW_STACKS;
        } else if (base && address - base < arena->count * arena->stride) {
            return (address - base) % arena->stride < WSF_GUARD_BYTES ? WSF_IN_GUARD : WSF_IN_STACK;
        }
    }
    return outside;
}
