/* Puts a callable into a future's frame. Part of wsf.hpp.
 *
 * Invariant: a task moves its callable out of the frame before it does anything else, since the
 * slot of a future that is called at its touch is already free. */
#ifndef WSF_CXX_CALLABLE_HPP
#define WSF_CXX_CALLABLE_HPP

#include "outcome.hpp"

#include <tuple>

namespace wsf::detail {

/* A function with its arguments, which are copies. */
template <class F, class... Args> struct bound {
    F function;
    std::tuple<Args...> arguments;
    WSF_WRAPPER_ decltype(auto) operator()() && {
        return std::apply(std::move(function), std::move(arguments));
    }
};

/* Stands for a callable that might throw when it is moved. */
template <class F> class on_heap {
  public:
    explicit on_heap(F &&callable) : callable_(new F(std::move(callable))) {}
    on_heap(on_heap &&other) noexcept : callable_(std::exchange(other.callable_, nullptr)) {}
    ~on_heap() {
        delete callable_;
    }
    WSF_WRAPPER_ decltype(auto) operator()() && {
        return std::move(*callable_)();
    }

  private:
    F *callable_;
};

/* One callable that owns all that it needs, and never throws when it is moved. */
template <class F, class... Args> WSF_WRAPPER_ auto package(F &&function, Args &&...arguments) {
    using callable = std::decay_t<F>;
    static_assert(std::is_invocable_v<callable, std::decay_t<Args>...>,
                  "wsf: this cannot be called with copies of these arguments; use std::ref, or a "
                  "lambda, for a reference");
    if constexpr (sizeof...(Args) > 0) {
        return package(bound<callable, std::decay_t<Args>...>{std::forward<F>(function),
                                                              {std::forward<Args>(arguments)...}});
    } else if constexpr (std::is_nothrow_move_constructible_v<callable>) {
        return callable(std::forward<F>(function));
    } else {
        return on_heap<callable>(callable(std::forward<F>(function)));
    }
}

/* Whether the next future's frame can be had without a call. */
template <class Frame> WSF_WRAPPER_ wsf_slot_ *slot_at_hand(wsf_hot_ *hot) noexcept {
    return wsf_free_slot_(hot, WSF_INLINE_PATHS_ && sizeof(Frame) <= WSF_FRAME_BYTES_);
}

} // namespace wsf::detail

#endif
