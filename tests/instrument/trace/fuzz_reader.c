/* The libFuzzer target of `make fuzz`. Checksums are mended before reading, so that changes reach
 * the decoder; whatever is accepted must be sound, and must go through the analysis unharmed. */
#include "instrument/analysis/schedule/analysis.h"
#include "instrument/trace/format/format.h"
#include "tests/support/basics/allocate.h"
#include "tests/support/basics/random.h"
#include "tests/support/dags/traces.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define MOST_BLOCKS 64

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t most);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Mostly changes one block's payload and keeps its length right, which chance seldom would. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed) {
    size_t offsets[MOST_BLOCKS];
    uint32_t count = 0;
    block_header header;
    for (size_t at = sizeof(file_header); count < MOST_BLOCKS && at + sizeof header <= size;) {
        memcpy(&header, data + at, sizeof header);
        offsets[count] = at;
        at += sizeof header + header.length;
        count += at <= size && header.length;
    }
    uint64_t state = seed;
    if (!count || size > most || random_below(&state, 8) == 0) {
        return LLVMFuzzerMutate(data, size, most);
    }
    uint8_t *block = data + offsets[random_below(&state, count)];
    memcpy(&header, block, sizeof header);
    uint8_t *payload = block + sizeof header;
    size_t rest = (size_t)(data + size - payload) - header.length;
    uint8_t *parked = data + most - rest;
    memmove(parked, payload + header.length, rest);
    header.length = (uint32_t)LLVMFuzzerMutate(payload, header.length, (size_t)(parked - payload));
    memmove(payload + header.length, parked, rest);
    memcpy(block, &header, sizeof header);
    return (size_t)(payload - data) + header.length + rest;
}

static void examine(const trace *loaded) {
    const char *fault = trace_fault(&loaded->graph, &loaded->plan);
    if (fault) {
        fprintf(stderr, "an unsound trace was accepted: %s\n", fault);
        abort();
    }
    cache_geometry geometry = cache_geometry_paper(4);
    geometry.level[CACHE_L1] = (cache_shape){3, 2};
    analysis figures;
    problem why;
    if (analysis_run(&loaded->graph, &loaded->plan, &(analysis_options){.geometry = &geometry},
                     &figures, &why)) {
        analysis_free(&figures);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    uint8_t *bytes = allocate_zeroed(size, 1);
    memcpy(bytes, data, size);
    trace_reseal(bytes, size);
    int descriptor = memfd_create("trace", 0);
    if (write(descriptor, bytes, size) != (ssize_t)size) {
        abort();
    }
    free(bytes);

    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    trace loaded;
    problem why;
    if (trace_read(path, size % 4 ? TRACE_EVERYTHING : TRACE_SKIP_TIMES, &loaded, &why)) {
        examine(&loaded);
        trace_free(&loaded);
    }
    close(descriptor);
    return 0;
}
