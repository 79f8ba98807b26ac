#include "runtime/os/mapping.h"

#include <errno.h>
#include <limits.h>
#include <linux/mempolicy.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The C library's headers may be older than the kernel. */
enum { ADVICE_DONTNEED_LOCKED = 24 };

/* The most nodes that Linux can be built for. */
enum { MOST_NODES = 1024 };

size_t wsf_page_size(void) {
    return (size_t)sysconf(_SC_PAGESIZE);
}

/* A refusal costs only speed. The kernel reads one bit less of the mask than it is told. */
static void prefer_node(void *memory, size_t bytes, int node) {
    unsigned long mask[MOST_NODES / LONG_BIT] = {0};
    mask[node / LONG_BIT] = 1UL << node % LONG_BIT;
    syscall(SYS_mbind, memory, bytes, (long)MPOL_PREFERRED, mask, MOST_NODES + 1L, 0L);
}

/* The kernel refuses this advice for locked pages. */
static bool drop_unless_locked(void *memory, size_t bytes) {
    return madvise(memory, bytes, MADV_DONTNEED) == 0 || errno != EINVAL;
}

void *wsf_reserve(size_t bytes, int node) {
    void *memory = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED) {
        return NULL;
    }
    /* After mlockall(MCL_FUTURE), committing would otherwise fault every page in. */
    if (!drop_unless_locked(memory, bytes)) {
        mlock2(memory, bytes, MLOCK_ONFAULT);
    }
    if (node >= 0 && node < MOST_NODES) {
        prefer_node(memory, bytes, node);
    }
    return memory;
}

bool wsf_commit(void *memory, size_t bytes) {
    return mprotect(memory, bytes, PROT_READ | PROT_WRITE) == 0;
}

void *wsf_map(size_t bytes, int node) {
    void *memory = wsf_reserve(bytes, node);
    if (memory && !wsf_commit(memory, bytes)) {
        munmap(memory, bytes);
        return NULL;
    }
    return memory;
}

void *wsf_map_huge(int node) {
    char *wide = wsf_map(2 * WSF_HUGE_BYTES, node);
    if (!wide) {
        return NULL;
    }
    size_t before = -(uintptr_t)wide & (WSF_HUGE_BYTES - 1);
    char *memory = wide + before;
    if (before > 0) {
        munmap(wide, before);
    }
    munmap(memory + WSF_HUGE_BYTES, WSF_HUGE_BYTES - before);
    if (madvise(memory, WSF_HUGE_BYTES, MADV_HUGEPAGE) == 0) {
        *(volatile char *)memory = 0;
    }
    /* The page stays. Without this, the kernel would fill in whatever is later dropped from it. */
    madvise(memory, WSF_HUGE_BYTES, MADV_NOHUGEPAGE);
    return memory;
}

void wsf_drop_pages(void *memory, size_t bytes) {
    uintptr_t within_page = wsf_page_size() - 1;
    uintptr_t low = ((uintptr_t)memory + within_page) & ~within_page;
    uintptr_t high = ((uintptr_t)memory + bytes) & ~within_page;
    if (low < high && !drop_unless_locked((void *)low, high - low)) {
        madvise((void *)low, high - low, ADVICE_DONTNEED_LOCKED);
    }
}

bool wsf_has_memory_policy(void) {
    int mode = MPOL_DEFAULT;
    syscall(SYS_get_mempolicy, &mode, NULL, 0L, NULL, 0L);
    return mode != MPOL_DEFAULT;
}
