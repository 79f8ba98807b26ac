#include "runtime/futures/child.h"

#include "runtime/worker/entry.h"

wsf_slot *wsf_child_promote(wsf_worker *worker, wsf_child *child) {
    /* Acquire: pairs with the other side's exchange, below. */
    uintptr_t link = __atomic_load_n(&child->link, __ATOMIC_ACQUIRE);
    if (link & WSF_LINK_IS_SLOT) {
        return (wsf_slot *)(link - WSF_LINK_IS_SLOT);
    }
    wsf_slot *slot = wsf_slot_pool_next(worker);
    worker->deque.hot.free_slots = slot->next;
    atomic_store_explicit(&slot->position, WSF_NOT_IN_DEQUE, memory_order_relaxed);
    slot->fn = child->fn;
    slot->word = child;
    WSF_RACY_POINT();
    if (!__atomic_compare_exchange_n(&child->link, &link, (uintptr_t)slot + WSF_LINK_IS_SLOT, false,
                                     __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE)) {
        wsf_slot_pool_free(worker, slot);
        return (wsf_slot *)(link - WSF_LINK_IS_SLOT);
    }
    worker->pool->promises++; /* its spawn has been counted as a fork */
    return slot;
}

void wsf_child_require_frame(const wsf_worker *worker, const wsf_stack *stack, const void *live) {
    wsf_entry last = wsf_deque_peek(&worker->deque);
    if (wsf_entry_kind_of(last) == WSF_ENTRY_CHILD && last > (uintptr_t)stack->low &&
        last < (uintptr_t)live) {
        wsf_fail("a function returned without syncing a child that it gave to WSF_SPAWN_INTO; call "
                 "WSF_SYNC on every path, and run under WSF_TRACE to have the spawn named");
    }
}
