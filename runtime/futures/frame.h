/* Where a typed task keeps its arguments and then its result, or a typed promise its value. */
#ifndef RUNTIME_FUTURES_FRAME_H
#define RUNTIME_FUTURES_FRAME_H

#include "runtime/worker/worker.h"

/* Beside the slot if it fits there, or else on the heap; fails if there is no memory. It lasts
 * until the slot is used again. */
void *wsf_slot_frame(wsf_slot *slot, size_t bytes, size_t alignment);

#endif
