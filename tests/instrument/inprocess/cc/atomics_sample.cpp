// Exits with 0 if atomics of every size keep their meaning, also between threads.
#include <atomic>
#include <cstdint>
#include <memory>
#include <thread>
#include <vector>
#include <wsf.h>

struct check {
    virtual ~check() = default;
    virtual bool holds() = 0;
};

template <typename word> struct operations : check {
    word place = 0;

    bool holds() override {
        const int order = __ATOMIC_ACQ_REL;
        word expected = 1;
        __atomic_store_n(&place, 12, __ATOMIC_RELEASE);
        std::atomic_thread_fence(std::memory_order_seq_cst);
        return __atomic_fetch_add(&place, 3, order) == 12 &&
               __atomic_fetch_sub(&place, 1, order) == 15 &&
               __atomic_fetch_and(&place, 7, order) == 14 &&
               __atomic_fetch_or(&place, 3, order) == 6 &&
               __atomic_fetch_xor(&place, 2, order) == 7 &&
               __atomic_fetch_nand(&place, 4, order) == 5 &&
               __atomic_exchange_n(&place, 9, order) == word(~word(4)) &&
               !__atomic_compare_exchange_n(&place, &expected, 2, false, order, __ATOMIC_RELAXED) &&
               expected == 9 &&
               __atomic_compare_exchange_n(&place, &expected, 2, false, order, __ATOMIC_RELAXED) &&
               __atomic_load_n(&place, __ATOMIC_ACQUIRE) == 2;
    }
};

static const long increments = 500000;
static std::atomic<long> total;

static void count() {
    for (long i = 0; i < increments; i++) {
        total.fetch_add(1, std::memory_order_relaxed);
    }
}

static void *root(void *right) {
    std::vector<std::shared_ptr<check>> checks = {
        std::make_shared<operations<std::uint8_t>>(),
        std::make_shared<operations<std::uint16_t>>(),
        std::make_shared<operations<std::uint32_t>>(),
        std::make_shared<operations<std::uint64_t>>(),
#ifndef __clang__ // which leaves these to libatomic
        std::make_shared<operations<unsigned __int128>>(),
#endif
    };
    for (const std::shared_ptr<check> &each : checks) {
        *static_cast<bool *>(right) &= each->holds();
    }
    count();
    return nullptr;
}

int main() {
    bool right = true;
    std::thread outsider(count);
    int error = wsf_run(root, &right, nullptr);
    outsider.join();
    return error || !right || total != 2 * increments;
}
