#include "instrument/base/mapped.h"

#include <string.h>
#include <sys/mman.h>

void *mapped_new(size_t bytes) {
    void *block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return block == MAP_FAILED ? NULL : block;
}

/* By copying: ThreadSanitizer does not follow mremap. */
void *mapped_grow(void *block, size_t bytes, size_t wanted) {
    void *larger = mapped_new(wanted);
    if (larger && block) {
        memcpy(larger, block, bytes);
        mapped_free(block, bytes);
    }
    return larger;
}

void mapped_free(void *block, size_t bytes) {
    if (block) {
        munmap(block, bytes);
    }
}
