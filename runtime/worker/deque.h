/* A growable Chase-Lev deque, with the orderings of Lê, Pop, Cohen and Zappa Nardelli (2013), whose
 * owner fences a pop only where a thief could be.
 *
 * Thieves may take only the indices below `steal_limit`: a window on the oldest entries. The owner
 * fences every pop below `pop_floor`. Invariant: any index that a thief can still win is below
 * `pop_floor`, or has been popped by a store that the thief can see.
 *
 * A thief that finds the window used up asks for more, by tripping `pop_floor` and `push_limit`;
 * the owner answers at its next push or pop. If the owner is deep in a leaf, the thief forces the
 * window open: it trips the floor, fences the owner with membarrier, and lifts the limit.
 * `moving_window` keeps the owner from undoing that half-way. Nobody ever waits for it, so the
 * deque is lock-free.
 *
 * membarrier interrupts every core, so a deque that `adapts` has a window only while its pushes
 * come quickly. After a sleep or a force it fences everything, and nobody needs to fence it.
 *
 * A thief may still be reading a ring that has been replaced, so rings are unmapped only with the
 * deque. One that has been shrunk from loses its pages, and reads as empty cells until it is used
 * again. tests/models/deque.pml and ring.pml check this protocol. */
#ifndef RUNTIME_WORKER_DEQUE_H
#define RUNTIME_WORKER_DEQUE_H

#include "runtime/os/system.h"

#include <wsf.h>

/* Never 0, which stands for "nothing". */
typedef uintptr_t wsf_entry;

typedef enum {
    WSF_DEQUE_PRIVATE,  /* no thief exists: never fence */
    WSF_DEQUE_WINDOWED, /* as described above */
    WSF_DEQUE_FENCED    /* plain Chase-Lev; the only choice where membarrier is refused */
} wsf_deque_mode;

typedef struct wsf_deque {
    struct wsf_hot_ hot; /* the owner's end; wsf/fastpath.h has the push and the unfenced pop */
    int64_t pops_from_top;
    int64_t counted_since; /* when the first of `fenced_pushes` was made */
    unsigned fenced_pushes;
    int node; /* for its rings */
    bool adapts;

    WSF_APART _Atomic int64_t top;
    _Atomic int64_t steal_limit;
    _Atomic(struct wsf_ring *) ring;
    _Atomic wsf_deque_mode mode;
    atomic_flag moving_window;
} wsf_deque;

/* `deque` is zeroed but for `node` and `adapts`; `capacity` is a power of two. False if there is no
 * memory. */
bool wsf_deque_init(wsf_deque *deque, int64_t capacity, wsf_deque_mode mode);
void wsf_deque_destroy(wsf_deque *deque);

/* Has a new deque's indices begin at `first`, a multiple of its capacity. */
static inline void wsf_deque_number_from(wsf_deque *deque, int64_t first) {
    _Atomic int64_t *indices[] = {&deque->top, &deque->hot.bottom, &deque->steal_limit,
                                  &deque->hot.pop_floor};
    for (size_t i = 0; i < sizeof indices / sizeof *indices; i++) {
        int64_t index = atomic_load_explicit(indices[i], memory_order_relaxed);
        atomic_store_explicit(indices[i], index == INT64_MAX ? index : index + first,
                              memory_order_relaxed);
    }
}

/* ---- The owner ---- */

/* After a push that reached `push_limit`: makes room for the next, answers a thief, and sets the
 * limit again. False if there is no memory. */
bool wsf_deque_attend(wsf_deque *deque);

/* Moves to a ring of at most `capacity` cells, if the entries would leave it half empty. */
void wsf_deque_shrink(wsf_deque *deque, int64_t capacity);

/* If the deque adapts: gives up the window until pushes come quickly again. */
void wsf_deque_fence_all(wsf_deque *deque);

wsf_entry wsf_deque_pop(wsf_deque *deque);

/* `bottom` has been lowered to `last`, below the floor. Returns whether that entry is ours. */
bool wsf_deque_pop_fenced(wsf_deque *deque, int64_t last);

/* Pops `entry` if it lies at the bottom. */
static inline bool wsf_deque_pop_entry(wsf_deque *deque, wsf_entry entry) {
    struct wsf_hot_ *hot = &deque->hot;
    int64_t last = atomic_load_explicit(&hot->bottom, memory_order_relaxed) - 1;
    if (atomic_load_explicit(&hot->cells[last & hot->mask], memory_order_relaxed) != entry) {
        return false;
    }
    /* The orderings are those of wsf_pop_unfenced_. */
    atomic_store_explicit(&hot->bottom, last, memory_order_release);
    atomic_signal_fence(memory_order_seq_cst);
    return last >= atomic_load_explicit(&hot->pop_floor, memory_order_relaxed) ||
           wsf_deque_pop_fenced(deque, last);
}

/* The owner's pushes minus its pops, ever. Steals do not change it. */
static inline int64_t wsf_deque_net_pushes(const wsf_deque *deque) {
    return atomic_load_explicit(&deque->hot.bottom, memory_order_relaxed) - deque->pops_from_top;
}

/* ---- Anyone ---- */

typedef enum {
    WSF_STEAL_TAKEN,
    WSF_STEAL_EMPTY,
    WSF_STEAL_LOST,  /* somebody else took the entry first */
    WSF_STEAL_HIDDEN /* there are entries outside the window, and the owner has been asked */
} wsf_steal_result;

wsf_steal_result wsf_deque_steal(wsf_deque *deque, wsf_entry *entry);

/* The index of the oldest entry. Relaxed: it only tells a thief whether to try. */
static inline int64_t wsf_deque_oldest(const wsf_deque *deque) {
    return atomic_load_explicit(&deque->top, memory_order_relaxed);
}

/* For the owner: grows by one with each steal. */
static inline int64_t wsf_deque_losses(const wsf_deque *deque) {
    return wsf_deque_oldest(deque) - deque->pops_from_top;
}

/* Returns how many entries there are, and the index of the oldest. The owner is asked to have that
 * one in the window, so the index moves on when anybody takes it. */
int64_t wsf_deque_watch(wsf_deque *deque, int64_t *oldest);

/* Opens the window on everything, without the owner's help. False if that cannot be done now. */
bool wsf_deque_force(wsf_deque *deque);

bool wsf_deque_is_empty(const wsf_deque *deque);

/* For the owner: the entry at the bottom, which a thief may be taking, or 0. */
static inline wsf_entry wsf_deque_peek(const wsf_deque *deque) {
    const struct wsf_hot_ *hot = &deque->hot;
    int64_t last = atomic_load_explicit(&hot->bottom, memory_order_relaxed) - 1;
    return wsf_deque_is_empty(deque)
               ? 0
               : atomic_load_explicit(&hot->cells[last & hot->mask], memory_order_relaxed);
}

/* Sends the owner's next push to wsf_pushed_. */
void wsf_deque_trip_push(wsf_deque *deque);

/* The same by a worker that is about to sleep. Returns whether the owner may have made a push that
 * it has not fenced. The sleeper then fences it, and says so, which spares the next sleeper. */
bool wsf_deque_warn(wsf_deque *deque, int sleeper);
void wsf_deque_note_fenced(wsf_deque *deque, int sleeper);

#endif
