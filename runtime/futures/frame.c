#include "runtime/futures/frame.h"

#include "runtime/futures/slot_pool.h"
#include "runtime/worker/observe.h"

#include <stdlib.h>

/* A box begins with its size. It stays with the slot, so a loop of such forks allocates once. */
static void *frame_in_box(wsf_slot *slot, size_t bytes, size_t alignment) {
    size_t needed = sizeof(size_t) + alignment + bytes;
    if (!slot->box || *(size_t *)slot->box < needed) {
        free(slot->box);
        slot->box = malloc(needed);
        if (!slot->box) {
            wsf_fail_out_of_memory("a task's arguments and result");
        }
        wsf_sanitizer_keep(slot->box);
        *(size_t *)slot->box = needed;
    }
    wsf_observe_reuse(wsf_worker_here(), slot->box, *(size_t *)slot->box, false);
    char *frame = (char *)slot->box + sizeof(size_t);
    return frame + (-(uintptr_t)frame & (alignment - 1));
}

void *wsf_slot_frame(wsf_slot *slot, size_t bytes, size_t alignment) {
    if (bytes > WSF_FRAME_BYTES_) {
        return frame_in_box(slot, bytes, alignment);
    }
    wsf_observe_reuse(wsf_worker_here(), wsf_frame_of_(slot), WSF_FRAME_BYTES_, false);
    return wsf_frame_of_(slot);
}

void *wsf_next_frame_(size_t bytes, size_t alignment, bool for_spawn) {
    wsf_worker *worker =
        wsf_worker_of_task(for_spawn ? "wsf_spawn" : "wsf_fork", __builtin_return_address(0));
    wsf_slot *slot = wsf_slot_pool_next(worker);
    /* An observed spawn keeps a note beside its slot. */
    return for_spawn && worker->observer.step ? frame_in_box(slot, bytes, alignment)
                                              : wsf_slot_frame(slot, bytes, alignment);
}
