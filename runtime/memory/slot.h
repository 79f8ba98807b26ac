/* The two sizes of slot.
 *
 * A promise has no function and no place in a deque. So unless it needs a frame, or a name for an
 * observer, it has a small slot: the first half of the struct. A structure with a promise in every
 * cell then takes a quarter of the memory, and leaves the slots of forks in order of address.
 *
 * Invariant: only these functions look past `pool` in a slot that may be small. */
#ifndef RUNTIME_MEMORY_SLOT_H
#define RUNTIME_MEMORY_SLOT_H

#include <wsf.h>

typedef struct wsf_slot_ wsf_slot;

#define WSF_SMALL_SLOT_BYTES offsetof(wsf_slot, word)

/* Part of every generation of a small slot, and so of its handles' tags. */
#define WSF_SMALL (UINT64_C(1) << 63)

static inline bool wsf_slot_is_small(const wsf_slot *slot) {
    return atomic_load_explicit(&slot->state, memory_order_relaxed) & WSF_SMALL;
}

static inline void **wsf_slot_word(wsf_slot *slot) {
    return wsf_slot_is_small(slot) ? &slot->small_word : &slot->word;
}

static inline struct wsf_waiter_ **wsf_slot_waiters(wsf_slot *slot) {
    return wsf_slot_is_small(slot) ? &slot->small_waiters : &slot->waiters;
}

/* Null for a promise. */
static inline wsf_fn wsf_slot_function(const wsf_slot *slot) {
    return wsf_slot_is_small(slot) ? NULL : slot->fn;
}

static inline uint64_t wsf_slot_name(const wsf_slot *slot) {
    return wsf_slot_is_small(slot) ? 0 : slot->name;
}

#endif
