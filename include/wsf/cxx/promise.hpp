/* wsf::promise. Part of wsf.hpp. */
#ifndef WSF_CXX_PROMISE_HPP
#define WSF_CXX_PROMISE_HPP

#include "future.hpp"

#include <stdexcept>

namespace wsf {

/* What a future throws if its promise was destroyed unfulfilled. */
class broken_promise : public std::logic_error {
  public:
    broken_promise() : logic_error("wsf: a promise was destroyed before it was fulfilled") {}
};

/* The writing end of a future with no task of its own. A task makes it, and any thread may fulfill
 * it, once. */
template <class T> class promise {
  public:
    WSF_WRAPPER_ promise()
        : shared_(new detail::promised<T>), handle_(wsf_promise()),
          future_(handle_, nullptr, shared_) {}
    promise(promise &&other) noexcept
        : shared_(std::exchange(other.shared_, nullptr)), handle_(other.handle_),
          future_(std::move(other.future_)) {}

    promise &operator=(promise &&other) noexcept {
        promise old(std::move(other));
        std::swap(shared_, old.shared_);
        std::swap(handle_, old.handle_);
        std::swap(future_, old.future_);
        return *this;
    }

    WSF_WRAPPER_ ~promise() {
        if (shared_) {
            fail(std::make_exception_ptr(broken_promise()));
        }
    }

    /* The reading end. Once; after that it gives an empty future. */
    [[nodiscard]] WSF_WRAPPER_ future<T> get_future() noexcept {
        return std::move(future_);
    }

    /* Makes the value from the arguments. If that throws, the promise stays open. */
    template <class... Args> WSF_WRAPPER_ void fulfill(Args &&...arguments) {
        static_assert(!std::is_void_v<T> || sizeof...(Args) == 0, "wsf: this promise has no value");
        require_open();
        publish(::new (static_cast<void *>(&shared_->place))
                    detail::stored<T>(std::forward<Args>(arguments)...));
    }

    /* Makes the touch throw `failure`, which is not null. */
    WSF_WRAPPER_ void fail(const std::exception_ptr &failure) noexcept {
        require_open();
        publish(detail::put_failure(&shared_->place, failure));
    }

  private:
    WSF_WRAPPER_ void require_open() const noexcept {
        if (!shared_) {
            detail::fail(
                "a promise was fulfilled twice, or after it was moved from; fulfill it once");
        }
    }

    WSF_WRAPPER_ void publish(void *outcome) noexcept {
        detail::promised<T> *shared = std::exchange(shared_, nullptr);
        const wsf_future handle = handle_;
        shared->outcome = outcome;
        if (shared->leave_last()) {
            detail::discard<T>(outcome);
            delete shared;
        } else {
            wsf_fulfill(handle, outcome);
        }
    }

    detail::promised<T> *shared_; /* null once it is fulfilled or moved from */
    wsf_future handle_;
    future<T> future_;
};

} // namespace wsf

#endif
