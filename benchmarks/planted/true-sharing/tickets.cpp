/* Each leaf of a tree of futures numbers its items from one shared counter. The cure reserves all
 * of a leaf's numbers at once.
 * Flags: -O3 */
#include "../work.h"

#include <atomic>
#include <cstdio>
#include <memory>
#include <wsf.h>

constexpr int DEPTH = 6;
constexpr uint64_t ITEMS = 40000;
static std::unique_ptr<std::atomic<uint64_t>> next;

WSF_TASK(uint64_t, number, int, depth) {
    if (depth > 0) {
        number_future left = number_fork(depth - 1);
        uint64_t right = number(depth - 1);
        return number_touch(left) + right;
    }
    uint64_t sum = 0;
#ifdef CURED
    uint64_t first = next->fetch_add(ITEMS);
    for (uint64_t ticket = first; ticket < first + ITEMS; ticket++) {
        sum += scramble(ticket, 6);
    }
#else
    for (uint64_t i = 0; i < ITEMS; i++) {
        sum += scramble(next->fetch_add(1), 6); /* planted */
    }
#endif
    return sum;
}

int main() {
    next = std::make_unique<std::atomic<uint64_t>>(0);
    uint64_t sum = 0;
    int error = number_run(&sum, DEPTH);
    std::printf("%llx\n", static_cast<unsigned long long>(sum));
    return error;
}
