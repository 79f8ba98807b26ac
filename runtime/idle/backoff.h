/* Keeps a thief from winning crumbs: work that is over sooner than a steal's cache misses, which
 * the victim pays for too. After a few in a row, it waits longer and longer before its next steal.
 *
 * Invariant: only the time of a steal changes, by at most WSF_LONGEST_BACKOFF; never its choice of
 * victim or entry. A waiting thief still counts as searching, and takes any other kind of work. */
#ifndef RUNTIME_IDLE_BACKOFF_H
#define RUNTIME_IDLE_BACKOFF_H

#include "runtime/worker/worker.h"

/* Moving a task takes several times the cache misses that taking its entry does, and their price
 * differs tenfold between neighbouring cores and distant ones. */
enum { WSF_CRUMB_IN_STEALS = 6 };
#define WSF_LEAST_CRUMB WSF_MICROSECOND
#define WSF_LARGEST_CRUMB (6 * WSF_MICROSECOND)

/* The wait doubles with each crumb, and is made only once it has reached the shortest. */
#define WSF_FIRST_BACKOFF (WSF_MICROSECOND / 8)
#define WSF_SHORTEST_BACKOFF WSF_MICROSECOND
#define WSF_LONGEST_BACKOFF (128 * WSF_MICROSECOND)

/* The attempt that succeeded took from `start` until `now`. */
static inline void wsf_backoff_note_steal(wsf_backoff *backoff, int64_t start, int64_t now) {
    int64_t crumb = WSF_CRUMB_IN_STEALS * (now - start);
    crumb = crumb < WSF_LEAST_CRUMB     ? WSF_LEAST_CRUMB
            : crumb > WSF_LARGEST_CRUMB ? WSF_LARGEST_CRUMB
                                        : crumb;
    backoff->crumb += (crumb - backoff->crumb) / 4;
    backoff->stolen_at = now;
}

static inline void wsf_backoff_note_idle(wsf_backoff *backoff, int64_t now) {
    if (now - backoff->stolen_at >= WSF_LONGEST_BACKOFF) {
        backoff->wait = 0;
    } else if (now - backoff->stolen_at >= backoff->crumb) {
        backoff->wait /= 2;
    } else if (backoff->wait < WSF_LONGEST_BACKOFF) {
        backoff->wait = backoff->wait < WSF_FIRST_BACKOFF ? WSF_FIRST_BACKOFF : 2 * backoff->wait;
    }
    backoff->stolen_at = 0;
    backoff->until = backoff->wait >= WSF_SHORTEST_BACKOFF ? now + backoff->wait : 0;
}

static inline bool wsf_backoff_is_waiting(wsf_backoff *backoff) {
    if (backoff->until && wsf_now() >= backoff->until) {
        backoff->until = 0;
    }
    return backoff->until != 0;
}

#endif
