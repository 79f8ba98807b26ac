/* The flags in the low byte of a slot's state, beside WSF_READY_. A ready slot has no other, and
 * WSF_PACKED_ is taken. */
#ifndef RUNTIME_FUTURES_STATE_H
#define RUNTIME_FUTURES_STATE_H

#include <wsf.h>

#define WSF_LOCKED UINT64_C(2)     /* for the moment that the waiters or the flags are changed */
#define WSF_WAITED_FOR UINT64_C(4) /* `waiters` is a list */
#define WSF_TOUCHED UINT64_C(8)    /* one of the waiters will end the handle */
#define WSF_RELEASED UINT64_C(16)  /* the handle has ended, but the value is still to come */
#define WSF_PROMISED UINT64_C(32)

static inline uint64_t wsf_tag_of(uint64_t state) {
    return state & ~(WSF_GENERATION_ - 1);
}

#endif
