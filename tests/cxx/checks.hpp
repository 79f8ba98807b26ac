/* What the C++ fixtures share. Each prints the checks that fail, and then exits with 1. */
#ifndef TESTS_CXX_CHECKS_HPP
#define TESTS_CXX_CHECKS_HPP

#include <atomic>
#include <cstdio>
#include <sched.h>
#include <stdexcept>
#include <string>
#include <wsf.hpp>

inline std::atomic<int> failures;

#define CHECK(...) check_that((__VA_ARGS__), #__VA_ARGS__, __LINE__)

inline void check_that(bool holds, const char *condition, int line) {
    if (!holds) {
        std::printf("line %d: %s\n", line, condition);
        failures++;
    }
}

/* The what() of the exception that `body` throws, or "nothing". */
template <class Body> std::string thrown_by(Body body) {
    try {
        body();
    } catch (const std::exception &error) {
        return error.what();
    }
    return "nothing";
}

/* Makes the calling task go on on another worker, if there is one, through the C interface. A
 * future holds on to the first worker until then, unless another is already doing so. */
inline void migrate() {
    struct meeting {
        wsf_future started = wsf_promise();
        std::atomic<bool> gone_on{false};
    } here;
    wsf_future holder = wsf_fork(
        [](void *argument) {
            meeting &there = *static_cast<meeting *>(argument);
            CHECK(std::uncaught_exceptions() == 0 && !std::current_exception());
            wsf_fulfill(there.started, nullptr);
            static std::atomic<bool> holding;
            if (wsf_worker_count() > 1 && !holding.exchange(true)) {
                while (!there.gone_on) {
                    sched_yield();
                }
                holding = false;
            }
            return argument;
        },
        &here);
    wsf_touch(here.started);
    here.gone_on = true;
    wsf_touch(holder);
}

#endif
