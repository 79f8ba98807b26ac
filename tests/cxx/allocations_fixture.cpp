/* Prints how often `new` is called while small lambdas are forked, spawned and touched. */
#include <array>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <wsf.hpp>

static std::atomic<long> allocations;

void *operator new(size_t bytes) {
    allocations++;
    return std::malloc(bytes);
}

void operator delete(void *block) noexcept {
    std::free(block);
}
void operator delete(void *block, size_t) noexcept {
    std::free(block);
}

int main() { /* NOLINT(bugprone-exception-escape) */
    std::printf("%ld allocations\n", wsf::run([] {
                    auto shared = std::make_shared<int>(1);
                    std::array<wsf::future<std::string>, 200> row;
                    wsf::group children;
                    long before = allocations;
                    for (auto &future : row) {
                        future = wsf::fork(
                            [shared] { return std::string(static_cast<size_t>(*shared), 'x'); });
                        children.spawn([shared, &row] { return row.size(); });
                    }
                    children.sync();
                    for (auto &future : row) {
                        future.touch();
                    }
                    return allocations - before;
                }));
}
