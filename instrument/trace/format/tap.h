/* The front of an access writer: what code built by `wsf cc` fills without making a call.
 *
 * Each place in the code has a slot, and a word holds the distance from the last line of that slot.
 * A loop thus gives the same words wherever its arrays lie, which is why they compress so well.
 *
 * Invariant: if a slot's `near` range is not empty, its last line lies in it, and no two lines of
 * it are ACCESS_FAR apart. Programs carry this layout with them: change TAP_REQUEST with it. */
#ifndef INSTRUMENT_TRACE_FORMAT_TAP_H
#define INSTRUMENT_TRACE_FORMAT_TAP_H

#include "instrument/trace/format/format.h"

#include <signal.h>
#include <stdatomic.h>

/* wsf_access(&pointer, TAP_REQUEST) asks the recorder to keep this thread-local pointer on the
 * calling worker's tap, and to clear it when the thread stops playing that worker. Sizes from
 * TAP_REQUEST_RANGE up are set aside for the requests of other versions. */
#define TAP_REQUEST_RANGE ((size_t)0xfa57 << 48)
#define TAP_REQUEST (TAP_REQUEST_RANGE + 1)

typedef struct {
    uint64_t last;
    uint64_t near_low;    /* lines known to be recorded */
    uint64_t ignored_low; /* lines known to be left out */
    uint32_t near_count;
    uint32_t ignored_count;
} tap_slot;

typedef struct access_tap {
    _Atomic(uint32_t *) cursor;
    uint32_t *limit;
    /* Set during a write, so that a signal handler's accesses do not tear it. */
    volatile sig_atomic_t busy;
    /* Takes a line that its slot knows nothing of, or any when the buffer is full. */
    void (*overflow)(struct access_tap *tap, uint32_t slot, uint64_t line);
    void *owner;
    tap_slot slots[ACCESS_SLOTS];
} access_tap;

static inline void tap_set_busy(access_tap *tap, bool busy) {
    atomic_signal_fence(memory_order_seq_cst);
    tap->busy = busy;
    atomic_signal_fence(memory_order_seq_cst);
}

static inline void tap_put(access_tap *tap, uint32_t *cursor, uint32_t slot, uint64_t distance) {
    *cursor = (uint32_t)distance << ACCESS_SLOT_BITS | slot;
    /* Release: a thread that sees the cursor (acquire in access_writer_emit) sees the word. */
    atomic_store_explicit(&tap->cursor, cursor + 1, memory_order_release);
}

static inline __attribute__((always_inline)) void tap_line(access_tap *tap, uint32_t slot,
                                                           uint64_t line) {
    if (__builtin_expect(tap->busy, 0)) {
        return;
    }
    tap_set_busy(tap, true);
    tap_slot *known = &tap->slots[slot];
    uint32_t *cursor = atomic_load_explicit(&tap->cursor, memory_order_relaxed);
    if (__builtin_expect(line - known->near_low < known->near_count && cursor < tap->limit, 1)) {
        uint64_t distance = line - known->last;
        known->last = line;
        tap_put(tap, cursor, slot, distance);
    } else if (line - known->ignored_low >= known->ignored_count) {
        tap->overflow(tap, slot, line); /* which clears `busy`, so that this is a tail call */
        return;
    }
    tap_set_busy(tap, false);
}

#endif
