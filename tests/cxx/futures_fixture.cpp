/* <wsf.hpp>: values, lifetimes and exceptions, through each construct. */
#include "tests/cxx/checks.hpp"

#include <array>
#include <functional>
#include <memory>
#include <thread>
#include <vector>

namespace {

/* Counts the living, and points to itself, so that a copy by bytes shows. */
template <size_t Alignment, bool MoveIsSafe> struct alignas(Alignment) tracked {
    static inline std::atomic<int> alive;
    const tracked *self = this;
    int value;

    explicit tracked(int given) noexcept : value(given) {
        born();
    }
    /* NOLINTNEXTLINE(performance-noexcept-move-constructor) */
    tracked(tracked &&other) noexcept(MoveIsSafe) : value(other.value) {
        CHECK(other.self == &other);
        born();
    }
    ~tracked() {
        CHECK(self == this);
        alive--;
    }
    void born() const {
        CHECK(reinterpret_cast<uintptr_t>(this) % Alignment == 0);
        alive++;
    }
};

template <class T> T fib(T n) {
    if (n < 2) {
        return n;
    }
    wsf::future<T> left = wsf::fork([n] { return fib(n - 1); });
    T right = fib(n - 2);
    return left.touch() + right;
}

struct account {
    int balance = 5;
    int plus(int more) const {
        return balance + more;
    }
};

void values() {
    account owner;
    int written = 0;
    CHECK(fib(15L) == 610);
    CHECK(wsf::fork([] { return std::string("short"); }).touch() == "short");
    CHECK(*wsf::fork([box = std::make_unique<int>(3)]() mutable {
               return std::move(box);
           }).touch() == 3);
    CHECK(wsf::fork(&account::plus, &owner, 2).touch() == 7);
    CHECK(wsf::fork(fib<int>, 6).touch() == 8);
    CHECK(wsf::fork([row = std::array<int, 99>{1, 2}] { return row; }).touch()[1] == 2);
    CHECK(wsf::fork([] { return wsf::fork([] { return 4; }); }).touch().touch() == 4);
    CHECK(wsf::run([] { return std::string("nested"); }) == "nested");
    wsf::fork([](int &place) { place = 9; }, std::ref(written)).touch();
    CHECK(written == 9);

    std::vector<wsf::future<std::string>> row;
    row.reserve(1);
    for (int i = 0; i < 100; i++) {
        row.push_back(wsf::fork([i] { return std::to_string(i); })); /* NOLINT(performance-*) */
    }
    CHECK(wsf::fork([&row] { return row[42].get(); }).touch() == "42");
    for (size_t i = 0; i < row.size(); i++) {
        CHECK(row[i].touch() == std::to_string(i) && !row[i].valid());
    }
}

template <class T> void lifetimes() {
    auto make = [](int n) { return [held = T(n)] { return T(held.value + 1); }; };
    CHECK(wsf::fork(make(1)).touch().value == 2);
    {
        wsf::future<T> dropped = wsf::fork(make(2));
        wsf::future<T> replaced = wsf::fork(make(3));
        replaced = wsf::fork([] { return migrate(), T(5); });
        CHECK(replaced.get().value == 5 && replaced.touch().value == 5);
        wsf::group children;
        children.spawn(make(6));
        wsf::promise<T> unread, abandoned, read;
        unread.fulfill(7);
        children.spawn([dropped = abandoned.get_future()] {});
        children.sync();
        abandoned.fulfill(8);
        read.fulfill(9);
        CHECK(read.get_future().touch().value == 9);
    }
    CHECK(T::alive == 0);
}

void destructors_wait() {
    int ended = 0, spawned = 0;
    CHECK(thrown_by([&] {
              wsf::future<void> child = wsf::fork([&] {
                  migrate();
                  ended++;
                  throw std::runtime_error("dropped");
              });
              wsf::group children;
              children.spawn([&] { migrate(), spawned++; });
              throw std::runtime_error("parent");
          }) == "parent");
    CHECK(ended == 1 && spawned == 1);
}

void futures_rethrow() {
    auto fail = []() -> int { throw std::runtime_error("child"); };
    CHECK(thrown_by([&] { wsf::fork(fail).touch(); }) == "child");
    CHECK(thrown_by([&] { wsf::fork([&] { return migrate(), fail(); }).touch(); }) == "child");
    CHECK(thrown_by([&] { wsf::run(fail); }) == "child");
    wsf::future<int> shared = wsf::fork(fail);
    CHECK(thrown_by([&] { shared.get(); }) == "child");
    CHECK(thrown_by([&] { shared.touch(); }) == "child" && !shared.valid());
}

void promises() {
    wsf::promise<std::string> text;
    wsf::future<size_t> length =
        wsf::fork([later = text.get_future()]() mutable { return later.touch().size(); });
    text.fulfill(size_t{3}, 'x');
    CHECK(length.touch() == 3);

    wsf::promise<void> signal, failing;
    signal.fulfill();
    signal.get_future().touch();
    failing.fail(std::make_exception_ptr(std::runtime_error("failed")));
    CHECK(thrown_by([&] { failing.get_future().touch(); }) == "failed");
    wsf::future<int> orphan = wsf::promise<int>().get_future();
    CHECK(thrown_by([&] { orphan.touch(); }) == wsf::broken_promise().what());

    wsf::promise<int> outside;
    wsf::future<int> answer = outside.get_future();
    std::thread writer([held = std::move(outside)]() mutable { held.fulfill(42); });
    CHECK(answer.touch() == 42);
    writer.join();
}

void groups() {
    std::vector<int> done(50);
    wsf::group children;
    for (size_t i = 0; i < done.size(); i++) {
        children.spawn([&done, i, name = std::to_string(i)] {
            done[i]++;
            if (i % 10 == 7) {
                throw std::runtime_error(name);
            }
        });
    }
    CHECK(thrown_by([&] { children.sync(); }) == "7");
    CHECK(done == std::vector<int>(50, 1));
    children.spawn([](int *place) { ++*place; }, done.data());
    CHECK(thrown_by([&] { children.sync(); }) == "nothing" && done[0] == 2);
}

void loops() {
    std::vector<int> hits(200);
    wsf::loop(-100, 100, [&](int i) { hits.at(static_cast<size_t>(i) + 100)++; });
    wsf::for_range(0, hits.size(), 7, [&](size_t begin, size_t end) {
        CHECK(end - begin <= 7);
        wsf::loop(begin, end, [&](size_t i) { hits[i]++; });
    });
    wsf::loop(5, -5, [&](int) { hits[0]++; });
    CHECK(hits == std::vector<int>(200, 2));

    std::atomic<int> running{0}, below{0};
    auto throwing = [&](int i) {
        running++;
        sched_yield();
        below += i < 37;
        running--;
        if (i >= 37) {
            throw std::runtime_error(std::to_string(i));
        }
    };
    CHECK(thrown_by([&] { wsf::loop(0, 99, throwing); }) == "37" && running == 0 && below == 37);
    CHECK(thrown_by([&] { wsf::for_range(0, 99, 1, throwing); }) == "37" && running == 0);
}

void reductions() {
    auto letters = [](int begin, int end, std::string text) {
        for (int i = begin; i < end; i++) {
            text +=
                i < 26 ? static_cast<char>('a' + i) : throw std::runtime_error(std::to_string(i));
        }
        return text;
    };
    auto refuse = [](const std::string &, const std::string &) -> std::string {
        throw std::runtime_error("combine");
    };
    const std::string none;
    CHECK(wsf::reduce(0, 26, 2, none, letters, std::plus<>()) == "abcdefghijklmnopqrstuvwxyz");
    CHECK(wsf::reduce(3, 3, 2, std::string("identity"), letters, std::plus<>()) == "identity");
    CHECK(wsf::reduce(
              -3, 101, 0, 0L, [](int begin, int end, long sum) { return sum + end - begin; },
              std::plus<>()) == 104);
    CHECK(thrown_by([&] { (void)wsf::reduce(0, 64, 1, none, letters, std::plus<>()); }) == "26");
    CHECK(thrown_by([&] { (void)wsf::reduce(0, 9, 1, none, letters, refuse); }) == "combine");
}

} // namespace

int main() { /* NOLINT(bugprone-exception-escape) */
    for (int round = 0; round < 3; round++) {
        for (auto check : {values, lifetimes<tracked<8, true>>, lifetimes<tracked<8, false>>,
                           lifetimes<tracked<256, true>>, destructors_wait, futures_rethrow,
                           promises, groups, loops, reductions}) {
            wsf::run(check);
        }
    }
    loops();
    reductions();
    return failures != 0;
}
