/* wsf::run, and the error codes as exceptions. Part of wsf.hpp. */
#ifndef WSF_CXX_RUN_HPP
#define WSF_CXX_RUN_HPP

#include "outcome.hpp"

namespace wsf {

/* A run or a loop could not start, so nothing of it has run. */
class error : public std::exception {
  public:
    explicit error(int code) noexcept : code_(code) {}
    int code() const noexcept {
        return code_;
    }
    const char *what() const noexcept override {
        return wsf_strerror(code_);
    }

  private:
    int code_;
};

namespace detail {

inline void check(int code) {
    if (WSF_UNLIKELY_(code != WSF_OK)) {
#ifdef __EXCEPTIONS
        throw error(code);
#else
        fail(wsf_strerror(code));
#endif
    }
}

template <class F> struct root {
    F &&callable;
    room<result_of<F>> place;

    static void *entry(void *frame) noexcept {
        root &self = *static_cast<root *>(frame);
        return put_outcome<result_of<F>>(&self.place, std::forward<F>(self.callable));
    }
};

} // namespace detail

/* As wsf_runtime_run, or with a null runtime as wsf_run. Returns the callable's value or rethrows,
 * once every future of the run has ended. */
template <class F> WSF_WRAPPER_ detail::result_of<F> run(wsf_runtime *runtime, F &&callable) {
    detail::root<F> root{std::forward<F>(callable), {}};
    void *outcome = nullptr;
    detail::check(runtime ? wsf_runtime_run(runtime, root.entry, &root, &outcome)
                          : wsf_run(root.entry, &root, &outcome));
    return detail::take<detail::result_of<F>>(outcome);
}

template <class F> WSF_WRAPPER_ detail::result_of<F> run(F &&callable) {
    return wsf::run(nullptr, std::forward<F>(callable));
}

} // namespace wsf

#endif
