/* What -fsanitize=thread calls before each plain load and store, and the calls of its own that the
 * model has no use for. The fibre functions are absent on purpose: the runtime takes them as the
 * sign of the real sanitizer. */
#include "instrument/inprocess/cc/probe.h"

/* Aligned to a line, so that the whole of the common path is fetched at once. */
#define WITHIN_A_LINE(name)                                                                        \
    ENTRY_POINT(__attribute__((aligned(64))) void __tsan_##name(const void *address)) {            \
        probe(CALLER_SLOT(), address);                                                             \
    }

#define ANYWHERE(name, bytes)                                                                      \
    ENTRY_POINT(void __tsan_##name(const void *address)) {                                         \
        wsf_cc_range_(CALLER_SLOT(), address, bytes);                                              \
    }

#define EVERY_SIZE(kind)                                                                           \
    WITHIN_A_LINE(kind##1)                                                                         \
    WITHIN_A_LINE(kind##2)                                                                         \
    WITHIN_A_LINE(kind##4)                                                                         \
    WITHIN_A_LINE(kind##8)                                                                         \
    ANYWHERE(kind##16, 16)                                                                         \
    ANYWHERE(unaligned_##kind##2, 2)                                                               \
    ANYWHERE(unaligned_##kind##4, 4)                                                               \
    ANYWHERE(unaligned_##kind##8, 8)                                                               \
    ANYWHERE(unaligned_##kind##16, 16)                                                             \
    ENTRY_POINT(void __tsan_##kind##_range(const void *address, size_t bytes)) {                   \
        wsf_cc_range_(CALLER_SLOT(), address, bytes);                                              \
    }

EVERY_SIZE(read)
EVERY_SIZE(write)
WITHIN_A_LINE(vptr_read)
WITHIN_A_LINE(vptr_update)

/* Whatever arguments these are given, the caller takes them away again. The annotations come from
 * headers, libstdc++'s among them, that take the build for a sanitized one. */
#define IGNORED(name)                                                                              \
    ENTRY_POINT(int __tsan_##name(void)) {                                                         \
        return 0;                                                                                  \
    }

IGNORED(init)
IGNORED(func_entry)
IGNORED(func_exit)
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
