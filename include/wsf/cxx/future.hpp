/* wsf::fork and wsf::future. Part of wsf.hpp. */
#ifndef WSF_CXX_FUTURE_HPP
#define WSF_CXX_FUTURE_HPP

#include "callable.hpp"

namespace wsf {

template <class T> class future;
template <class T> class promise;

namespace detail {

/* The callable lies in the frame until the task starts, and its outcome once it has ended. */
template <class F> struct task {
    using result = result_of<F>;
    union frame {
        alignas(F) unsigned char callable[sizeof(F)];
        room<result> outcome;
    };

    static result call(void *place) {
        return move_out<F>(place)();
    }

    static void *entry(void *place) noexcept {
        return put_outcome<result>(place, move_out<F>(place));
    }

    WSF_WRAPPER_ static future<result> fork(F callable) {
        wsf_hot_ *hot = wsf_current_();
        wsf_slot_ *slot = slot_at_hand<frame>(hot);
        wsf_future handle;
        if (WSF_LIKELY_(slot)) {
            ::new (wsf_frame_of_(slot)) F(std::move(callable));
            handle = wsf_fork_slot_(hot, slot, entry, wsf_frame_of_(slot), nullptr);
            WSF_NO_TAIL_CALL_();
        } else {
            void *place = wsf_next_frame_(sizeof(frame), alignof(frame), false);
            handle = (wsf_fork)(entry, ::new (place) F(std::move(callable)));
            WSF_NO_TAIL_CALL_();
        }
        return future<result>(wsf_forked_(handle), call, nullptr);
    }
};

/* A promise's outcome. It is deleted by the promise or the future, whichever leaves it last. */
template <class T> struct promised {
    room<T> place;
    void *outcome = nullptr;
    std::atomic<int> holders{2};

    /* Acquire and release: the last to leave sees all that the first did. */
    bool leave_last() noexcept {
        return holders.fetch_sub(1, std::memory_order_acq_rel) == 1;
    }
};

/* Ends a handle, and frees a promise's outcome, once the value has been moved away. */
template <class T> struct ending {
    wsf_future kept;
    promised<T> *shared;
    WSF_WRAPPER_ ~ending() {
        if (kept.slot_) {
            wsf_release(kept);
        }
        delete shared; /* NOLINT(clang-analyzer-cplusplus.NewDelete): only the last holder does */
    }
};

/* These are out of line, so that a function with a future needs no room for them. */

template <class T> __attribute__((noinline)) T take_and_end(void *outcome, wsf_future kept) {
    ending<T> end{kept, nullptr};
    return take<T>(outcome);
}

template <class T>
__attribute__((noinline)) void discard_and_end(void *outcome, wsf_future kept,
                                               promised<T> *shared) noexcept {
    ending<T> end{kept, shared};
    discard<T>(outcome);
}

} // namespace detail

/* The one handle of a future. It must be touched or destroyed in a task of the same run. */
template <class T> class future {
  public:
    future() noexcept = default;
    WSF_WRAPPER_ future(future &&other) noexcept
        : handle_(other.handle_), call_(other.call_), shared_(other.shared_) {
        other.handle_.slot_ = nullptr;
    }

    /* Waits for the future that this held before. */
    WSF_WRAPPER_ future &operator=(future &&other) noexcept {
        future old(std::move(other));
        std::swap(handle_, old.handle_);
        std::swap(call_, old.call_);
        std::swap(shared_, old.shared_);
        return *this;
    }

    /* Waits for the task, and drops its value or exception. A promise has no task to wait for. */
    WSF_WRAPPER_ ~future() {
        if (WSF_LIKELY_(!valid())) {
            return;
        }
        if (shared_ && !shared_->leave_last()) {
            /* Outside a task the handle is left to its run. */
            if (wsf_worker_id() >= 0) {
                wsf_release(handle_);
            }
        } else if (shared_ && wsf_worker_id() < 0) {
            detail::discard_and_end<T>(shared_->outcome, {}, shared_);
        } else {
            detail::discard_and_end<T>(wsf_touch_keep_(handle_), handle_, shared_);
        }
    }

    /* False if it is empty, moved from or touched. */
    WSF_WRAPPER_ bool valid() const noexcept {
        return handle_.slot_ != nullptr;
    }

    /* Waits, and returns the value or rethrows. Once. */
    WSF_WRAPPER_ T touch() {
        const wsf_future handle = handle_;
        handle_.slot_ = nullptr;
        if (shared_) {
            void *outcome = wsf_touch(handle);
            detail::ending<T> end{{}, shared_};
            return detail::take<T>(outcome);
        }
        constexpr bool inline_path =
            WSF_INLINE_PATHS_ && std::is_nothrow_move_constructible_v<detail::stored<T>>;
        const wsf_taken_ taken = inline_path ? wsf_take_(handle) : WSF_TAKEN_NOT_;
        if (taken == WSF_TAKEN_UNSTARTED_) {
            /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): no promise is unstarted. */
            return call_(handle.slot_->word);
        }
        if (taken == WSF_TAKEN_READY_) {
            return detail::take<T>(handle.slot_->word);
        }
        return detail::take_and_end<T>(wsf_touch_keep_(handle), handle);
    }

    /* Waits, and lends the value or rethrows: any number of times, from any task, before the touch.
     */
    WSF_WRAPPER_ std::conditional_t<std::is_void_v<T>, void, const detail::stored<T> &>
    get() const {
        void *outcome = wsf_get(handle_);
        if (detail::has_failed(outcome)) {
            std::rethrow_exception(
                *detail::object_at<std::exception_ptr>(detail::place_of_failure(outcome)));
        }
        if constexpr (!std::is_void_v<T>) {
            return *detail::object_at<T>(outcome);
        }
    }

  private:
    template <class> friend struct detail::task;
    friend class promise<T>;

    WSF_WRAPPER_ future(wsf_future handle, T (*call)(void *), detail::promised<T> *shared) noexcept
        : handle_(handle), call_(call), shared_(shared) {}

    wsf_future handle_{};
    T (*call_)(void *frame) = nullptr; /* runs the task in place; null for a promise */
    detail::promised<T> *shared_ = nullptr;
};

/* Makes function(arguments...) a future. Both are copied or moved. Tasks only; may migrate. */
template <class F, class... Args>
[[nodiscard]] WSF_WRAPPER_ auto fork(F &&function, Args &&...arguments) {
    using callable =
        decltype(detail::package(std::forward<F>(function), std::forward<Args>(arguments)...));
    return detail::task<callable>::fork(
        detail::package(std::forward<F>(function), std::forward<Args>(arguments)...));
}

} // namespace wsf

#endif
