/* The frames, the locks and the dropped references of each task. */
#include "instrument/inprocess/checker/state.h"

void actor_add(actor *self) {
    self->worker = -1;
    self->next = checker.actors;
    if (self->next) {
        self->next->previous = self;
    }
    checker.actors = self;
}

static void pop_frame(actor *self) {
    frame *top = self->frames;
    self->frames = top->caller;
    if (top->caller) {
        top->caller->forked |= top->forked;
        top->caller->shared |= top->shared;
    }
    pool_give(&checker.frame_pool, top);
}

void actor_remove(actor *self) {
    while (self->frames) {
        pop_frame(self);
    }
    for (held_lock *held = self->locks, *older; held; held = older) {
        older = held->older;
        pool_give(&checker.lock_pool, held);
    }
    *(self->previous ? &self->previous->next : &checker.actors) = self->next;
    if (self->next) {
        self->next->previous = self->previous;
    }
    checker.told = NULL;
}

void actor_attend(actor *self) {
    if (!self->task) {
        return;
    }
    order_switch(&checker.races->strands, self->task);
    const lockset *locks = self->locks ? self->locks->all : NULL;
    /* A worker runs one strand at a time, so it is a lock, at an address where no other can be. */
    if (self->worker >= 0) {
        locks = lockset_with(&checker.races->locksets, locks, (uint64_t)self->worker, true);
    }
    detector_strand(checker.races, locks);
    checker.told = self;
}

/* ---- Frames ---- */

static bool on_own_stack(const actor *self, address_range bytes) {
    return self->stack.low <= bytes.low && bytes.high <= self->stack.high;
}

void actor_call(actor *self, const tap_record *record) {
    address_range bytes = {record->address, record->address + access_bytes(record->shape)};
    if (!self->task || on_own_stack(self, bytes)) {
        while (self->frames && self->frames->bytes.high <= bytes.low) {
            pop_frame(self); /* longjmp has passed it by */
        }
    }
    frame *made = pool_take(&checker.frame_pool);
    *made = (frame){.caller = self->frames, .bytes = bytes, .code = record->code};
    self->frames = made;
    if (self->task && checker.left_frames && on_own_stack(self, bytes)) {
        detector_forget(checker.races, bytes.low, bytes.high - bytes.low);
    }
}

void actor_return(actor *self) {
    const frame *top = self->frames;
    if (!top) {
        return;
    }
    if (self->task && on_own_stack(self, top->bytes)) {
        /* Futures may have been given arrays of variable size, which lie below the frame. */
        uint64_t low = top->forked ? self->stack.low : top->bytes.low;
        checker.returns++;
        detector_return(checker.races, low, top->bytes.high - low, top->code);
        if (top->shared && checker.races->strands.unfinished_tasks > 1) {
            checker.left_frames = true;
            detector_access_range(checker.races, top->bytes.low, top->bytes.high - top->bytes.low,
                                  USE_RETURN, top->code);
        }
    }
    pop_frame(self);
}

/* ---- Locks ---- */

static void work_out_set(held_lock *held) {
    held->all = lockset_with(&checker.races->locksets, held->older ? held->older->all : NULL,
                             held->lock, held->exclusive);
}

void actor_lock(actor *self, uint64_t lock, bool exclusive) {
    held_lock *held = pool_take(&checker.lock_pool);
    *held = (held_lock){.older = self->locks, .lock = lock, .exclusive = exclusive};
    work_out_set(held);
    self->locks = held;
    actor_attend(self);
}

static held_lock *without(held_lock *held, uint64_t lock) {
    if (held && held->lock == lock) {
        held_lock *older = held->older;
        pool_give(&checker.lock_pool, held);
        return older;
    }
    if (held) {
        held->older = without(held->older, lock);
        work_out_set(held);
    }
    return held;
}

void actor_unlock(actor *self, uint64_t lock) {
    self->locks = without(self->locks, lock);
    actor_attend(self);
}

/* ---- Reference counts ---- */

/* Which user is last depends on the schedule, so this is no edge of the DAG. It only excuses the
 * rest of the strand that cleans up. */
void actor_drop(actor *self, uint64_t count, bool last) {
    order *strands = &checker.races->strands;
    map_key key = {count, 0};
    stamp_set *users = last ? map_remove(&checker.counts, key) : map_find(&checker.counts, key);
    if (last && users) {
        if (self->task) {
            stamp_set_absorb(&strands->nodes, &self->other_users, 0, users);
        }
        stamp_set_free(&strands->nodes, users);
        pool_give(&checker.count_pool, users);
    } else if (!last && self->task) {
        if (!users) {
            map_add(&checker.counts, key, users = pool_take(&checker.count_pool));
            *users = (stamp_set){0};
        }
        order_publish(strands, users);
        actor_attend(self);
    }
}
