// wsf.h from C++, as release 0.1.0 has it.
#include "require.h"

#include <numeric>
#include <vector>
#include <wsf.h>

namespace {

struct slice {
    const long *begin;
    const long *end;
};

WSF_TASK(long, total, slice, part) {
    if (part.end - part.begin <= 2) {
        return std::accumulate(part.begin, part.end, 0L);
    }
    const long *middle = part.begin + (part.end - part.begin) / 2;
    total_future left = total_fork(slice{part.begin, middle});
    long right = total(slice{middle, part.end});
    return total_touch(left) + right;
}

void number(size_t begin, size_t end, void *numbers) {
    long *first = static_cast<long *>(numbers);
    std::iota(first + begin, first + end, static_cast<long>(begin));
}

void *catch_inside(void *value) {
    try {
        throw 1;
    } catch (int) {
        return value;
    }
}

void *root(void *value) {
    return wsf_touch(wsf_fork([](void *inner) { return catch_inside(inner); }, value));
}

} // namespace

int main() {
    std::vector<long> numbers(2000);
    long sum = 0;
    void *result = nullptr;
    require(wsf_for(0, numbers.size(), 0, number, numbers.data()) == WSF_OK);
    require(total_run(&sum, slice{numbers.data(), numbers.data() + numbers.size()}) == WSF_OK);
    require(sum == 1999000);
    require(wsf_run(root, &sum, &result) == WSF_OK && result == &sum);
    return 0;
}
