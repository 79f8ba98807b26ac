#include "runtime/futures/slot_pool.h"

#include "runtime/futures/state.h"

enum { FIRST_PORTION = 4, LAST_PORTION = 256 };
enum { REFILLS_BETWEEN_TWINS = 8, SHORT_LIST = 32 };

/* Taking in the returned slots takes a line from whoever returns them, so a pool of one slab does
 * it seldom. */
enum { SETTLEMENTS_BETWEEN_RETURNS = 8 };

/* What all workers together may hold on to without a check. Each has an equal share. Small
 * slots are freed in no order, so a list of them that has left the cache is slow to hand back. */
enum { UNCHECKED_SLABS = 1024, UNCHECKED_SMALL_SLABS = 256, UNCHECKED_DEQUE_CELLS = 1 << 19 };

static wsf_block_cache *slabs_of(wsf_worker *worker, bool small) {
    return small ? &worker->small_slabs : &worker->slabs;
}

/* ---- Taking slots back ---- */

static wsf_slot *take_returned(wsf_slot_pool *pool) {
    if (!atomic_load_explicit(&pool->returned, memory_order_relaxed)) {
        return NULL;
    }
    /* Acquire: pairs with the release in wsf_slot_pool_return. */
    wsf_slot *list = atomic_exchange_explicit(&pool->returned, NULL, memory_order_acquire);
    wsf_sanitizer_acquire(pool);
    return list;
}

/* Acquire and release: each holder sees all that the last one did. */
static bool try_lock(wsf_slot_pool *pool) {
    bool taken = !atomic_exchange_explicit(&pool->locked, true, memory_order_acquire);
    if (taken) {
        wsf_sanitizer_acquire(&pool->locked);
    }
    return taken;
}

void wsf_slot_pool_lock(wsf_slot_pool *pool) {
    for (unsigned turns = 0; !try_lock(pool);) {
        wsf_spin(&turns);
    }
    WSF_RACY_POINT();
}

static void unlock_and_give(wsf_worker *worker, wsf_slot_pool *pool, wsf_slab *emptied) {
    wsf_sanitizer_release(&pool->locked);
    atomic_store_explicit(&pool->locked, false, memory_order_release);
    for (wsf_slab *next; emptied; emptied = next) {
        next = emptied->next;
        wsf_slab_give(slabs_of(worker, emptied->small), emptied);
    }
}

void wsf_slot_pool_unlock(wsf_worker *worker, wsf_slot_pool *pool) {
    wsf_slab *emptied = NULL;
    wsf_slab_ring_take_back(&pool->slabs, take_returned(pool), &emptied);
    unlock_and_give(worker, pool, emptied);
}

static void settle(wsf_worker *worker, wsf_slot_pool *pool) {
    struct wsf_hot_ *hot = &worker->deque.hot;
    wsf_slot **list = wsf_slot_pool_free_list(worker, pool);
    pool->portion = 0;
    if (*list) {
        wsf_slab *emptied = NULL;
        wsf_slot_pool_lock(pool);
        wsf_slab_ring_take_back(&pool->slabs, *list, &emptied);
        if (pool->slabs.count > 1 || ++pool->settlements % SETTLEMENTS_BETWEEN_RETURNS == 0) {
            wsf_slab_ring_take_back(&pool->slabs, take_returned(pool), &emptied);
        }
        *list = NULL;
        unlock_and_give(worker, pool, emptied);
    }
    /* A deque grows with the futures in it, and so shrinks with them. */
    int64_t workers = worker->runtime->settings.config.workers;
    if (hot->mask * workers >= UNCHECKED_DEQUE_CELLS) {
        wsf_deque_shrink(&worker->deque, UNCHECKED_DEQUE_CELLS / workers);
    }
}

void wsf_slot_pool_settle(wsf_worker *worker) {
    settle(worker, worker->pool);
    if (worker->pool->small) {
        settle(worker, worker->pool->small);
    }
}

/* A stream makes a future for each that it touches, and would otherwise wear the twins out. */
static bool stays_twin(wsf_slot_pool *pool, const wsf_slot *head) {
    for (size_t i = 0; i < WSF_RECENT_TWINS; i++) {
        if (pool->recent_twins[i] == head) {
            return false;
        }
    }
    const wsf_slot *rest = head;
    for (size_t i = 0; rest && i < SHORT_LIST; i++) {
        rest = rest->next;
    }
    if (!rest) {
        pool->recent_twins[pool->twins_kept++ % WSF_RECENT_TWINS] = head;
    }
    return !rest;
}

void wsf_slot_pool_return(wsf_worker *worker, wsf_slot *slot) {
    bool named_twin = slot->pool->original != NULL;
    wsf_slot_pool *pool = named_twin ? slot->pool->original : slot->pool;
    if (wsf_slot_pool_is_own(worker, pool)) {
        wsf_slot_pool_keep(worker, pool, slot);
        if (!stays_twin(pool, slot)) {
            settle(worker, pool);
        }
        return;
    }
    if (named_twin) {
        slot->pool = pool;
    }
    wsf_sanitizer_release(pool);
    wsf_slot *head = atomic_load_explicit(&pool->returned, memory_order_relaxed);
    /* Release: the next user (acquire in take_returned) comes after our reading of the value. */
    do {
        slot->next = head;
    } while (!atomic_compare_exchange_weak_explicit(&pool->returned, &head, slot,
                                                    memory_order_release, memory_order_relaxed));
    /* The pool's own worker may never come back to the scope. */
    if (named_twin && try_lock(pool)) {
        wsf_slot_pool_unlock(worker, pool);
    }
}

/* ---- Lending ---- */

/* Called and returns with the lock held. */
static void add_slab(wsf_worker *worker, wsf_slot_pool *pool) {
    wsf_block_cache *slabs = slabs_of(worker, pool->is_small);
    wsf_slab *slab = NULL;
    if (slabs->free) {
        slab = (wsf_slab *)wsf_block_take(slabs);
    } else {
        unlock_and_give(worker, pool, NULL);
        slab = (wsf_slab *)wsf_block_take(slabs);
        if (!slab) {
            wsf_fail_out_of_memory("futures");
        }
        wsf_slot_pool_lock(pool);
    }
    /* Relaxed: whoever has a handle to one of its slots came by that after this. */
    atomic_store_explicit(&slab->owner, pool, memory_order_relaxed);
    wsf_slab_ring_add(&pool->slabs, slab);
}

/* A twin or a small pool. Null if there is no memory. */
static wsf_slot_pool *take_companion(wsf_worker *worker, const wsf_slot_pool *pool) {
    wsf_slot_pool *companion = (wsf_slot_pool *)wsf_block_take(&worker->spare_pools);
    if (companion) {
        companion->scope = pool->scope;
    }
    return companion;
}

static void give_pool(wsf_worker *worker, wsf_slot_pool *pool) {
    pool->small = pool->original = NULL;
    pool->is_small = false;
    wsf_block_give(&worker->spare_pools, worker->spare_pools.pool, &pool->block, 1);
}

static void name_twin(wsf_worker *worker, wsf_slot_pool *pool, wsf_slot *slot) {
    if (!pool->twin) {
        pool->twin = take_companion(worker, pool);
        if (!pool->twin) {
            return;
        }
        pool->twin->original = pool;
    }
    slot->pool = pool->twin;
}

static void refill(wsf_worker *worker, wsf_slot_pool *pool) {
    unsigned portion = pool->portion ? pool->portion : FIRST_PORTION;
    pool->portion = (uint16_t)(portion < LAST_PORTION ? 4 * portion : portion);
    pool->used = true;
    wsf_slot_pool_lock(pool);
    bool all_lent = !wsf_slab_ring_has_free(&pool->slabs);
    wsf_slot *list = all_lent ? take_returned(pool) : NULL;
    if (all_lent && !list) {
        add_slab(worker, pool);
    }
    list = list ? list : wsf_slab_ring_lend(&pool->slabs, portion, pool);
    size_t slabs = pool->slabs.count * (size_t)worker->runtime->settings.config.workers;
    unlock_and_give(worker, pool, NULL);
    if (slabs > (pool->is_small ? UNCHECKED_SMALL_SLABS : UNCHECKED_SLABS) &&
        ++pool->refills % REFILLS_BETWEEN_TWINS == 0) {
        name_twin(worker, pool, list);
    }
    *wsf_slot_pool_free_list(worker, pool) = list;
}

void wsf_slot_pool_refill(wsf_worker *worker) {
    refill(worker, worker->pool);
}

void wsf_slot_pool_refill_small(wsf_worker *worker) {
    wsf_slot_pool *pool = worker->pool;
    if (!pool->small) {
        pool->small = take_companion(worker, pool);
        if (!pool->small) {
            wsf_fail_out_of_memory("futures");
        }
        pool->small->is_small = true;
        worker->deque.hot.small_pool = worker->watched ? NULL : pool->small;
    }
    refill(worker, pool->small);
}

/* ---- The end of a run ---- */

/* Returns their slots. */
static wsf_slot *end_open_handles(wsf_slab *slab) {
    wsf_slot *list = NULL;
    for (wsf_slot_set lent = ~slab->free & wsf_slab_all(slab); lent;) {
        wsf_slot *slot = wsf_slab_pick(slab, &lent);
        uint64_t state = atomic_load_explicit(&slot->state, memory_order_relaxed);
        if (state & WSF_WAITED_FOR) {
            wsf_fail("deadlock: a task of another run waits for the promise made at %s, whose run "
                     "has ended; fulfill a promise before the run that made it returns",
                     wsf_place_of_call(*wsf_slot_word(slot)).text);
        }
        /* Every future has ended, so a slot without flags has no handle. */
        if (state != wsf_tag_of(state)) {
            atomic_store_explicit(&slot->state, wsf_tag_of(state) + WSF_GENERATION_,
                                  memory_order_relaxed);
        }
        slot->next = list;
        list = slot;
    }
    return list;
}

static uint64_t reclaim(wsf_worker *worker, wsf_slot_pool *pool) {
    if (!pool->used) {
        return 0;
    }
    wsf_slab *emptied = NULL;
    wsf_slot_pool_lock(pool);
    wsf_slab_ring_take_back(&pool->slabs, take_returned(pool), &emptied);
    while (pool->slabs.lent > 0) {
        wsf_slab *slab = pool->slabs.first;
        pool->slabs.first = slab->next;
        wsf_slab_ring_take_back(&pool->slabs, end_open_handles(slab), &emptied);
    }
    uint64_t forks = pool->slabs.advance / WSF_GENERATION_ - pool->promises;
    pool->slabs.advance = 0;
    unlock_and_give(worker, pool, emptied);
    pool->promises = 0;
    pool->used = false;
    if (pool->twin) {
        give_pool(worker, pool->twin);
        pool->twin = NULL;
    }
    return forks;
}

uint64_t wsf_slot_pool_reclaim(wsf_worker *worker, wsf_slot_pool *pool) {
    if (pool->small) {
        reclaim(worker, pool->small); /* none of its handles was a fork's */
    }
    return reclaim(worker, pool);
}

static void give_slabs(wsf_worker *worker, wsf_slot_pool *pool) {
    while (pool->slabs.first) {
        wsf_slab *slab = pool->slabs.first;
        wsf_slab_ring_remove(&pool->slabs, slab);
        wsf_slab_give(slabs_of(worker, slab->small), slab);
    }
}

void wsf_slot_pool_empty(wsf_worker *worker, wsf_slot_pool *pool) {
    give_slabs(worker, pool);
    if (pool->small) {
        give_slabs(worker, pool->small);
    }
}

void wsf_slot_pool_give(wsf_worker *worker, wsf_slot_pool *pool) {
    wsf_slot_pool_empty(worker, pool);
    if (pool->small) {
        give_pool(worker, pool->small);
    }
    give_pool(worker, pool);
}
