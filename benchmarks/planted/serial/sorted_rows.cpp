/* Rows are made in parallel, and then one task sorts each with std::sort, whose code is not the
 * user's. The cure sorts the rows in parallel.
 * Flags: -O3 */
#include "../work.h"

#include <algorithm>
#include <cstdio>
#include <vector>
#include <wsf.h>

constexpr size_t ROWS = 128;
static std::vector<std::vector<uint64_t>> rows(ROWS, std::vector<uint64_t>(2048));

static void make_rows(size_t begin, size_t end, void *) {
    for (size_t row = begin; row < end; row++) {
        uint64_t value = row;
        for (uint64_t &item : rows[row]) {
            item = value = scramble(value, 16);
        }
    }
}

static void sort_rows(size_t begin, size_t end, void *) {
    for (size_t row = begin; row < end; row++) {
        std::sort(rows[row].begin(), rows[row].end()); /* planted */
    }
}

static void *root(void *) {
    wsf_for(0, ROWS, 1, make_rows, nullptr);
#ifdef CURED
    wsf_for(0, ROWS, 1, sort_rows, nullptr);
#else
    sort_rows(0, ROWS, nullptr);
#endif
    return nullptr;
}

int main() {
    int error = wsf_run(root, nullptr, nullptr);
    std::printf("%llx\n", static_cast<unsigned long long>(rows.back().front()));
    return error;
}
