/* What -fsanitize=thread calls before each plain load and store, and the calls of its own that the
 * model has no use for. The fibre functions are absent on purpose: the runtime takes them as the
 * sign of the real sanitizer. */
#include "instrument/inprocess/cc/probe.h"

/* Aligned to a line, so that the common path is fetched in as few pieces as can be. */
#define WITHIN_A_LINE(name, kind, bytes)                                                           \
    ENTRY_POINT(__attribute__((aligned(64))) void __tsan_##name(const void *address)) {            \
        probe(CALLER(), kind, address, bytes);                                                     \
    }

#define ANYWHERE(name, kind, bytes)                                                                \
    ENTRY_POINT(void __tsan_##name(const void *address)) {                                         \
        wsf_cc_range_(CALLER(), kind, address, bytes);                                             \
    }

#define EVERY_SIZE(verb, kind)                                                                     \
    WITHIN_A_LINE(verb##1, kind, 1)                                                                \
    WITHIN_A_LINE(verb##2, kind, 2)                                                                \
    WITHIN_A_LINE(verb##4, kind, 4)                                                                \
    WITHIN_A_LINE(verb##8, kind, 8)                                                                \
    ANYWHERE(verb##16, kind, 16)                                                                   \
    ANYWHERE(unaligned_##verb##2, kind, 2)                                                         \
    ANYWHERE(unaligned_##verb##4, kind, 4)                                                         \
    ANYWHERE(unaligned_##verb##8, kind, 8)                                                         \
    ANYWHERE(unaligned_##verb##16, kind, 16)                                                       \
    ENTRY_POINT(void __tsan_##verb##_range(const void *address, size_t bytes)) {                   \
        wsf_cc_range_(CALLER(), kind, address, bytes);                                             \
    }

EVERY_SIZE(read, ACCESS_READ)
EVERY_SIZE(write, ACCESS_WRITE)
WITHIN_A_LINE(vptr_read, ACCESS_READ, sizeof(void *))
WITHIN_A_LINE(vptr_update, ACCESS_WRITE, sizeof(void *))

/* Whatever arguments these are given, the caller takes them away again. The annotations come from
 * headers, libstdc++'s among them, that take the build for a sanitized one. */
#define IGNORED(name)                                                                              \
    ENTRY_POINT(int __tsan_##name(void)) {                                                         \
        return 0;                                                                                  \
    }

IGNORED(init)
IGNORED(ignore_thread_begin)
IGNORED(ignore_thread_end)
IGNORED(acquire)
IGNORED(release)
IGNORED(mutex_create)
IGNORED(mutex_destroy)
IGNORED(mutex_pre_lock)
IGNORED(mutex_post_lock)
IGNORED(mutex_pre_unlock)
IGNORED(mutex_post_unlock)
IGNORED(mutex_pre_signal)
IGNORED(mutex_post_signal)
