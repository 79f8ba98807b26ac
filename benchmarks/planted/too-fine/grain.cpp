/* A loop with a future for each element. The cure is a larger grain.
 * Flags: -O3 */
#include "../work.h"

#include <cstdio>
#include <vector>
#include <wsf.h>

#ifdef CURED
constexpr size_t GRAIN = 2048;
#else
constexpr size_t GRAIN = 1;
#endif

int main() {
    std::vector<uint64_t> values(250000, 1);
    auto update = [](size_t begin, size_t end, void *context) {
        auto &all = *static_cast<std::vector<uint64_t> *>(context);
        for (size_t i = begin; i < end; i++) {
            all[i] = scramble(all[i] + i, 6);
        }
    };
    int error = wsf_for(0, values.size(), GRAIN, update, &values); /* planted */
    std::printf("%llx\n", static_cast<unsigned long long>(values.back()));
    return error;
}
