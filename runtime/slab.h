/* The process's supply of future slots, a page of them at a time.
 *
 * Slabs are never unmapped, and a slot's generation never repeats, so a stale handle can always be
 * checked, even after its runtime is gone. Idle slabs beyond a few megabytes lose their pages;
 * their slots then read as generation 0, which no handle has. */
#ifndef RUNTIME_SLAB_H
#define RUNTIME_SLAB_H

#include "runtime/worker.h"

enum { WSF_SLAB_SLOTS = 63 };

typedef struct wsf_slab {
    struct wsf_slab *next;
    uint64_t counted; /* the sum of its slots' states when their uses were last counted */
    _Alignas(sizeof(wsf_slot)) wsf_slot slots[WSF_SLAB_SLOTS];
    unsigned char frames[WSF_SLAB_SLOTS + 1][WSF_FRAME_BYTES_];
} wsf_slab;

/* Fills `slabs` with up to `most`, and returns how many: 0 if there is no memory. */
size_t wsf_slabs_take(wsf_slab **slabs, size_t most);

/* All their slots are free. */
void wsf_slabs_give(wsf_slab *const *slabs, size_t count);

#endif
