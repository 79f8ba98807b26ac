/* A recursion whose leaves sleep, as a client does that waits for a server. The cure has the
 * answers at hand. Flags: -O3 */
#include "../work.h"

#include <chrono>
#include <cstdio>
#include <thread>
#include <wsf.h>

static uint64_t fetch(uint64_t key) {
#ifndef CURED
    std::this_thread::sleep_for(std::chrono::microseconds(150)); /* planted */
#endif
    return key * key;
}

WSF_TASK(uint64_t, visit, uint64_t, key, int, depth) {
    if (depth == 0) {
        return scramble(fetch(key), 100000);
    }
    visit_future left = visit_fork(2 * key, depth - 1);
    uint64_t right = visit(2 * key + 1, depth - 1);
    return visit_touch(left) + right;
}

int main() {
    uint64_t total = 0;
    int error = visit_run(&total, 1, 6);
    std::printf("%llx\n", static_cast<unsigned long long>(total));
    return error;
}
