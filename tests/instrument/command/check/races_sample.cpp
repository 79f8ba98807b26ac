/* C++ that has no race, unless it is given an argument. */
#include <cstdlib>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>
#include <wsf.hpp>

namespace {

std::string spell(int depth) {
    static const std::string leaf(40, 'a');
    if (depth == 0) {
        return leaf;
    }
    auto left = wsf::fork([depth] { return spell(depth - 1); });
    std::string right = spell(depth - 1);
    right += left.touch();
    right[0] = 'b';
    return right;
}

int throw_in_loop() {
    try {
        wsf::loop(0, 8, [](int index) { throw std::runtime_error(std::to_string(index)); });
    } catch (const std::runtime_error &error) {
        return error.what()[0] - '0';
    }
    return 1;
}

void share(bool carelessly) {
    std::mutex mutex;
    std::vector<int> found;
    auto table = std::make_shared<std::vector<int>>(8, 1);
    wsf::group group;
    for (int i = 0; i < 8; i++) {
        group.spawn([&, table, i] {
            thread_local std::vector<int> scratch;
            scratch.push_back((*table)[i]);
            if (carelessly) {
                (*table)[0] = i; /* careless */
            }
            const std::lock_guard<std::mutex> hold(mutex);
            found.push_back(scratch.back());
        });
    }
    table.reset();
    group.sync();
}

void keep_promises() {
    wsf::promise<std::string> kept;
    auto value = kept.get_future();
    auto keeper = wsf::fork([kept = std::move(kept)]() mutable { kept.fulfill(spell(0)); });
    value.touch();
}

} // namespace

int main(int argc, char **) {
    return wsf::run([argc] {
        share(argc > 1);
        keep_promises();
        return throw_in_loop() + (spell(5).size() != 40 << 5);
    });
}
