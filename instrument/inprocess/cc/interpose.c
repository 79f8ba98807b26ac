/* Functions that the race checker must see whoever calls them, libc and the C++ library included,
 * which a wrapper cannot do. An executable that defines them stands in for libc's, so this file has
 * an archive of its own, which only a dynamically linked executable takes. Each is weak, and passes
 * the call on to the next definition.
 *
 * libc's headers are left out, since every argument is handed on as a plain word. */
#include "instrument/inprocess/cc/probe.h"

#include <dlfcn.h>

typedef uintptr_t word;
typedef word (*function)(word, word, word, word, word, word);

#define PARAMETERS word a, word b, word c, word d, word e, word f

/* Relaxed: every thread finds the same, and the code that it leads to never changes. */
static function find_next(_Atomic(function) *known, const char *name) {
    static _Thread_local __attribute__((tls_model("initial-exec"))) volatile bool finding;
    function next = atomic_load_explicit(known, memory_order_relaxed);
    if (!next && !finding) {
        finding = true; /* an older dlsym allocates, and can do without */
        next = (function)(uintptr_t)dlsym(RTLD_NEXT, name);
        finding = false;
        atomic_store_explicit(known, next, memory_order_relaxed);
    }
    return next;
}

/* `before` and `after` are expressions of the arguments, and of `result`. */
#define INTERPOSE(name, before, after)                                                             \
    word stand_in_##name(PARAMETERS) __asm__(#name) __attribute__((weak, visibility("default")));  \
    word stand_in_##name(PARAMETERS) {                                                             \
        static _Atomic(function) known;                                                            \
        function next = find_next(&known, #name);                                                  \
        if (!wsf_cc_checking_ || !next) {                                                          \
            return next ? next(a, b, c, d, e, f) : 0;                                              \
        }                                                                                          \
        (before);                                                                                  \
        word result = next(a, b, c, d, e, f);                                                      \
        (after);                                                                                   \
        return result;                                                                             \
    }

#define TELL(kind, address, bytes)                                                                 \
    wsf_cc_tell_checker_(CALLER(), kind, (const void *)(address), bytes)
#define NOTHING (void)0
#define FREEING (a ? TELL(ACCESS_FREE, a, 0) : NOTHING)
#define ALLOCATED(bytes) (result ? TELL(ACCESS_ALLOCATE, result, bytes) : NOTHING)
#define MAPPED(bytes) (result != UINTPTR_MAX ? TELL(RECORD_MAP, result, bytes) : NOTHING)
#define SIGNALS(name) INTERPOSE(name, TELL(RECORD_SIGNAL, 0, 0), NOTHING)

INTERPOSE(malloc, NOTHING, ALLOCATED(a))
INTERPOSE(calloc, NOTHING, ALLOCATED((a) * (b)))
INTERPOSE(realloc, FREEING, ALLOCATED(b))
INTERPOSE(free, FREEING, NOTHING)
INTERPOSE(aligned_alloc, NOTHING, ALLOCATED(b))
INTERPOSE(memalign, NOTHING, ALLOCATED(b))
INTERPOSE(valloc, NOTHING, ALLOCATED(a))
INTERPOSE(posix_memalign, NOTHING, (int)result ? NOTHING : TELL(ACCESS_ALLOCATE, *(word *)a, c))
INTERPOSE(mmap, NOTHING, MAPPED(b))
INTERPOSE(mmap64, NOTHING, MAPPED(b))
INTERPOSE(mremap, NOTHING, result == a ? NOTHING : MAPPED(c))

INTERPOSE(pthread_create, TELL(RECORD_NEW_THREAD, 0, 0), NOTHING)
INTERPOSE(thrd_create, TELL(RECORD_NEW_THREAD, 0, 0), NOTHING)
INTERPOSE(pthread_join, NOTHING, TELL(RECORD_JOINED, 0, 0))
INTERPOSE(thrd_join, NOTHING, TELL(RECORD_JOINED, 0, 0))
SIGNALS(pthread_mutex_unlock)
SIGNALS(pthread_barrier_wait)
SIGNALS(sem_post)
SIGNALS(write)
SIGNALS(writev)
SIGNALS(send)
SIGNALS(sendto)
SIGNALS(sendmsg)
SIGNALS(eventfd_write)

/* After probe.c's constructor. */
static __attribute__((constructor(102))) void announce(void) {
    TELL(RECORD_EXECUTABLE, 0, 0);
}
