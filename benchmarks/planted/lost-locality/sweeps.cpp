/* Sweeps over two blocks go up and down in turn, so a worker gets the block that the other has just
 * written. The cure takes each block through all its sweeps at once.
 * Flags: -O3 */
#include "ring.h"

#include <cstdio>
#include <vector>
#include <wsf.h>

constexpr size_t BLOCKS = 2;
constexpr int SWEEPS = 500;

int main() {
    static std::vector<ring> blocks(BLOCKS);
    for (ring &block : blocks) {
        ring_link(&block);
    }
#ifdef CURED
    auto update = [](size_t index, size_t, void *) {
        for (int sweep = 0; sweep < SWEEPS; sweep++) {
            ring_update(&blocks[index]);
        }
    };
    int error = wsf_for(0, BLOCKS, 1, update, nullptr);
#else
    auto update = [](size_t index, size_t, void *downwards) {
        ring_update(&blocks[*static_cast<bool *>(downwards) ? BLOCKS - 1 - index : index]);
    };
    int error = 0;
    for (int sweep = 0; sweep < SWEEPS && error == 0; sweep++) {
        bool downwards = sweep % 2 != 0;
        error = wsf_for(0, BLOCKS, 1, update, &downwards); /* planted */
    }
#endif
    std::printf("%llx\n", static_cast<unsigned long long>(blocks.back().nodes[0].weights[0]));
    return error;
}
