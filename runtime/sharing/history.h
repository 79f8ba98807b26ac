/* How long each loop body has taken for an index, as one worker has seen it. It only guides how
 * finely the next loop is cut, so an entry may be wrong, or lost to another. */
#ifndef RUNTIME_SHARING_HISTORY_H
#define RUNTIME_SHARING_HISTORY_H

#include <stddef.h>
#include <stdint.h>

enum { WSF_HISTORY_BITS = 7, WSF_HISTORY_PROBES = 4 };

/* Starts zeroed. */
typedef struct {
    struct wsf_timing {
        uintptr_t key;
        double nanoseconds;
    } timings[(1 << WSF_HISTORY_BITS) + WSF_HISTORY_PROBES];
} wsf_history;

/* A key is not zero. Negative if it has no entry. */
double wsf_history_recall(wsf_history *history, uintptr_t key);

/* A longer time counts at once, and a shorter one by degrees: too few pieces cost more than too
 * many. */
void wsf_history_note(wsf_history *history, uintptr_t key, double nanoseconds);

#endif
