#include "instrument/inprocess/detector/shadow/lockset.h"

void lockset_store_init(lockset_store *self, budget *memory) {
    *self = (lockset_store){{.memory = memory, .item_size = sizeof(lockset)}, {.memory = memory}};
}

void lockset_store_free(lockset_store *self) {
    pool_free(&self->items);
    map_free(&self->known);
}

static const lockset *prepend(lockset_store *self, uint64_t lock, bool exclusive,
                              const lockset *rest) {
    map_key key = {lock, (uintptr_t)rest | exclusive};
    lockset *set = map_find(&self->known, key);
    if (!set) {
        set = pool_take(&self->items);
        *set = (lockset){lock, exclusive, rest};
        map_add(&self->known, key, set);
    }
    return set;
}

const lockset *lockset_with(lockset_store *self, const lockset *set, uint64_t lock,
                            bool exclusive) {
    if (!set || lock < set->lock) {
        return prepend(self, lock, exclusive, set);
    }
    if (lock == set->lock) {
        return prepend(self, lock, exclusive || set->exclusive, set->rest);
    }
    return prepend(self, set->lock, set->exclusive, lockset_with(self, set->rest, lock, exclusive));
}

/* Moves both on to the next lock that they share; false if there is none. */
static bool next_shared(const lockset **one, const lockset **other) {
    while (*one && *other && (*one)->lock != (*other)->lock) {
        const lockset **lower = (*one)->lock < (*other)->lock ? one : other;
        *lower = (*lower)->rest;
    }
    return *one && *other;
}

const lockset *lockset_common(lockset_store *self, const lockset *one, const lockset *other) {
    if (one == other) {
        return one;
    }
    return next_shared(&one, &other) ? prepend(self, one->lock, one->exclusive && other->exclusive,
                                               lockset_common(self, one->rest, other->rest))
                                     : NULL;
}

bool lockset_excludes(const lockset *one, const lockset *other) {
    for (; next_shared(&one, &other); one = one->rest) {
        if (one->exclusive || other->exclusive) {
            return true;
        }
    }
    return false;
}

bool lockset_within(const lockset *weaker, const lockset *stronger) {
    for (; weaker && weaker != stronger; weaker = weaker->rest) {
        while (stronger && stronger->lock < weaker->lock) {
            stronger = stronger->rest;
        }
        if (!stronger || stronger->lock != weaker->lock ||
            weaker->exclusive > stronger->exclusive) {
            return false;
        }
    }
    return true;
}
