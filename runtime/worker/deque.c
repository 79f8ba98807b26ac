#include "runtime/worker/deque.h"

#include "runtime/os/mapping.h"

#include <sys/mman.h>

/* Enough for thieves to find work while the owner is busy; few enough that a recursive program
 * seldom pops inside the window. */
enum { WINDOW = 4 };

/* Fences cost little beside pushes that are further apart than this, on average over so many. */
#define QUICK_PUSH (10 * WSF_MICROSECOND)
enum { PUSHES_TIMED = 32 };

#define TRIPPED_FLOOR INT64_MAX
/* Any negative limit is tripped. The others also say what has happened since the owner last set it.
 */
#define TRIPPED_LIMIT INT64_MIN
#define FENCED_LIMIT (INT64_MIN + 1)
#define LIMIT_WARNED_BY(sleeper) (INT64_MIN + 2 + (sleeper))
#define EVERYTHING INT64_MAX

typedef struct wsf_ring {
    struct wsf_ring *smaller, *larger; /* of half and of twice the size; only for the owner */
    int64_t mask;
    WSF_APART _Atomic wsf_entry cells[];
} ring;

static int64_t larger(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static wsf_deque_mode mode_of(const wsf_deque *deque) {
    return atomic_load_explicit(&deque->mode, memory_order_relaxed);
}

static size_t ring_bytes(int64_t capacity) {
    return sizeof(ring) + (size_t)capacity * sizeof(wsf_entry);
}

static ring *map_ring(const wsf_deque *deque, int64_t capacity, ring *smaller) {
    ring *fresh = wsf_map(ring_bytes(capacity), deque->node);
    if (fresh) {
        fresh->smaller = smaller;
        fresh->mask = capacity - 1;
    }
    return fresh;
}

static ring *ring_of(const wsf_deque *deque) {
    return atomic_load_explicit(&deque->ring, memory_order_relaxed);
}

/* A thief may be reading `target` from its last use. If it can still win its index, the entry there
 * has not changed, and that is what it finds in the cell, or else nothing. */
static void move_to_ring(wsf_deque *deque, ring *target, int64_t top) {
    struct wsf_hot_ *hot = &deque->hot;
    int64_t bottom = atomic_load_explicit(&hot->bottom, memory_order_relaxed);
    for (int64_t i = top; i < bottom; i++) {
        wsf_entry entry = atomic_load_explicit(&hot->cells[i & hot->mask], memory_order_relaxed);
        atomic_store_explicit(&target->cells[i & target->mask], entry, memory_order_relaxed);
    }
    WSF_RACY_POINT();
    hot->cells = target->cells;
    hot->mask = target->mask;
    /* Release: a thief that sees the ring (acquire in wsf_deque_steal) sees what was copied. */
    atomic_store_explicit(&deque->ring, target, memory_order_release);
}

static bool grow(wsf_deque *deque, int64_t top) {
    ring *full = ring_of(deque);
    if (!full->larger) {
        full->larger = map_ring(deque, 2 * (full->mask + 1), full);
    }
    if (full->larger) {
        move_to_ring(deque, full->larger, top);
    }
    return full->larger != NULL;
}

void wsf_deque_shrink(wsf_deque *deque, int64_t capacity) {
    ring *largest = ring_of(deque);
    ring *target = largest;
    while (target->mask >= capacity && target->smaller) {
        target = target->smaller;
    }
    /* Acquire: as in wsf_deque_attend. */
    int64_t top = atomic_load_explicit(&deque->top, memory_order_acquire);
    if (target == largest ||
        atomic_load_explicit(&deque->hot.bottom, memory_order_relaxed) - top > target->mask / 2) {
        return;
    }
    move_to_ring(deque, target, top);
    wsf_deque_trip_push(deque);
    for (ring *spare = largest; spare != target; spare = spare->smaller) {
        wsf_drop_pages(spare->cells, ring_bytes(spare->mask + 1) - sizeof(ring));
    }
}

bool wsf_deque_init(wsf_deque *deque, int64_t capacity, wsf_deque_mode mode) {
    int64_t window = mode == WSF_DEQUE_PRIVATE ? 0 : mode == WSF_DEQUE_FENCED ? EVERYTHING : WINDOW;
    atomic_init(&deque->mode, mode);
    atomic_init(&deque->steal_limit, window);
    atomic_init(&deque->hot.pop_floor, window);
    atomic_init(&deque->hot.push_limit, TRIPPED_LIMIT);
    atomic_flag_clear_explicit(&deque->moving_window, memory_order_relaxed);
    ring *first = map_ring(deque, capacity, NULL);
    if (first) {
        move_to_ring(deque, first, 0);
    }
    return first != NULL;
}

void wsf_deque_destroy(wsf_deque *deque) {
    ring *next = ring_of(deque);
    while (next && next->larger) {
        next = next->larger;
    }
    while (next) {
        ring *current = next;
        next = current->smaller;
        munmap(current, ring_bytes(current->mask + 1));
    }
}

/* Acquire and release: each mover of the window sees all that the last one did. */
static bool begin_moving_window(wsf_deque *deque) {
    return !atomic_flag_test_and_set_explicit(&deque->moving_window, memory_order_acquire);
}

static void end_moving_window(wsf_deque *deque) {
    atomic_flag_clear_explicit(&deque->moving_window, memory_order_release);
}

/* The owner puts the window on the older half of its entries, which may widen or narrow it, or else
 * on everything. */
static void move_window(wsf_deque *deque, wsf_deque_mode mode) {
    if (!begin_moving_window(deque)) {
        return;
    }
    int64_t top = atomic_load_explicit(&deque->top, memory_order_relaxed);
    int64_t size = atomic_load_explicit(&deque->hot.bottom, memory_order_relaxed) - top;
    int64_t limit = top + larger(WINDOW, size / 2);
    if (mode == WSF_DEQUE_FENCED) {
        limit = EVERYTHING;
        wsf_deque_trip_push(deque);
        deque->fenced_pushes = 0;
    }
    /* Release: a sleeper that sees it fenced (acquire in wsf_deque_warn) sees every unfenced push.
     * One that misses a change the other way is seen after the fence in wsf_pushed_. */
    atomic_store_explicit(&deque->mode, mode, memory_order_release);
    /* Release: a thief that sees this limit (acquire in wsf_deque_steal) sees every unfenced pop.
     */
    atomic_store_explicit(&deque->steal_limit, limit, memory_order_release);
    WSF_RACY_POINT();
    /* Pairs with the fence in wsf_deque_steal: a thief that still acts on the old limit read its
     * index before this point, so it can win at most the index that is now at the top. */
    wsf_fence();
    top = atomic_load_explicit(&deque->top, memory_order_relaxed);
    atomic_store_explicit(&deque->hot.pop_floor, larger(limit, top + 1), memory_order_relaxed);
    end_moving_window(deque);
}

static void reset_window(wsf_deque *deque) {
    if (mode_of(deque) == WSF_DEQUE_WINDOWED) {
        bool forced = atomic_load_explicit(&deque->steal_limit, memory_order_relaxed) == EVERYTHING;
        bool fenced = (forced && deque->adapts) || !wsf_fence_everyone_works();
        move_window(deque, fenced ? WSF_DEQUE_FENCED : WSF_DEQUE_WINDOWED);
    }
}

void wsf_deque_fence_all(wsf_deque *deque) {
    if (deque->adapts && mode_of(deque) == WSF_DEQUE_WINDOWED) {
        move_window(deque, WSF_DEQUE_FENCED);
    }
}

static void time_fenced_push(wsf_deque *deque) {
    unsigned count = deque->fenced_pushes++ % PUSHES_TIMED;
    if (count == 0) {
        deque->counted_since = wsf_now();
    } else if (count == PUSHES_TIMED - 1 && wsf_fence_everyone_works() &&
               wsf_now() - deque->counted_since < PUSHES_TIMED * QUICK_PUSH) {
        move_window(deque, WSF_DEQUE_WINDOWED);
    }
}

static bool was_asked(const wsf_deque *deque) {
    return atomic_load_explicit(&deque->hot.pop_floor, memory_order_relaxed) == TRIPPED_FLOOR;
}

bool wsf_deque_attend(wsf_deque *deque) {
    struct wsf_hot_ *hot = &deque->hot;
    /* Acquire: pairs with a thief's exchange, so it has read the cell that we go on to reuse. */
    int64_t top = atomic_load_explicit(&deque->top, memory_order_acquire);
    int64_t size = atomic_load_explicit(&hot->bottom, memory_order_relaxed) - top;
    if (size > hot->mask && !grow(deque, top)) {
        return false;
    }
    if (mode_of(deque) == WSF_DEQUE_FENCED && deque->adapts) {
        time_fenced_push(deque);
    } else if (was_asked(deque)) {
        reset_window(deque);
    }
    /* Without a window, every push has to come here for its fence against sleepers. */
    atomic_store_explicit(&hot->push_limit,
                          mode_of(deque) == WSF_DEQUE_FENCED ? TRIPPED_LIMIT : top + hot->mask,
                          memory_order_relaxed);
    return true;
}

bool wsf_deque_pop_fenced(wsf_deque *deque, int64_t last) {
    /* Pairs with the fence in wsf_deque_steal: the thief sees our bottom, or we see its top. */
    wsf_fence();
    WSF_RACY_POINT();
    int64_t top = atomic_load_explicit(&deque->top, memory_order_relaxed);
    bool won = top < last;
    if (top == last) {
        int64_t expected = top;
        won = atomic_compare_exchange_strong_explicit(&deque->top, &expected, top + 1,
                                                      memory_order_seq_cst, memory_order_relaxed);
        deque->pops_from_top += won;
    }
    if (top >= last) {
        atomic_store_explicit(&deque->hot.bottom, last + 1, memory_order_release);
    }
    if (last - top > WINDOW || was_asked(deque)) {
        reset_window(deque);
    }
    return won;
}

wsf_entry wsf_deque_pop(wsf_deque *deque) {
    struct wsf_hot_ *hot = &deque->hot;
    if (wsf_deque_is_empty(deque)) {
        return 0;
    }
    int64_t last = atomic_load_explicit(&hot->bottom, memory_order_relaxed) - 1;
    wsf_entry entry = atomic_load_explicit(&hot->cells[last & hot->mask], memory_order_relaxed);
    return wsf_deque_pop_entry(deque, entry) ? entry : 0;
}

/* Relaxed: a request that the owner overwrites is made again. */
static void ask_for_window(wsf_deque *deque) {
    if (!was_asked(deque)) {
        atomic_store_explicit(&deque->hot.pop_floor, TRIPPED_FLOOR, memory_order_relaxed);
    }
    wsf_deque_trip_push(deque);
}

wsf_steal_result wsf_deque_steal(wsf_deque *deque, wsf_entry *entry) {
    int64_t top = atomic_load_explicit(&deque->top, memory_order_acquire);
    /* Pairs with the fences in wsf_deque_pop_fenced and move_window. */
    wsf_fence();
    WSF_RACY_POINT();
    /* The limit first: only a bottom read after it reflects the unfenced pops below that limit. */
    int64_t limit = atomic_load_explicit(&deque->steal_limit, memory_order_acquire);
    int64_t bottom = atomic_load_explicit(&deque->hot.bottom, memory_order_acquire);
    if (top >= limit) {
        ask_for_window(deque);
        return top < bottom ? WSF_STEAL_HIDDEN : WSF_STEAL_EMPTY;
    }
    if (top >= bottom) {
        return WSF_STEAL_EMPTY;
    }
    const ring *cells = atomic_load_explicit(&deque->ring, memory_order_acquire);
    *entry = atomic_load_explicit(&cells->cells[top & cells->mask], memory_order_relaxed);
    WSF_RACY_POINT();
    if (!*entry || !atomic_compare_exchange_strong_explicit(
                       &deque->top, &top, top + 1, memory_order_seq_cst, memory_order_relaxed)) {
        return WSF_STEAL_LOST;
    }
    if (top + 1 == limit) {
        ask_for_window(deque);
    }
    return WSF_STEAL_TAKEN;
}

int64_t wsf_deque_watch(wsf_deque *deque, int64_t *oldest) {
    *oldest = wsf_deque_oldest(deque);
    if (*oldest >= atomic_load_explicit(&deque->steal_limit, memory_order_relaxed)) {
        ask_for_window(deque);
    }
    return atomic_load_explicit(&deque->hot.bottom, memory_order_relaxed) - *oldest;
}

bool wsf_deque_force(wsf_deque *deque) {
    if (!begin_moving_window(deque)) {
        return false;
    }
    atomic_store_explicit(&deque->hot.pop_floor, TRIPPED_FLOOR, memory_order_relaxed);
    WSF_RACY_POINT();
    /* After this, each pop has either shown us its bottom or will see the tripped floor. */
    bool forced = wsf_fence_everyone();
    if (forced) {
        /* Release: passes those bottoms on to other thieves (acquire in wsf_deque_steal). */
        atomic_store_explicit(&deque->steal_limit, EVERYTHING, memory_order_release);
    }
    end_moving_window(deque);
    return forced;
}

bool wsf_deque_is_empty(const wsf_deque *deque) {
    int64_t top = atomic_load_explicit(&deque->top, memory_order_acquire);
    return top >= atomic_load_explicit(&deque->hot.bottom, memory_order_relaxed);
}

void wsf_deque_trip_push(wsf_deque *deque) {
    if (atomic_load_explicit(&deque->hot.push_limit, memory_order_relaxed) >= 0) {
        atomic_store_explicit(&deque->hot.push_limit, TRIPPED_LIMIT, memory_order_relaxed);
    }
}

bool wsf_deque_warn(wsf_deque *deque, int sleeper) {
    /* Acquire: pairs with the release in wsf_deque_note_fenced, for the pushes before that fence.
     */
    if (atomic_load_explicit(&deque->hot.push_limit, memory_order_acquire) == FENCED_LIMIT) {
        return false;
    }
    /* Acquire: pairs with the release in move_window. */
    if (atomic_load_explicit(&deque->mode, memory_order_acquire) != WSF_DEQUE_WINDOWED) {
        wsf_deque_trip_push(deque);
        return false;
    }
    atomic_store_explicit(&deque->hot.push_limit, LIMIT_WARNED_BY(sleeper), memory_order_relaxed);
    return true;
}

void wsf_deque_note_fenced(wsf_deque *deque, int sleeper) {
    int64_t warned = LIMIT_WARNED_BY(sleeper);
    if (atomic_load_explicit(&deque->hot.push_limit, memory_order_relaxed) == warned) {
        atomic_compare_exchange_strong_explicit(&deque->hot.push_limit, &warned, FENCED_LIMIT,
                                                memory_order_release, memory_order_relaxed);
    }
}
