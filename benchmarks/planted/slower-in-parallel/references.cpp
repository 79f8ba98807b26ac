/* Every step copies one shared_ptr, and so writes its count, deep in the library's headers. The
 * cure gives each piece of the loop a copy of the object. Flags: -O3 */
#include "../work.h"

#include <atomic>
#include <cstdio>
#include <memory>
#include <thread>
#include <wsf.h>

static std::shared_ptr<const uint64_t> salt;
static std::atomic<uint64_t> total;

__attribute__((noinline)) static uint64_t salted(const std::shared_ptr<const uint64_t> &with,
                                                 uint64_t value) {
    return value ^ *std::shared_ptr<const uint64_t>(with); /* planted */
}

static void add(size_t begin, size_t end, void *) {
#ifdef CURED
    const auto mine = std::make_shared<const uint64_t>(*salt);
#else
    const auto &mine = salt;
#endif
    uint64_t sum = 0;
    for (size_t i = begin; i < end; i++) {
        sum += salted(mine, i);
    }
    total += sum;
}

int main() {
    /* The library counts without atomics until there has been a second thread. */
    std::thread([] { salt = std::make_shared<const uint64_t>(scramble(1, 9)); }).join();
    int error = wsf_for(0, 700000, 5000, add, nullptr);
    std::printf("%llx\n", static_cast<unsigned long long>(total));
    return error;
}
