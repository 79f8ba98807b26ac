#include "runtime/sharing/history.h"

#define KEPT_OF_LONGER 0.75

/* The key's entry, or a free one, or one to replace. */
static struct wsf_timing *entry_for(wsf_history *history, uintptr_t key) {
    uint64_t hash = key * UINT64_C(0x9E3779B97F4A7C15);
    struct wsf_timing *first = &history->timings[hash >> (64 - WSF_HISTORY_BITS)];
    for (struct wsf_timing *entry = first; entry < first + WSF_HISTORY_PROBES; entry++) {
        if (entry->key == key || entry->key == 0) {
            return entry;
        }
    }
    return first;
}

double wsf_history_recall(wsf_history *history, uintptr_t key) {
    const struct wsf_timing *entry = entry_for(history, key);
    return entry->key == key ? entry->nanoseconds : -1;
}

void wsf_history_note(wsf_history *history, uintptr_t key, double nanoseconds) {
    struct wsf_timing *entry = entry_for(history, key);
    double kept = entry->key == key ? entry->nanoseconds * KEPT_OF_LONGER : 0;
    *entry = (struct wsf_timing){key, nanoseconds > kept ? nanoseconds : kept};
}
