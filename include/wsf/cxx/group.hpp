/* wsf::group. Part of wsf.hpp. */
#ifndef WSF_CXX_GROUP_HPP
#define WSF_CXX_GROUP_HPP

#include "callable.hpp"

namespace wsf {

namespace detail {

template <class F> struct spawned {
    F callable;
    first_failure *failure;
    size_t position; /* among its group's spawns */

    static void *entry(void *frame) noexcept {
        spawned self = move_out<spawned>(frame);
        WSF_TRY_ {
            static_cast<void>(std::move(self.callable)());
        }
        WSF_CATCH_ {
            self.failure->offer(self.position, std::current_exception());
        }
        return nullptr;
    }
};

} // namespace detail

/* Any number of children and one wait. It belongs to one task, which alone spawns and syncs. */
class group {
  public:
    group() noexcept = default;
    group(const group &) = delete;
    group &operator=(const group &) = delete;

    /* Waits, and drops any exception. */
    WSF_WRAPPER_ ~group() {
        wsf_sync(&group_);
    }

    /* As wsf::fork, but the value is dropped. */
    template <class F, class... Args> WSF_WRAPPER_ void spawn(F &&function, Args &&...arguments) {
        auto callable =
            detail::package(std::forward<F>(function), std::forward<Args>(arguments)...);
        using frame = detail::spawned<decltype(callable)>;
        wsf_hot_ *hot = wsf_current_();
        wsf_slot_ *slot = detail::slot_at_hand<frame>(hot);
        /* A worker that is observed shows no pool. */
        void *place = WSF_LIKELY_(slot && hot->pool)
                          ? wsf_frame_of_(slot)
                          : wsf_next_frame_(sizeof(frame), alignof(frame), true);
        wsf_spawn(&group_, frame::entry,
                  ::new (place) frame{std::move(callable), &failure_, spawns_++});
    }

    /* Waits for them all, and rethrows the exception of the earliest spawn that threw. The group
     * can then be used again. */
    WSF_WRAPPER_ void sync() {
        wsf_sync(&group_);
        failure_.rethrow();
    }

  private:
    wsf_group group_ = WSF_GROUP_INIT;
    detail::first_failure failure_;
    size_t spawns_ = 0;
};

} // namespace wsf

#endif
