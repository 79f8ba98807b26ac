/* Threads that are not wsf's spin on every CPU while the run goes on. The cure lets them sleep.
 * Flags: -O3 */
#include "../work.h"

#include <atomic>
#include <chrono>
#include <cstdio>
#include <sched.h>
#include <thread>
#include <vector>
#include <wsf.h>

static std::atomic<bool> done;
static std::atomic<uint64_t> total;

static void wait_on(size_t cpu) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(cpu, &one);
    sched_setaffinity(0, sizeof one, &one);
    while (!done) {
#ifdef CURED
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
#endif
    }
}

int main() {
    cpu_set_t allowed;
    sched_getaffinity(0, sizeof allowed, &allowed);
    std::vector<std::thread> rivals;
    for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++) {
        if (CPU_ISSET(cpu, &allowed)) {
            rivals.emplace_back(wait_on, cpu);
        }
    }
    auto add = [](size_t begin, size_t, void *) { total += scramble(begin, 40000); };
    int error = wsf_for(0, 256, 1, add, nullptr);
    done = true;
    for (std::thread &rival : rivals) {
        rival.join();
    }
    std::printf("%llx\n", static_cast<unsigned long long>(total));
    return error;
}
