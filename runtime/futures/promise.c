/* Makes promises. future.c has the rest of their life. */
#include "runtime/futures/frame.h"
#include "runtime/futures/slot_pool.h"
#include "runtime/futures/state.h"
#include "runtime/worker/observe.h"

static inline wsf_future open_promise(wsf_slot *slot) {
    uint64_t tag = atomic_load_explicit(&slot->state, memory_order_relaxed);
    atomic_store_explicit(&slot->state, tag | WSF_PROMISED, memory_order_relaxed);
    return (wsf_future){slot, tag};
}

static inline wsf_future in_small_slot(wsf_worker *worker, void *site) {
    struct wsf_hot_ *hot = &worker->deque.hot;
    wsf_slot *slot = hot->free_small_slots;
    hot->free_small_slots = slot->next;
    worker->last_promise = slot;
    slot->small_word = site;
    return open_promise(slot);
}

static wsf_future in_full_slot(wsf_worker *worker, void *site) {
    wsf_slot *slot = wsf_slot_pool_next(worker);
    worker->deque.hot.free_slots = slot->next;
    worker->pool->promises++;
    /* Here, since an outside thread may be the one to fill its frame. */
    wsf_observe_reuse(worker, wsf_frame_of_(slot), WSF_FRAME_BYTES_, false);
    if (slot->box) {
        wsf_observe_reuse(worker, slot->box, *(size_t *)slot->box, false);
    }
    wsf_observe_name(worker, slot);
    slot->fn = NULL;
    slot->word = site;
    return open_promise(slot);
}

static __attribute__((noinline)) wsf_future promise_at(void *site) {
    wsf_worker *worker = wsf_worker_of_task("wsf_promise", site);
    if (worker->observer.step) {
        return in_full_slot(worker, site);
    }
    wsf_slot_pool_refill_small(worker);
    return in_small_slot(worker, site);
}

wsf_future wsf_promise(void) {
    wsf_worker *worker = wsf_worker_here();
    void *site = __builtin_return_address(0);
    return WSF_LIKELY_(worker->deque.hot.free_small_slots) ? in_small_slot(worker, site)
                                                           : promise_at(site);
}

wsf_future wsf_framed_promise_(void) {
    void *site = __builtin_return_address(0);
    return in_full_slot(wsf_worker_of_task("wsf_promise", site), site);
}

void *wsf_promise_frame_(wsf_future promise, size_t bytes, size_t alignment) {
    /* Relaxed: whoever handed the promise over has ordered its making before this. */
    uint64_t state =
        promise.slot_ ? atomic_load_explicit(&promise.slot_->state, memory_order_relaxed) : 0;
    bool open = wsf_tag_of(state) == promise.tag_ && (state & WSF_PROMISED);
    return open ? wsf_slot_frame(promise.slot_, bytes, alignment) : NULL;
}
