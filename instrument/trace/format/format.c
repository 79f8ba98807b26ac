#include "instrument/trace/format/format.h"

#include <xxhash.h>

uint64_t block_checksum(const void *block, uint32_t length, uint64_t offset) {
    size_t skipped = offsetof(block_header, kind);
    return XXH3_64bits_withSeed((const char *)block + skipped,
                                sizeof(block_header) - skipped + length, offset);
}
