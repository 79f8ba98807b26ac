/* A search that stops at the first match. One policy meets it at once, and the other last. The cure
 * tries the likeliest key first.
 * Flags: -O3 */
#include "../work.h"

#include <atomic>
#include <cstdio>
#include <wsf.h>

constexpr uint64_t KEYS = 128;
static std::atomic<bool> found;

WSF_TASK(int, matches, uint64_t, low, uint64_t, high) {
    if (found) {
        return 0;
    }
    if (high - low == 1) {
        bool match = scramble(low, 60000) == 0 || low == KEYS - 1;
        if (match) {
            found = true;
        }
        return match;
    }
    uint64_t middle = (low + high) / 2;
    matches_future left = matches_fork(low, middle);
    int right = matches(middle, high);
    return matches_touch(left) + right;
}

int main() {
    int count = 0;
    int error = 0;
#ifdef CURED
    error = matches_run(&count, KEYS - 1, KEYS);
#endif
    if (!error && count == 0) {
        error = matches_run(&count, 0, KEYS);
    }
    std::printf("%d\n", count);
    return error;
}
