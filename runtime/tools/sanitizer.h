/* Tells AddressSanitizer, ThreadSanitizer and Valgrind about stacks and about the ordering that the
 * runtime provides. The sanitizers are found at run time, so a program can use them with an
 * ordinary build of the library. Without one, each of these does nothing. */
#ifndef RUNTIME_TOOLS_SANITIZER_H
#define RUNTIME_TOOLS_SANITIZER_H

#include <stdbool.h>
#include <stddef.h>
#include <wsf.h>

/* Weak, so null unless a sanitizer is loaded. */
#define WSF_IF_LOADED __attribute__((weak, visibility("default")))
WSF_IF_LOADED void __sanitizer_start_switch_fiber(void **fake_stack, const void *low, size_t bytes);
WSF_IF_LOADED void __sanitizer_finish_switch_fiber(void *fake_stack, const void **low,
                                                   size_t *bytes);
WSF_IF_LOADED void __lsan_ignore_object(const void *block);
WSF_IF_LOADED void __lsan_register_root_region(const void *low, size_t bytes);
WSF_IF_LOADED void __lsan_unregister_root_region(const void *low, size_t bytes);
WSF_IF_LOADED void *__tsan_get_current_fiber(void);
WSF_IF_LOADED void *__tsan_create_fiber(unsigned flags);
WSF_IF_LOADED void __tsan_destroy_fiber(void *fiber);
WSF_IF_LOADED void __tsan_switch_to_fiber(void *fiber, unsigned flags);
WSF_IF_LOADED void __tsan_acquire(void *address);
WSF_IF_LOADED void __tsan_release(void *address);

static inline bool wsf_sanitizer_loaded(void) {
    return __sanitizer_start_switch_fiber || __tsan_switch_to_fiber;
}

/* For a heap block that only our own mappings point to: LeakSanitizer does not look in those. */
static inline void wsf_sanitizer_keep(const void *block) {
    if (__lsan_ignore_object && block) {
        __lsan_ignore_object(block);
    }
}

/* A ThreadSanitizer build of the library sees the real atomics, and must be left to judge them. */
static inline void wsf_sanitizer_release(void *address) {
    if (WSF_INLINE_PATHS_ && __tsan_switch_to_fiber) {
        __tsan_release(address);
    }
}

static inline void wsf_sanitizer_acquire(void *address) {
    if (WSF_INLINE_PATHS_ && __tsan_switch_to_fiber) {
        __tsan_acquire(address);
    }
}

/* For code that runs while a sanitizer believes itself to be on another stack. */
#ifdef __clang__
#define WSF_UNSANITIZED                                                                            \
    __attribute__((disable_sanitizer_instrumentation, no_sanitize("address", "thread"), noinline))
#else
#define WSF_UNSANITIZED __attribute__((no_sanitize("address", "thread"), noinline))
#endif

#if __has_include(<valgrind/valgrind.h>)
#include <valgrind/valgrind.h>
#else
#define VALGRIND_STACK_REGISTER(low, high) 0U
#define VALGRIND_STACK_DEREGISTER(id) ((void)(id))
#define RUNNING_ON_VALGRIND 0
#endif

#endif
