/* Each stream of work counts its progress in an atomic of its own, and the atomics lie side by side
 * on the heap. The cure gives each a cache line.
 * Flags: -O3 */
#include "../work.h"

#include <atomic>
#include <cstdio>
#include <memory>
#include <wsf.h>

constexpr size_t STREAMS = 8;
constexpr uint64_t ITEMS = 200000;
#ifdef CURED
constexpr size_t SPACING = 64;
#else
constexpr size_t SPACING = 8;
#endif

struct alignas(64) progress {
    struct {
        alignas(SPACING) std::atomic<uint64_t> done;
    } streams[STREAMS];
};

static uint64_t results[STREAMS];

static void process(size_t stream, size_t, void *context) {
    std::atomic<uint64_t> &done = static_cast<progress *>(context)->streams[stream].done;
    uint64_t sum = 0;
    for (uint64_t item = 0; item < ITEMS; item++) {
        sum += scramble(item + stream, 6);
        done.fetch_add(1, std::memory_order_relaxed); /* planted */
    }
    results[stream] = sum;
}

int main() {
    auto all = std::make_unique<progress>();
    int error = wsf_for(0, STREAMS, 1, process, all.get());
    std::printf("%llx\n", static_cast<unsigned long long>(results[STREAMS - 1]));
    return error;
}
