/* Sets of locks. Each is made once and lasts, so equal sets are equal pointers; null is empty.
 *
 * Invariant: a set is a list in rising order of address, with each lock once. */
#ifndef INSTRUMENT_INPROCESS_DETECTOR_SHADOW_LOCKSET_H
#define INSTRUMENT_INPROCESS_DETECTOR_SHADOW_LOCKSET_H

#include "instrument/inprocess/detector/store/map.h"

typedef struct lockset {
    uint64_t lock;
    bool exclusive; /* false for a reader's hold on an rwlock */
    const struct lockset *rest;
} lockset;

typedef struct {
    pool items;
    map known;
} lockset_store;

void lockset_store_init(lockset_store *self, budget *memory);
void lockset_store_free(lockset_store *self);

const lockset *lockset_with(lockset_store *self, const lockset *set, uint64_t lock, bool exclusive);

/* The locks that both have, each in the weaker of its two modes. */
const lockset *lockset_common(lockset_store *self, const lockset *one, const lockset *other);

/* Whether holders of the two can never run at once. */
bool lockset_excludes(const lockset *one, const lockset *other);

/* Whether `stronger` excludes whatever `weaker` does. */
bool lockset_within(const lockset *weaker, const lockset *stronger);

#endif
