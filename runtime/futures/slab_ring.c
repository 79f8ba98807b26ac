#include "runtime/futures/slab_ring.h"

void wsf_slab_ring_add(wsf_slab_ring *ring, wsf_slab *slab) {
    slab->next = ring->first ? ring->first : slab;
    slab->previous = ring->first ? ring->first->previous : slab;
    slab->next->previous = slab->previous->next = ring->first = slab;
    ring->count++;
}

void wsf_slab_ring_remove(wsf_slab_ring *ring, const wsf_slab *slab) {
    slab->next->previous = slab->previous;
    slab->previous->next = slab->next;
    if (ring->first == slab) {
        ring->first = slab->next == slab ? NULL : slab->next;
    }
    ring->count--;
}

wsf_slot *wsf_slab_ring_lend(wsf_slab_ring *ring, unsigned most, struct wsf_slot_pool_ *pool) {
    wsf_slab *slab = ring->first;
    wsf_slot *list = NULL;
    wsf_slot **end = &list;
    wsf_slot_set left = slab->free;
    uint64_t states = 0;
    unsigned count = 0;
    for (; left && count < most; count++) {
        wsf_slot *slot = *end = wsf_slab_pick(slab, &left);
        states += atomic_load_explicit(&slot->state, memory_order_relaxed);
        slot->pool = pool;
        end = &slot->next;
    }
    *end = NULL;
    slab->free = left;
    ring->advance -= states;
    ring->lent += count;
    ring->first = left ? slab : slab->next;
    return list;
}

void wsf_slab_ring_take_back(wsf_slab_ring *ring, const wsf_slot *list, wsf_slab **emptied) {
    while (list) {
        wsf_slab *slab = wsf_slab_of(list);
        wsf_slot_set slots = 0;
        for (; wsf_slab_of(list) == slab; list = list->next) {
            slots |= wsf_slot_set_of(list);
            slab->boxed |= !slab->small && list->box;
            ring->advance += atomic_load_explicit(&list->state, memory_order_relaxed);
            ring->lent--;
        }
        if (!slab->free) {
            wsf_slab_ring_remove(ring, slab);
            wsf_slab_ring_add(ring, slab);
        }
        slab->free |= slots;
        if (slab->free == wsf_slab_all(slab) && ring->count > 1) {
            wsf_slab_ring_remove(ring, slab);
            slab->next = *emptied;
            *emptied = slab;
        }
    }
}
