#include "runtime/futures/slot_pool.h"

#include "runtime/futures/state.h"
#include "runtime/memory/slab.h"

#include <stdlib.h>

/* So that repeated runs of a recursive program never go to the process's supply. */
enum { SPARE_SLABS = 4 };

static wsf_slab *take_slab(wsf_worker *worker, wsf_slot_pool *pool) {
    wsf_slab *slab = pool->spare;
    if (slab) {
        pool->spare = slab->next;
        return slab;
    }
    slab = wsf_slab_take(&worker->slabs);
    if (!slab) {
        wsf_fail_out_of_memory("futures");
    }
    return slab;
}

void wsf_slot_pool_refill(wsf_worker *worker) {
    wsf_slot_pool *pool = worker->pool;
    if (atomic_load_explicit(&pool->returned, memory_order_relaxed)) {
        /* Acquire: pairs with the release in wsf_slot_pool_return. */
        worker->deque.hot.free_slots =
            atomic_exchange_explicit(&pool->returned, NULL, memory_order_acquire);
        wsf_sanitizer_acquire(pool);
        return;
    }
    wsf_slab *slab = take_slab(worker, pool);
    slab->next = pool->slabs;
    pool->slabs = slab;
    for (size_t i = 0; i < WSF_SLAB_SLOTS; i++) {
        slab->slots[i].pool = pool;
        slab->slots[i].next = i + 1 < WSF_SLAB_SLOTS ? &slab->slots[i + 1] : NULL;
    }
    worker->deque.hot.free_slots = slab->slots;
}

void wsf_slot_pool_return(wsf_slot *slot) {
    wsf_slot_pool *pool = slot->pool;
    wsf_sanitizer_release(pool);
    wsf_slot *head = atomic_load_explicit(&pool->returned, memory_order_relaxed);
    /* Release: the next user (acquire in wsf_slot_pool_refill) comes after our reading of the
     * value. */
    do {
        slot->next = head;
    } while (!atomic_compare_exchange_weak_explicit(&pool->returned, &head, slot,
                                                    memory_order_release, memory_order_relaxed));
}

/* Returns how many handles the slab has given out: each advanced one generation. */
static uint64_t end_open_handles(wsf_slab *slab) {
    uint64_t sum = 0;
    for (wsf_slot *slot = slab->slots; slot < slab->slots + WSF_SLAB_SLOTS; slot++) {
        uint64_t state = atomic_load_explicit(&slot->state, memory_order_relaxed);
        if (state & WSF_WAITED_FOR) {
            wsf_fail("deadlock: a task of another run waits for the promise made at %s, whose run "
                     "has ended; fulfill a promise before the run that made it returns",
                     wsf_place_of_call(slot->word).text);
        }
        /* Every future has ended, so a slot without flags is free. */
        if (state != wsf_tag_of(state)) {
            state = wsf_tag_of(state) + WSF_GENERATION_;
            atomic_store_explicit(&slot->state, state, memory_order_relaxed);
        }
        sum += state;
    }
    uint64_t handles = (sum - slab->counted) / WSF_GENERATION_;
    slab->counted = sum;
    return handles;
}

static void give_back(wsf_slab *list) {
    while (list) {
        wsf_slab *batch[WSF_SLAB_BATCH];
        size_t count = 0;
        for (; list && count < WSF_SLAB_BATCH; list = list->next) {
            batch[count++] = list;
        }
        wsf_slabs_give(batch, count);
    }
}

uint64_t wsf_slot_pool_reclaim(wsf_slot_pool *pool) {
    if (!pool->slabs) {
        return 0;
    }
    uint64_t handles = 0;
    wsf_slab *surplus = NULL;
    /* The spares are used first, so a run that took more than SPARE_SLABS has left none. */
    for (size_t count = 0; pool->slabs; count++) {
        wsf_slab *slab = pool->slabs;
        wsf_slab **list = count < SPARE_SLABS ? &pool->spare : &surplus;
        handles += end_open_handles(slab);
        pool->slabs = slab->next;
        slab->next = *list;
        *list = slab;
    }
    give_back(surplus);
    pool->free_slots = NULL;
    atomic_store_explicit(&pool->returned, NULL, memory_order_relaxed);
    uint64_t forks = handles - pool->promises;
    pool->promises = 0;
    return forks;
}

void wsf_slot_pool_destroy(wsf_slot_pool *pool) {
    give_back(pool->spare);
    free(pool);
}
