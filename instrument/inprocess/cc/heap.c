/* libc's allocator. A block's size and the call that made it give the block a name.
 *
 * Much is allocated before the first run, when no tool is there to be told. Such blocks wait in a
 * backlog, whose size follows the number of them that are still in use. */
#include "instrument/inprocess/cc/probe.h"

#include <errno.h>
#include <pthread.h>
#include <sys/mman.h>

#define LEAST_CELLS 1024U

/* A hash table by address, at most half full. A freed block keeps its cell, with a shape of 0. */
static struct {
    pthread_mutex_t lock;
    tap_record *cells;
    size_t capacity;
    size_t used;
    _Atomic size_t live; /* relaxed throughout: without the lock it is only a hint */
} backlog = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void lock_backlog(void) {
    pthread_mutex_lock(&backlog.lock);
}

static void unlock_backlog(void) {
    pthread_mutex_unlock(&backlog.lock);
}

static __attribute__((constructor(102))) void prepare_for_forks(void) {
    if (wsf_cc_recording_) {
        pthread_atfork(lock_backlog, unlock_backlog, unlock_backlog);
    }
}

static size_t live_blocks(void) {
    return atomic_load_explicit(&backlog.live, memory_order_relaxed);
}

static tap_record *cell_for(uint64_t address) {
    size_t at = (size_t)(address * 0x9e3779b97f4a7c15U >> 24) % backlog.capacity;
    while (backlog.cells[at].address && backlog.cells[at].address != address) {
        at = (at + 1) % backlog.capacity;
    }
    return &backlog.cells[at];
}

static void unmap(tap_record *cells, size_t capacity) {
    if (cells) {
        munmap(cells, capacity * sizeof *cells);
    }
}

static bool make_room(void) {
    if (2 * backlog.used < backlog.capacity) {
        return true;
    }
    size_t capacity = LEAST_CELLS + 4 * live_blocks();
    int saved = errno;
    tap_record *cells = mmap(NULL, capacity * sizeof *cells, PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    errno = saved;
    if (cells == MAP_FAILED) {
        return false;
    }
    tap_record *old = backlog.cells;
    size_t old_capacity = backlog.capacity;
    backlog.cells = cells;
    backlog.capacity = capacity;
    backlog.used = live_blocks();
    for (size_t i = 0; i < old_capacity; i++) {
        if (old[i].shape) {
            *cell_for(old[i].address) = old[i];
        }
    }
    unmap(old, old_capacity);
    return true;
}

/* Without memory for the backlog, a block merely goes without a name. */
static void update_backlog(tap_record block) {
    lock_backlog();
    tap_record *cell = make_room() ? cell_for(block.address) : NULL;
    if (cell && (cell->address || block.shape)) {
        size_t live = live_blocks() + (block.shape != 0) - (cell->shape != 0);
        atomic_store_explicit(&backlog.live, live, memory_order_relaxed);
        backlog.used += !cell->address;
        *cell = block;
    }
    unlock_backlog();
}

/* It does not wait for the lock: the caller may be a signal handler that interrupted its holder. */
void wsf_cc_report_backlog_(access_tap *tap) {
    if (!live_blocks() || pthread_mutex_trylock(&backlog.lock) != 0) {
        return;
    }
    for (size_t i = 0; i < backlog.capacity; i++) {
        if (backlog.cells[i].shape) {
            tap_put(tap, backlog.cells[i]);
        }
    }
    unmap(backlog.cells, backlog.capacity);
    backlog.cells = NULL;
    backlog.capacity = backlog.used = 0;
    atomic_store_explicit(&backlog.live, 0, memory_order_relaxed);
    unlock_backlog();
}

void wsf_cc_allocated_(uintptr_t code, const void *block, size_t bytes) {
    if (!wsf_cc_recording_ || !block || !bytes) {
        return;
    }
    tap_record record = {(uintptr_t)block, code, access_shape(ACCESS_ALLOCATE, bytes)};
    access_tap *tap = wsf_cc_tap_here_();
    if (wsf_cc_checking_) {
        wsf_cc_tell_checker_(code, ACCESS_ALLOCATE, block, bytes);
    } else if (tap) {
        tap_put(tap, record);
    } else {
        update_backlog(record);
    }
}

void wsf_cc_freeing_(uintptr_t code, const void *block) {
    if (!wsf_cc_recording_ || !block) {
        return;
    }
    wsf_cc_report_(code, (uintptr_t)block, access_shape(ACCESS_FREE, 0));
    if (live_blocks()) {
        update_backlog((tap_record){.address = (uintptr_t)block});
    }
}

static void *allocated(uintptr_t code, void *block, size_t bytes) {
    wsf_cc_allocated_(code, block, bytes);
    return block;
}

WRAPPER(void *, malloc, size_t bytes) {
    return allocated(CALLER(), __real_malloc(bytes), bytes);
}

WRAPPER(void *, calloc, size_t count, size_t size) {
    return allocated(CALLER(), __real_calloc(count, size), count * size);
}

WRAPPER(void *, aligned_alloc, size_t alignment, size_t bytes) {
    return allocated(CALLER(), __real_aligned_alloc(alignment, bytes), bytes);
}

WRAPPER(int, posix_memalign, void **block, size_t alignment, size_t bytes) {
    int error = __real_posix_memalign(block, alignment, bytes);
    wsf_cc_allocated_(CALLER(), error ? NULL : *block, bytes);
    return error;
}

WRAPPER(void *, realloc, void *block, size_t bytes) {
    wsf_cc_freeing_(CALLER(), block);
    return allocated(CALLER(), __real_realloc(block, bytes), bytes);
}

WRAPPER(void, free, void *block) {
    wsf_cc_freeing_(CALLER(), block);
    __real_free(block);
}
