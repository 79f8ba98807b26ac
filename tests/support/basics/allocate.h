/* Memory for support code that programs without Check use too. Running out ends the process. */
#ifndef TESTS_SUPPORT_BASICS_ALLOCATE_H
#define TESTS_SUPPORT_BASICS_ALLOCATE_H

#include <stdio.h>
#include <stdlib.h>

static inline void *allocated(void *memory) {
    if (!memory) {
        perror("test support");
        abort();
    }
    return memory;
}

static inline void *allocate_zeroed(size_t count, size_t size) {
    return allocated(calloc(count ? count : 1, size));
}

/* Makes room for one more item. The capacity is implied: the next power of two, 4 at least. */
static inline void *allocate_one_more(void *items, size_t count, size_t size) {
    if (!items || (count >= 4 && (count & (count - 1)) == 0)) {
        return allocated(realloc(items, (count < 4 ? 4 : 2 * count) * size));
    }
    return items;
}

#endif
