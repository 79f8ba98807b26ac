/* Sweeps over two blocks go up and down in turn, so a worker gets the block that the other has just
 * written. The cure always goes up.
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
    auto update = [](size_t index, size_t, void *downwards) {
        ring_update(&blocks[*static_cast<bool *>(downwards) ? BLOCKS - 1 - index : index]);
    };
    int error = 0;
    for (int sweep = 0; sweep < SWEEPS && error == 0; sweep++) {
#ifdef CURED
        bool downwards = false;
#else
        bool downwards = sweep % 2 != 0;
#endif
        error = wsf_for(0, BLOCKS, 1, update, &downwards); /* planted */
    }
    std::printf("%llx\n", static_cast<unsigned long long>(blocks.back().nodes[0].weights[0]));
    return error;
}
