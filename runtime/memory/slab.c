#include "runtime/memory/slab.h"

#include "runtime/os/system.h"
#include "runtime/tools/plugin.h"

#include <stdlib.h>
#include <sys/mman.h>

_Static_assert(sizeof(wsf_slot) == WSF_FRAME_BYTES_ &&
                   offsetof(wsf_slab, frames) - offsetof(wsf_slab, slots) == WSF_FRAME_OFFSET_,
               "wsf_frame_of_ finds the frames");

enum { SLABS_PER_MAPPING = 128, WARM_SLABS = 2048 };

/* Under the process lock. `idle` has room for every slab, so giving one back cannot fail. */
static struct {
    wsf_slab **idle;
    size_t idle_count, capacity, mapped;
    size_t cold;         /* idle[0 .. cold) hold no memory */
    uint64_t last_state; /* no idle slot has ever been in a later one */
} supply;

static bool map_more(void) {
    if (supply.mapped == supply.capacity) {
        size_t capacity = supply.capacity ? 2 * supply.capacity : SLABS_PER_MAPPING;
        wsf_slab **idle = realloc(supply.idle, capacity * sizeof(wsf_slab *));
        if (!idle) {
            return false;
        }
        supply.idle = idle;
        supply.capacity = capacity;
    }
    wsf_slab *slabs = wsf_map(SLABS_PER_MAPPING * sizeof *slabs);
    if (!slabs) {
        return false;
    }
    madvise(slabs, SLABS_PER_MAPPING * sizeof *slabs, MADV_NOHUGEPAGE);
    wsf_plugin_tell_memory(slabs, SLABS_PER_MAPPING * sizeof *slabs, true);
    for (size_t i = 0; i < SLABS_PER_MAPPING; i++) {
        supply.idle[i] = &slabs[i];
    }
    supply.idle_count = supply.cold = SLABS_PER_MAPPING;
    supply.mapped += SLABS_PER_MAPPING;
    return true;
}

static void fill(wsf_slab_batch *batch) {
    wsf_process_lock();
    if (supply.idle_count > 0 || map_more()) {
        while (batch->count < WSF_SLAB_BATCH && supply.idle_count > 0) {
            batch->slabs[batch->count++] = supply.idle[--supply.idle_count];
        }
        supply.cold = supply.cold < supply.idle_count ? supply.cold : supply.idle_count;
    }
    batch->state = supply.last_state + WSF_GENERATION_;
    wsf_process_unlock();
}

wsf_slab *wsf_slab_take(wsf_slab_batch *batch) {
    if (batch->count == 0) {
        fill(batch);
    }
    if (batch->count == 0) {
        return NULL;
    }
    wsf_slab *slab = batch->slabs[--batch->count];
    slab->counted = batch->state * WSF_SLAB_SLOTS;
    for (size_t i = 0; i < WSF_SLAB_SLOTS; i++) {
        atomic_store_explicit(&slab->slots[i].state, batch->state, memory_order_relaxed);
    }
    return slab;
}

static int by_address(const void *left, const void *right) {
    uintptr_t a = (uintptr_t) * (wsf_slab *const *)left;
    uintptr_t b = (uintptr_t) * (wsf_slab *const *)right;
    return (a > b) - (a < b);
}

/* Neighbours go in one call. Where a page is larger than a slab, only whole pages go. */
static void drop_pages(wsf_slab **slabs, size_t count) {
    uintptr_t page_mask = ~(uintptr_t)(wsf_page_size() - 1);
    qsort(slabs, count, sizeof(wsf_slab *), by_address);
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && slabs[end] == slabs[end - 1] + 1) {
            end++;
        }
        uintptr_t low = ((uintptr_t)slabs[first] + ~page_mask) & page_mask;
        uintptr_t high = (uintptr_t)(slabs[end - 1] + 1) & page_mask;
        if (low < high) {
            madvise((void *)low, high - low, MADV_DONTNEED);
        }
    }
}

void wsf_slabs_give(wsf_slab *const *slabs, size_t count) {
    uint64_t last_state = 0;
    for (size_t i = 0; i < count; i++) {
        for (wsf_slot *slot = slabs[i]->slots; slot < slabs[i]->slots + WSF_SLAB_SLOTS; slot++) {
            uint64_t state = atomic_load_explicit(&slot->state, memory_order_relaxed);
            last_state = state > last_state ? state : last_state;
            if (slot->box) {
                free(slot->box);
                slot->box = NULL;
            }
        }
    }
    wsf_process_lock();
    supply.last_state = last_state > supply.last_state ? last_state : supply.last_state;
    for (size_t i = 0; i < count; i++) {
        supply.idle[supply.idle_count++] = slabs[i];
    }
    if (supply.idle_count - supply.cold > WARM_SLABS) {
        drop_pages(supply.idle + supply.cold, WARM_SLABS / 2);
        supply.cold += WARM_SLABS / 2;
    }
    wsf_process_unlock();
}
