/* The process's supply of future slots, a page of them at a time.
 *
 * Slabs are never unmapped, and a slot's generation never repeats, so a stale handle can always be
 * checked, even after its runtime is gone. Idle slabs beyond 16 MB lose their pages;
 * their slots then read as generation 0, which no handle has. */
#ifndef RUNTIME_MEMORY_SLAB_H
#define RUNTIME_MEMORY_SLAB_H

#include <wsf.h>

typedef struct wsf_slot_ wsf_slot;

enum { WSF_SLAB_SLOTS = 63, WSF_SLAB_BATCH = 16 };

typedef struct wsf_slab {
    struct wsf_slab *next;
    uint64_t counted; /* the sum of its slots' states when their uses were last counted */
    _Alignas(sizeof(struct wsf_slot_)) struct wsf_slot_ slots[WSF_SLAB_SLOTS];
    unsigned char frames[WSF_SLAB_SLOTS + 1][WSF_FRAME_BYTES_];
} wsf_slab;

/* A worker's own slabs, not yet touched. */
typedef struct {
    wsf_slab *slabs[WSF_SLAB_BATCH];
    size_t count;
    uint64_t state; /* later than any that their slots have had */
} wsf_slab_batch;

/* With every slot free; null if there is no memory. It takes the process lock once for a batch. */
wsf_slab *wsf_slab_take(wsf_slab_batch *batch);

/* All their slots are free. */
void wsf_slabs_give(wsf_slab *const *slabs, size_t count);

#endif
