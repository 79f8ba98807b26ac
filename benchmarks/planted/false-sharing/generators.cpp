/* Each task draws from its own random generator, and the generators lie side by side on the heap.
 * The bytes that it stores may alias the state, so the compiler cannot keep that in a register. The
 * cure draws from a local copy.
 * Flags: -O3 */
#include <cstdint>
#include <cstdio>
#include <memory>
#include <vector>
#include <wsf.h>

constexpr size_t STREAMS = 8;
constexpr size_t DRAWS = 1 << 20;
constexpr size_t KEPT = 4096;

struct alignas(64) generators {
    uint64_t state[STREAMS];
};

static void draw(size_t stream, size_t, void *context) {
    std::vector<unsigned char> kept(KEPT);
    unsigned char *volatile escaped = kept.data();
    unsigned char *bytes = escaped;
    uint64_t &shared = static_cast<generators *>(context)->state[stream];
#ifdef CURED
    uint64_t state = shared;
#else
    uint64_t &state = shared;
#endif
    for (size_t i = 0; i < DRAWS; i++) {
        state = state * 6364136223846793005U + 2 * stream + 1; /* planted */
        bytes[i % KEPT] = static_cast<unsigned char>(state >> 56);
    }
    shared = state + bytes[0];
}

int main() {
    std::unique_ptr<generators> all(new generators{});
    int error = wsf_for(0, STREAMS, 1, draw, all.get());
    std::printf("%llx\n", static_cast<unsigned long long>(all->state[STREAMS - 1]));
    return error;
}
