// C++: a typed task that returns a struct. Arguments and results are copied by their bytes, so the
// task takes pointers into the vector, not the vector.
#include <algorithm>
#include <cstdio>
#include <numeric>
#include <vector>
#include <wsf.h>

struct range {
    int least, most;
};

WSF_TASK(range, extremes, const int *, begin, const int *, end) {
    if (end - begin <= 4096) {
        auto [least, most] = std::minmax_element(begin, end);
        return {*least, *most};
    }
    const int *middle = begin + (end - begin) / 2;
    extremes_future first = extremes_fork(begin, middle);
    range right = extremes(middle, end);
    range left = extremes_touch(first);
    return {std::min(left.least, right.least), std::max(left.most, right.most)};
}

int main() {
    std::vector<int> numbers(1000000);
    std::iota(numbers.begin(), numbers.end(), 1);
    range found{};
    int error = extremes_run(&found, numbers.data(), numbers.data() + numbers.size());
    std::printf("from %d to %d\n", found.least, found.most);
    return error || found.least != 1 || found.most != 1000000;
}
