/* How a task's value or exception travels. Part of wsf.hpp.
 *
 * An outcome is one word: the address of the value, or one more than that of a std::exception_ptr.
 * Invariant: whoever takes an outcome destroys what it points to, whether or not that throws. */
#ifndef WSF_CXX_OUTCOME_HPP
#define WSF_CXX_OUTCOME_HPP

#include "../../wsf.h"

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <new>
#include <pthread.h>
#include <type_traits>
#include <utility>

/* Artificial: reports name the caller's line. */
#define WSF_WRAPPER_ inline __attribute__((always_inline, artificial))

/* Without exceptions there is nothing to catch. */
#ifdef __EXCEPTIONS
#define WSF_TRY_ try
#define WSF_CATCH_ catch (...)
#else
#define WSF_TRY_ if (true)
#define WSF_CATCH_ else
#endif

namespace wsf::detail {

[[noreturn]] __attribute__((cold)) inline void fail(const char *why) noexcept {
    std::fprintf(stderr, "wsf: %s\n", why);
    std::fflush(stdout);
    std::_Exit(WSF_EXIT_FAILURE);
}

template <class F> using result_of = std::decay_t<std::invoke_result_t<F>>;

/* What stands for T in memory. */
template <class T> using stored = std::conditional_t<std::is_void_v<T>, char, T>;

template <class T> struct room {
    static constexpr size_t bytes = sizeof(stored<T>) > sizeof(std::exception_ptr)
                                        ? sizeof(stored<T>)
                                        : sizeof(std::exception_ptr);
    alignas(stored<T>) alignas(std::exception_ptr) unsigned char space[bytes];
};

template <class T> struct destroyer {
    T *object;
    WSF_WRAPPER_ ~destroyer() {
        object->~T();
    }
};

template <class T> WSF_WRAPPER_ T *object_at(void *place) noexcept {
    /* NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDelete): it cannot count a promise's holders. */
    return __builtin_launder(static_cast<T *>(place));
}

template <class T> WSF_WRAPPER_ T move_out(void *place) {
    destroyer<T> old{object_at<T>(place)};
    return std::move(*old.object);
}

inline bool has_failed(void *outcome) noexcept {
    return reinterpret_cast<uintptr_t>(outcome) & 1;
}

inline void *place_of_failure(void *outcome) noexcept {
    return static_cast<char *>(outcome) - 1;
}

inline void *put_failure(void *place, std::exception_ptr failure) noexcept {
    return reinterpret_cast<char *>(::new (place) std::exception_ptr(std::move(failure))) + 1;
}

/* Calls `body`, and returns its outcome, which is kept at `place`, a room<T>. */
template <class T, class Body> WSF_WRAPPER_ void *put_outcome(void *place, Body &&body) noexcept {
    void *outcome = place;
    WSF_TRY_ {
        if constexpr (std::is_void_v<T>) {
            std::forward<Body>(body)();
        } else {
            ::new (place) T(std::forward<Body>(body)());
        }
    }
    WSF_CATCH_ {
        outcome = put_failure(place, std::current_exception());
    }
    return outcome;
}

[[noreturn]] __attribute__((cold, noinline)) inline void take_failure(void *outcome) {
    std::rethrow_exception(move_out<std::exception_ptr>(place_of_failure(outcome)));
}

template <class T> WSF_WRAPPER_ T take(void *outcome) {
    if (WSF_UNLIKELY_(has_failed(outcome))) {
        take_failure(outcome);
    }
    if constexpr (!std::is_void_v<T>) {
        return move_out<T>(outcome);
    }
}

template <class T> void discard(void *outcome) noexcept {
    if (has_failed(outcome)) {
        object_at<std::exception_ptr>(place_of_failure(outcome))->~exception_ptr();
    } else if constexpr (!std::is_void_v<T>) {
        object_at<T>(outcome)->~T();
    }
}

/* Of the exceptions of several tasks, keeps the one that a serial program would have met first. */
class first_failure {
  public:
    /* Whether something before `position` has failed. A late answer only costs time. */
    bool is_before(size_t position) const noexcept {
        return position_.load(std::memory_order_relaxed) < position;
    }

    void offer(size_t position, std::exception_ptr failure) noexcept {
        pthread_mutex_lock(&lock_);
        if (!is_before(position)) {
            position_.store(position, std::memory_order_relaxed);
            failure_.swap(failure);
        }
        pthread_mutex_unlock(&lock_);
    }

    /* Every task has ended. Leaves this as new. */
    void rethrow() {
        if (WSF_UNLIKELY_(failure_)) {
            position_.store(SIZE_MAX, std::memory_order_relaxed);
            std::rethrow_exception(std::exchange(failure_, nullptr));
        }
    }

  private:
    std::atomic<size_t> position_{SIZE_MAX};
    std::exception_ptr failure_;
    pthread_mutex_t lock_ = PTHREAD_MUTEX_INITIALIZER;
};

} // namespace wsf::detail

#endif
