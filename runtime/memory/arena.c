#include "runtime/memory/arena.h"

#include "runtime/tools/plugin.h"
#include "runtime/tools/sanitizer.h"

#include <errno.h>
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
enum { DESCRIPTORS_PER_MAPPING = 512 };

static atomic_bool light_guards_work;

/* Written under the process lock. */
static _Atomic(wsf_arena *) newest;
static wsf_arena *unused, *untouched, *untouched_end;

static wsf_arena *take_mapped_descriptor(void) {
    wsf_arena *arena = unused;
    if (arena) {
        unused = arena->next;
    } else if (untouched != untouched_end) {
        arena = untouched++;
        arena->older = atomic_load_explicit(&newest, memory_order_relaxed);
        /* Release: pairs with the acquire in wsf_arena_holding. */
        atomic_store_explicit(&newest, arena, memory_order_release);
    }
    return arena;
}

/* Not malloc, which would reserve a heap of 64 MB for each worker that came here. */
static wsf_arena *take_descriptor(void) {
    wsf_process_lock();
    wsf_arena *arena = take_mapped_descriptor();
    wsf_process_unlock();
    wsf_arena *fresh =
        arena ? NULL : wsf_map(DESCRIPTORS_PER_MAPPING * sizeof *fresh, WSF_ANY_NODE);
    if (!fresh) {
        return arena;
    }
    wsf_process_lock();
    bool needed = untouched == untouched_end;
    if (needed) {
        untouched = fresh;
        untouched_end = fresh + DESCRIPTORS_PER_MAPPING;
    }
    arena = take_mapped_descriptor();
    wsf_process_unlock();
    if (!needed) {
        munmap(fresh, DESCRIPTORS_PER_MAPPING * sizeof *fresh);
    }
    return arena;
}

static void put_descriptor(wsf_arena *arena) {
    wsf_process_lock();
    arena->next = unused;
    unused = arena;
    wsf_process_unlock();
}

static size_t bytes_of(const wsf_arena *arena) {
    return atomic_load_explicit(&arena->bytes, memory_order_relaxed);
}

/* Stacks stay inaccessible until they are needed, so that a later mlockall passes over them. */
wsf_arena *wsf_arena_map(wsf_arena_layout layout, char *base) {
    wsf_arena *arena = take_descriptor();
    if (!arena) {
        return NULL;
    }
    size_t count = ARENA_BYTES / layout.stride + 1;
    count = count < WSF_ARENA_PARTS ? count : WSF_ARENA_PARTS;
    /* Under a limit on address space, a smaller arena may still fit. */
    while (!base && count > 0 &&
           (base = (layout.guard ? wsf_reserve : wsf_map)(count * layout.stride, layout.node)) ==
               NULL) {
        count /= 2;
    }
    if (!base) {
        put_descriptor(arena);
        return NULL;
    }
    arena->layout = layout;
    arena->count = (unsigned)count;
    atomic_store_explicit(&arena->bytes, count * layout.stride, memory_order_relaxed);
    madvise(base, bytes_of(arena), MADV_NOHUGEPAGE);
    atomic_store_explicit(&arena->opened, layout.guard ? 0 : wsf_arena_all(arena),
                          memory_order_relaxed);
    /* Release: pairs with the acquire in holds, which goes on to read the sizes. */
    atomic_store_explicit(&arena->base, base, memory_order_release);
    wsf_plugin_tell_memory(base, bytes_of(arena), true);
    return arena;
}

void wsf_arena_unmap(wsf_arena *arena) {
    char *base = atomic_exchange_explicit(&arena->base, NULL, memory_order_relaxed);
    wsf_plugin_tell_memory(base, bytes_of(arena), false);
    munmap(base, bytes_of(arena));
    put_descriptor(arena);
}

/* Emulators accept advice that they then ignore, so the first such guard is tried out. Valgrind
 * reads stacks itself, and knows only of mprotect. */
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

static bool open_part(char *part, wsf_arena_layout layout) {
    if (layout.guard == WSF_GUARD_MPROTECT) {
        return wsf_commit(part + WSF_GUARD_BYTES, layout.stride - WSF_GUARD_BYTES);
    }
    return wsf_commit(part, layout.stride) &&
           (install_light_guard(part) || mprotect(part, WSF_GUARD_BYTES, PROT_NONE) == 0);
}

/* Relaxed: the pool's lock passes a part, and so its bit, from one user to the next. */
static bool is_open(const wsf_arena *arena, unsigned index) {
    return atomic_load_explicit(&arena->opened, memory_order_relaxed) >> index & 1;
}

bool wsf_arena_open(wsf_arena *arena, unsigned index) {
    if (!is_open(arena, index) && open_part(wsf_arena_part(arena, index), arena->layout)) {
        atomic_fetch_or_explicit(&arena->opened, UINT64_C(1) << index, memory_order_relaxed);
    }
    return is_open(arena, index);
}

static bool advise_each(const wsf_arena *arena, size_t offset, size_t bytes, int advice) {
    struct iovec ranges[WSF_ARENA_PARTS];
    for (unsigned i = 0; i < arena->count; i++) {
        ranges[i] = (struct iovec){wsf_arena_part(arena, i) + offset, bytes};
    }
    return syscall(SYS_process_madvise, THIS_THREAD, ranges, arena->count, advice, 0) ==
           (long)(arena->count * bytes);
}

void wsf_arena_open_all(wsf_arena *arena) {
    size_t page = wsf_page_size();
    size_t stride = arena->layout.stride;
    if (!atomic_load_explicit(&light_guards_work, memory_order_relaxed) || stride % page != 0) {
        return;
    }
    if (arena->layout.guard == WSF_GUARD_NONE) {
        advise_each(arena, 0, page, ADVICE_POPULATE_WRITE);
    } else if (arena->layout.guard == WSF_GUARD_LIGHT &&
               wsf_commit(wsf_arena_part(arena, 0), bytes_of(arena)) &&
               advise_each(arena, 0, WSF_GUARD_BYTES, ADVICE_GUARD_INSTALL)) {
        atomic_store_explicit(&arena->opened, wsf_arena_all(arena), memory_order_relaxed);
        advise_each(arena, stride - page, page, ADVICE_POPULATE_WRITE);
    }
}

/* Neighbours go in one call. */
void wsf_arena_drop(const wsf_arena *arena, uint64_t parts) {
    for (unsigned first = 0; first < arena->count; first++) {
        unsigned end = first;
        while (end < arena->count && (parts >> end & 1)) {
            end++;
        }
        if (end > first) {
            wsf_drop_pages(wsf_arena_part(arena, first), (end - first) * arena->layout.stride);
            first = end;
        }
    }
}

static bool holds(const wsf_arena *arena, uintptr_t address) {
    /* Acquire: pairs with the release in wsf_arena_map. */
    uintptr_t base = (uintptr_t)atomic_load_explicit(&arena->base, memory_order_acquire);
    return base && address >= base && address - base < bytes_of(arena);
}

const wsf_arena *wsf_arena_holding(const void *address, const wsf_arena *likely) {
    if (likely && holds(likely, (uintptr_t)address)) {
        return likely;
    }
    /* Acquire: pairs with the release in take_mapped_descriptor. */
    const wsf_arena *arena = atomic_load_explicit(&newest, memory_order_acquire);
    while (arena && !holds(arena, (uintptr_t)address)) {
        arena = arena->older;
    }
    return arena;
}

static bool is_below_stacks(uintptr_t address) {
    const wsf_arena *arena = atomic_load_explicit(&newest, memory_order_acquire);
    while (arena && !(address < (uintptr_t)wsf_arena_part(arena, 0) && arena->layout.guard)) {
        arena = arena->older;
    }
    return arena != NULL;
}

wsf_whereabouts wsf_arena_locate(uintptr_t address) {
    const wsf_arena *arena = wsf_arena_holding((const void *)address, NULL);
    if (!arena || !arena->layout.guard) {
        return is_below_stacks(address) ? WSF_BELOW_STACKS : WSF_ABOVE_STACKS;
    }
    unsigned index = wsf_arena_index(arena, (const void *)address);
    bool above_guard = address - (uintptr_t)wsf_arena_part(arena, index) >= WSF_GUARD_BYTES;
    return above_guard && is_open(arena, index) ? WSF_IN_STACK : WSF_IN_GUARD;
}
