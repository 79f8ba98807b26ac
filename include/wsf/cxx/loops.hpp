/* wsf::loop, wsf::for_range and wsf::reduce, over any integers. Part of wsf.hpp.
 *
 * If bodies throw, the caller gets the exception of the lowest index. Every lower index has then
 * run; higher ones may have. */
#ifndef WSF_CXX_LOOPS_HPP
#define WSF_CXX_LOOPS_HPP

#include "run.hpp"

namespace wsf {

namespace detail {

/* The C loops count from 0, so that an index may be negative. */
template <class Index> struct range {
    static_assert(std::is_integral_v<Index>, "wsf: a loop's bounds are integers");
    Index begin, end;
    first_failure failure{};

    WSF_WRAPPER_ size_t size() const noexcept {
        return begin < end ? static_cast<size_t>(end) - static_cast<size_t>(begin) : 0;
    }
    WSF_WRAPPER_ Index at(size_t offset) const noexcept {
        return static_cast<Index>(static_cast<size_t>(begin) + offset);
    }
};

template <class Index, class Body> struct each {
    range<Index> indices;
    Body &body;

    static void piece(size_t from, size_t to, void *context) noexcept {
        each &self = *static_cast<each *>(context);
        if (self.indices.failure.is_before(from)) {
            return;
        }
        const Index begin = self.indices.at(from), end = self.indices.at(to);
        WSF_TRY_ {
            if constexpr (std::is_invocable_v<Body &, Index, Index>) {
                self.body(begin, end);
            } else {
                for (Index index = begin; index < end; index++) {
                    self.body(static_cast<Index>(index));
                }
            }
        }
        WSF_CATCH_ {
            self.indices.failure.offer(from, std::current_exception());
        }
    }
};

/* wsf_reduce copies accumulators by their bytes, so any other T is kept on the heap. */
template <class T, bool = std::is_trivially_copyable_v<T> && alignof(T) <= 64> struct accumulator {
    T value;
    explicit accumulator(const T &identity) : value(identity) {}
    void set(T &&next) {
        ::new (static_cast<void *>(__builtin_addressof(value))) T(std::move(next));
    }
    T &&get() noexcept {
        return std::move(value);
    }
    void clear() const noexcept {}
};

template <class T> struct accumulator<T, false> {
    T *value = nullptr;
    explicit accumulator(const T &) {}
    void set(T &&next) {
        delete std::exchange(value, new T(std::move(next)));
    }
    T &&get() noexcept {
        return std::move(*value);
    }
    void clear() const noexcept {
        delete value;
    }
};

template <class Index, class T, class Fold, class Combine> struct reduction {
    /* `end` is where its pieces end, or 0 if one of them has failed or been left out. */
    struct part {
        accumulator<T> sum;
        size_t end;
    };
    range<Index> indices;
    const T &identity;
    Fold &fold;
    Combine &combine;

    static void piece(size_t from, size_t to, void *place, void *context) noexcept {
        reduction &self = *static_cast<reduction *>(context);
        part &own = *static_cast<part *>(place);
        if (self.indices.failure.is_before(from)) {
            return;
        }
        WSF_TRY_ {
            own.sum.set(self.fold(self.indices.at(from), self.indices.at(to), T(self.identity)));
            own.end = to;
        }
        WSF_CATCH_ {
            self.indices.failure.offer(from, std::current_exception());
        }
    }

    static void join(void *to, const void *from, void *context) noexcept {
        reduction &self = *static_cast<reduction *>(context);
        part &left = *static_cast<part *>(to);
        part right = *static_cast<const part *>(from);
        const bool whole = std::exchange(left.end, 0) && right.end;
        WSF_TRY_ {
            if (whole) {
                left.sum.set(self.combine(left.sum.get(), right.sum.get()));
                left.end = right.end;
            }
        }
        WSF_CATCH_ {
            self.indices.failure.offer(right.end - 1, std::current_exception());
        }
        right.sum.clear();
    }
};

} // namespace detail

/* As wsf_loop. The body takes one index, or the two ends of a piece. */
template <class Begin, class End, class Body>
WSF_WRAPPER_ void loop(Begin begin, End end, Body &&body) {
    using Index = std::common_type_t<Begin, End>;
    detail::each<Index, Body> job{{static_cast<Index>(begin), static_cast<Index>(end)}, body};
    detail::check(wsf_loop(0, job.indices.size(), job.piece, &job));
    job.indices.failure.rethrow();
}

/* As wsf_for, with such a body. */
template <class Begin, class End, class Body>
WSF_WRAPPER_ void for_range(Begin begin, End end, size_t grain, Body &&body) {
    using Index = std::common_type_t<Begin, End>;
    detail::each<Index, Body> job{{static_cast<Index>(begin), static_cast<Index>(end)}, body};
    detail::check(wsf_for(0, job.indices.size(), grain, job.piece, &job));
    job.indices.failure.rethrow();
}

/* As wsf_reduce. fold(begin, end, identity) returns the value of a piece, and combine(left, right)
 * that of two neighbours. */
template <class Begin, class End, class T, class Fold, class Combine>
[[nodiscard]] WSF_WRAPPER_ T reduce(Begin begin, End end, size_t grain, T identity, Fold &&fold,
                                    Combine &&combine) {
    using Index = std::common_type_t<Begin, End>;
    using job_type = detail::reduction<Index, T, Fold, Combine>;
    job_type job{{static_cast<Index>(begin), static_cast<Index>(end)}, identity, fold, combine};
    struct result {
        typename job_type::part all;
        ~result() {
            all.sum.clear();
        }
    } total{{detail::accumulator<T>(identity), 0}};
    detail::check(wsf_reduce(0, job.indices.size(), grain, &total.all, sizeof total.all, job.piece,
                             job.join, &job));
    job.indices.failure.rethrow();
    return total.all.end ? total.all.sum.get() : std::move(identity);
}

} // namespace wsf

#endif
