/* C++ exceptions and the C interface. With no argument, checks that exceptions under way follow
 * their task. With one, lets an exception leave that kind of task. */
#include "tests/cxx/checks.hpp"

#include <cstring>

extern "C" void fork_and_touch_in_c(wsf_fn fn);
extern "C" void spawn_and_sync_in_c(wsf_fn fn);
extern "C" void typed_task_in_c(wsf_fn fn);
extern "C" void scoped_task_in_c(wsf_fn fn);

namespace {

void *sees_none(void *) {
    CHECK(std::uncaught_exceptions() == 0 && !std::current_exception());
    return nullptr;
}

void *throws(void *) {
    throw std::runtime_error("bad record");
}

WSF_TASK(void, typed, wsf_fn, fn) {
    fn(nullptr);
}

void range(size_t begin, size_t, void *fn) {
    if (begin == 0) {
        (*static_cast<wsf_fn *>(fn))(nullptr);
    }
}

/* Each way to have a function run as a task, or as part of one. */
constexpr struct {
    const char *name;
    void (*through)(wsf_fn fn);
} ways[] = {
    {"fork", [](wsf_fn fn) { wsf_touch(wsf_fork(fn, nullptr)); }},
    {"library", [](wsf_fn fn) { (wsf_touch)((wsf_fork)(fn, nullptr)); }},
    {"typed", [](wsf_fn fn) { typed_touch(typed_fork(fn)); }},
    {"scoped",
     [](wsf_fn fn) {
         WSF_SPAWN(typed, child, fn);
         WSF_SYNC(typed, child);
     }},
    {"group",
     [](wsf_fn fn) {
         wsf_group group = WSF_GROUP_INIT;
         wsf_spawn(&group, fn, nullptr);
         wsf_sync(&group);
     }},
    {"run", [](wsf_fn fn) { wsf_run(fn, nullptr, nullptr); }},
    {"for", [](wsf_fn fn) { wsf_for(0, 1, 1, range, &fn); }},
    {"loop", [](wsf_fn fn) { wsf_loop(0, 64, range, &fn); }},
    {"reduce",
     [](wsf_fn fn) {
         auto fold = [](size_t begin, size_t end, void *, void *context) {
             range(begin, end, context);
         };
         int sum = 0;
         wsf_reduce(
             0, 4, 1, &sum, sizeof sum, fold, [](void *, const void *, void *) {}, &fn);
     }},
    {"c-fork", fork_and_touch_in_c},
    {"c-group", spawn_and_sync_in_c},
    {"c-typed", typed_task_in_c},
    {"c-scoped", scoped_task_in_c},
};

void use_every_way() {
    for (const auto &way : ways) {
        way.through(sees_none);
    }
    migrate();
}

struct waits_while_unwinding {
    int expected = std::uncaught_exceptions() + 1;
    ~waits_while_unwinding() {
        use_every_way();
        CHECK(std::uncaught_exceptions() == expected);
    }
};

void follow(const std::string &name) {
    CHECK(thrown_by([&] {
              waits_while_unwinding guard;
              throw std::runtime_error(name);
          }) == name);
    CHECK(thrown_by([&] {
              try {
                  throw std::runtime_error(name);
              } catch (...) {
                  use_every_way();
                  throw;
              }
          }) == name);
    sees_none(nullptr);
}

void follow_in_tasks() {
    for (int round = 0; round < 5; round++) {
        wsf::run([round] { follow("request number " + std::to_string(round)); });
    }
}

} // namespace

int main(int argc, char **argv) { /* NOLINT(bugprone-exception-escape) */
    if (argc > 1) {
        for (const auto &way : ways) {
            if (std::strcmp(way.name, argv[1]) == 0) {
                /* The first turn readies the inline paths. */
                std::puts(wsf::run([&] {
                              return way.through(sees_none),
                                     thrown_by([&] { way.through(throws); });
                          }).c_str());
            }
        }
        return 0;
    }
    follow_in_tasks();
    CHECK(thrown_by([] {
              try {
                  throw std::runtime_error("main's");
              } catch (...) {
                  follow_in_tasks();
                  throw;
              }
          }) == "main's");
    sees_none(nullptr);
    return failures != 0;
}
