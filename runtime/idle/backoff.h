/* Keeps a thief from winning crumbs: work that is over sooner than a steal's cache misses, which
 * the victim pays for too. After a few in a row, it waits longer and longer before its next steal.
 *
 * A steal that leaves its victim with nothing to do is no better, however long the thief then runs:
 * it has only moved a loop, at the price of a miss for each of its open futures. So a thief that
 * has begun to wait is also wary, and leaves alone an entry that its owner soon takes back.
 *
 * Invariant: only the time of a steal changes, never its choice of victim or entry. An entry that
 * stays in its deque is put off by little more than WSF_LONGEST_BACKOFF. A waiting thief still
 * counts as searching, and takes any other kind of work. */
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

/* In an irregular tree most steals are crumbs and a few are most of the work. So what a steal gains
 * beyond a crumb, up to this, pays for later ones. */
#define WSF_MOST_CREDIT (512 * WSF_MICROSECOND)

static inline bool wsf_backoff_is_wary(const wsf_backoff *backoff) {
    return backoff->wait >= WSF_SHORTEST_BACKOFF;
}

/* A victim with less than this left to do gains nothing from being robbed. */
static inline int64_t wsf_backoff_brief(const wsf_backoff *backoff) {
    return backoff->crumb / 2;
}

/* The attempt that succeeded took from `start` until `now`, and the entry was there at `seen`. */
static inline void wsf_backoff_note_steal(wsf_backoff *backoff, int64_t seen, int64_t start,
                                          int64_t now) {
    int64_t crumb = WSF_CRUMB_IN_STEALS * (now - start);
    crumb = crumb < WSF_LEAST_CRUMB     ? WSF_LEAST_CRUMB
            : crumb > WSF_LARGEST_CRUMB ? WSF_LARGEST_CRUMB
                                        : crumb;
    backoff->crumb += backoff->crumb ? (crumb - backoff->crumb) / 4 : crumb;
    backoff->seen_at = seen;
    backoff->stolen_at = now;
}

static inline void wsf_backoff_set_wait(wsf_backoff *backoff, int64_t wait, int64_t now) {
    backoff->wait = wait < WSF_LONGEST_BACKOFF ? wait : WSF_LONGEST_BACKOFF;
    backoff->until = wsf_backoff_is_wary(backoff) ? now + backoff->wait : 0;
}

static inline void wsf_backoff_double(wsf_backoff *backoff, int64_t least, int64_t now) {
    wsf_backoff_set_wait(backoff, 2 * backoff->wait > least ? 2 * backoff->wait : least, now);
}

/* An owner has soon taken its entry back, or has soon been idle without it. */
static inline void wsf_backoff_note_brief(wsf_backoff *backoff, int64_t now) {
    wsf_backoff_double(backoff, WSF_SHORTEST_BACKOFF, now);
}

/* The thief has run out of work. Its victim did so at `victim_idle_at`, if that is after the steal.
 */
static inline void wsf_backoff_note_idle(wsf_backoff *backoff, int64_t victim_idle_at,
                                         int64_t now) {
    int64_t ran = now - backoff->stolen_at;
    int64_t left_behind = victim_idle_at - backoff->seen_at;
    backoff->stolen_at = 0;
    bool only_moved = left_behind >= 0 && left_behind < wsf_backoff_brief(backoff);
    bool is_crumb = only_moved || ran < backoff->crumb;
    if (only_moved && ran >= WSF_LARGEST_CRUMB) {
        wsf_backoff_note_brief(backoff, now); /* at once: such a move is the dearest kind */
    } else if (is_crumb && backoff->credit >= backoff->crumb) {
        backoff->credit -= backoff->crumb;
        wsf_backoff_set_wait(backoff, backoff->wait, now);
    } else if (is_crumb) {
        wsf_backoff_double(backoff, WSF_FIRST_BACKOFF, now);
    } else {
        int64_t credit = backoff->credit + ran - backoff->crumb;
        backoff->credit = credit < WSF_MOST_CREDIT ? credit : WSF_MOST_CREDIT;
        wsf_backoff_set_wait(backoff, ran < WSF_LONGEST_BACKOFF ? backoff->wait / 2 : 0, now);
    }
}

static inline bool wsf_backoff_is_waiting(wsf_backoff *backoff) {
    if (backoff->until && wsf_now() >= backoff->until) {
        backoff->until = 0;
    }
    return backoff->until != 0;
}

#endif
