/* What a later access may yet race with, among the accesses to one cell's bytes.
 *
 * A history is a list of groups, and a group is a chain of the accesses that have one instruction,
 * kind and set of bytes, latest first. An access is forgotten only when another is kept that races
 * with everything that it would. So a chain has one link for each future that is still open, or
 * thereabouts, however many accesses there were.
 *
 * Invariant: a history never changes its meaning, so all the cells that were used alike share one.
 * It is named by its first entry; 0 is empty. */
#ifndef INSTRUMENT_INPROCESS_DETECTOR_SHADOW_HISTORY_H
#define INSTRUMENT_INPROCESS_DETECTOR_SHADOW_HISTORY_H

#include "instrument/inprocess/detector/order/order.h"
#include "instrument/inprocess/detector/shadow/cells.h"
#include "instrument/inprocess/detector/shadow/lockset.h"
#include "instrument/trace/check/use_kind.h"

/* By the current strand. */
typedef struct {
    uint64_t code;
    const lockset *locks;
    use_kind kind;
    uint8_t bytes; /* a bit for each of the cell's */
} use;

typedef struct {
    uint64_t code;
    origin *task; /* null if the entry is free */
    const lockset *locks;
    const lockset *common; /* to the chain from here on */
    stamp when;
    stamp before;    /* 0, or a strand that the chain from here on is known to precede */
    uint32_t older;  /* in the chain */
    uint32_t next;   /* the next group, or the next free entry */
    uint32_t credit; /* links that may be added before the whole chain is looked over */
    uint8_t kind;
    uint8_t bytes;
    bool marked;
} history_entry;

typedef struct {
    order *strands;
    lockset_store *locksets;
    /* Told of one racing access from each group. `bytes` are those that the two have in common. */
    void (*on_race)(void *context, const history_entry *earlier, const use *later, uint8_t bytes);
    void *context;

    history_entry *entries;
    size_t capacity;
    uint32_t count;
    uint32_t free;
    size_t made;    /* since the last collection */
    size_t allowed; /* before the next */
} history_store;

void history_store_free(history_store *self);

/* Reports the races of an access, and returns whether there were any. */
bool history_check(history_store *self, cell history, const use *access);

/* The history with the access in it. */
cell history_after(history_store *self, cell history, const use *access);

/* The history in which nothing races on these bytes. */
cell history_allowing(history_store *self, cell history, uint8_t bytes);

/* The history less whatever it says of these bytes. */
cell history_without(history_store *self, cell history, uint8_t bytes);

static inline bool history_wants_collection(const history_store *self) {
    return self->made > self->allowed;
}

/* Frees every entry that none of the cells leads to. */
void history_collect(history_store *self, cell_space *cells);

#endif
