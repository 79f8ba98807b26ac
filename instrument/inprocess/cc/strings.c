/* libc is not instrumented, so the linker sends its common memory and string functions through
 * these. */
#include "instrument/inprocess/cc/probe.h"

WRAPPER(void *, memcpy, void *to, const void *from, size_t bytes) {
    wsf_cc_pair_(CALLER(), from, ACCESS_WRITE, to, bytes);
    return __real_memcpy(to, from, bytes);
}

WRAPPER(void *, memmove, void *to, const void *from, size_t bytes) {
    wsf_cc_pair_(CALLER(), from, ACCESS_WRITE, to, bytes);
    return __real_memmove(to, from, bytes);
}

WRAPPER(void *, memset, void *to, int byte, size_t bytes) {
    wsf_cc_range_(CALLER(), ACCESS_WRITE, to, bytes);
    return __real_memset(to, byte, bytes);
}

/* From version 15, clang calls these names itself. */
void *__tsan_memcpy(void *to, const void *from, size_t bytes)
    __attribute__((alias("__wrap_memcpy")));
void *__tsan_memmove(void *to, const void *from, size_t bytes)
    __attribute__((alias("__wrap_memmove")));
void *__tsan_memset(void *to, int byte, size_t bytes) __attribute__((alias("__wrap_memset")));

/* A comparison reads as far as the first difference. */
static void note_comparison(uintptr_t code, const char *left, const char *right, size_t most,
                            bool text) {
    if (!wsf_cc_recording_ || !most) {
        return;
    }
    size_t last = 0;
    while (last < most - 1 && left[last] == right[last] && (left[last] || !text)) {
        last++;
    }
    wsf_cc_pair_(code, left, ACCESS_READ, right, last + 1);
}

WRAPPER(int, memcmp, const void *left, const void *right, size_t bytes) {
    note_comparison(CALLER(), left, right, bytes, false);
    return __real_memcmp(left, right, bytes);
}

WRAPPER(int, strcmp, const char *left, const char *right) {
    note_comparison(CALLER(), left, right, SIZE_MAX, true);
    return __real_strcmp(left, right);
}

WRAPPER(int, strncmp, const char *left, const char *right, size_t bytes) {
    note_comparison(CALLER(), left, right, bytes, true);
    return __real_strncmp(left, right, bytes);
}

WRAPPER(size_t, strlen, const char *text) {
    size_t length = __real_strlen(text);
    wsf_cc_range_(CALLER(), ACCESS_READ, text, length + 1);
    return length;
}

WRAPPER(void *, memchr, const void *from, int byte, size_t bytes) {
    char *found = __real_memchr(from, byte, bytes);
    wsf_cc_range_(CALLER(), ACCESS_READ, from,
                  found ? (size_t)(found - (const char *)from) + 1 : bytes);
    return found;
}
