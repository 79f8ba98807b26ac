/* The buffer that code built by `wsf cc` fills without making a call, and that a tool empties.
 *
 * A tool keeps a tap for each worker, lends it to the modules that ask, and drains it when it is
 * full and before each step, so that every record is taken within its strand and in program order.
 *
 * Invariant: `cursor` lies below `limit` whenever `busy` is clear. Programs carry the layout of a
 * record and of the fields down to `drain` with them: change TAP_REQUEST with it. */
#ifndef INSTRUMENT_TRACE_FORMAT_TAP_H
#define INSTRUMENT_TRACE_FORMAT_TAP_H

#include "instrument/trace/dag/accesses.h"

#include <signal.h>
#include <stdatomic.h>

/* wsf_access(&pointer, TAP_REQUEST) asks the tool to keep this thread-local pointer on the calling
 * worker's tap, and to clear it when the thread stops playing that worker. Sizes from
 * TAP_REQUEST_RANGE up are set aside for the requests of other versions. */
#define TAP_REQUEST_RANGE ((size_t)0xfa57 << 48)
#define TAP_REQUEST (TAP_REQUEST_RANGE + 2)

#define TAP_RECORDS 256
#define TAP_MOST_USERS 256

/* An access is cut where it crosses a line, unless the compiler took it to be aligned. A block is
 * reported whole, after it is allocated and before it is freed; a free has no size. Blocks that
 * were allocated outside any task, and not freed, are reported when their module next asks. */
typedef struct {
    uint64_t address;
    uint64_t code;  /* the return address of the call that reported it */
    uint64_t shape; /* see access_shape */
} tap_record;

typedef struct access_tap {
    tap_record *cursor;
    tap_record *limit;
    /* Set while the tap or its tool is at work, so that a signal handler's accesses are dropped. */
    volatile sig_atomic_t busy;
    /* Called, with `busy` set, when `cursor` reaches `limit`. It takes the records and moves the
     * cursor back. */
    void (*drain)(struct access_tap *tap);

    void *owner;
    size_t user_count;
    void **users[TAP_MOST_USERS]; /* the thread-local pointers that lead here */
    tap_record records[TAP_RECORDS];
} access_tap;

static inline void tap_init(access_tap *tap, void (*drain)(access_tap *tap), void *owner) {
    tap->cursor = tap->records;
    tap->limit = tap->records + TAP_RECORDS;
    tap->drain = drain;
    tap->owner = owner;
    tap->user_count = 0;
}

static inline void tap_set_busy(access_tap *tap, bool busy) {
    atomic_signal_fence(memory_order_seq_cst);
    tap->busy = busy;
    atomic_signal_fence(memory_order_seq_cst);
}

/* Clears the pointers that lead to the tap; those that still need it will ask again. */
static inline void tap_recall(access_tap *tap) {
    while (tap->user_count) {
        *tap->users[--tap->user_count] = NULL;
    }
}

/* Answers a request by pointing `user` at `lent`, which for TAP_REQUEST is the tap itself. */
static inline void tap_lend(access_tap *tap, void **user, void *lent) {
    if (tap->user_count == TAP_MOST_USERS) {
        tap_recall(tap);
    }
    tap->users[tap->user_count++] = user;
    *user = lent;
}

static inline __attribute__((always_inline)) void tap_put(access_tap *tap, tap_record record) {
    if (__builtin_expect(tap->busy, 0)) {
        return;
    }
    tap_set_busy(tap, true);
    *tap->cursor = record;
    if (__builtin_expect(++tap->cursor == tap->limit, 0)) {
        tap->drain(tap);
    }
    tap_set_busy(tap, false);
}

#endif
