#include "runtime/sharing/board.h"

#include <sys/mman.h>

enum { NUMBER_SHIFT = 24, COUNT_BITS = 12, COUNT_MASK = (1 << COUNT_BITS) - 1 };

/* `progress` is never reset. The shares of a loop add up to exactly one WHOLE_LOOP, the first
 * making up the difference, so its top bits are the number of the last loop that ended. */
#define WHOLE_LOOP (UINT64_C(1) << NUMBER_SHIFT)
enum { OWNER_WAITS = 1, ONE_SHARE = 2 };

/* Shares report in groups of this many, so that few workers write any one word. */
enum { GROUP = 8 };

/* A few transfers of a cache line, and a little for each worker that needs one. */
enum { GRACE_NANOSECONDS = 1000, GRACE_FOR_SHARE = 50 };

static uint64_t number_of(uint64_t word) {
    return word & ~(WHOLE_LOOP - 1);
}

static size_t bytes_of(const wsf_runtime *runtime) {
    return sizeof(wsf_board) + (size_t)runtime->settings.config.workers * sizeof(wsf_share);
}

wsf_board *wsf_board_make(wsf_runtime *runtime) {
    wsf_board *made = wsf_map(bytes_of(runtime), WSF_ANY_NODE);
    if (!made) {
        return NULL;
    }
    int cpus = wsf_cpus_count(&runtime->allowed);
    made->crowding = cpus > 0 ? (runtime->settings.config.workers - 1) / cpus + 1 : 1;
    wsf_board *earlier = NULL;
    /* Release: pairs with the acquire in wsf_board_of, and with the loser's here. */
    if (!atomic_compare_exchange_strong_explicit(&runtime->board, &earlier, made,
                                                 memory_order_acq_rel, memory_order_acquire)) {
        munmap(made, bytes_of(runtime));
        return earlier;
    }
    return made;
}

void wsf_board_destroy(wsf_runtime *runtime) {
    wsf_board *board = wsf_board_of(runtime);
    if (board) {
        munmap(board, bytes_of(runtime));
    }
}

bool wsf_board_reserve(wsf_board *board) {
    /* Acquire: pairs with wsf_board_release. */
    return !atomic_load_explicit(&board->taken, memory_order_relaxed) &&
           !atomic_exchange_explicit(&board->taken, true, memory_order_acquire);
}

wsf_ticket wsf_board_post(wsf_board *board, unsigned shares, unsigned pieces, bool is_run) {
    wsf_ticket last = atomic_load_explicit(&board->ticket, memory_order_relaxed);
    wsf_ticket ticket = number_of(last) + WHOLE_LOOP + (shares << COUNT_BITS) + pieces;
    ticket |= is_run ? WSF_TICKET_IS_RUN : 0;
    wsf_sanitizer_release(&board->ticket);
    WSF_RACY_POINT();
    /* Release: whoever reads the ticket (acquire in wsf_volunteer) sees the loop and its data. */
    atomic_store_explicit(&board->ticket, ticket, memory_order_release);
    return ticket;
}

bool wsf_board_await(wsf_board *board, wsf_ticket ticket, wsf_future promise) {
    board->promise = promise;
    WSF_RACY_POINT();
    /* Pairs with the last addition in wsf_board_report: one of the two sees the other. */
    uint64_t before =
        atomic_fetch_add_explicit(&board->progress, OWNER_WAITS, memory_order_acq_rel);
    return number_of(before) != number_of(ticket);
}

void wsf_board_release(wsf_board *board) {
    wsf_sanitizer_acquire(&board->progress);
    /* Every report has been made, so nobody else writes it. */
    uint64_t progress = atomic_load_explicit(&board->progress, memory_order_relaxed);
    if (progress & OWNER_WAITS) {
        atomic_store_explicit(&board->progress, number_of(progress), memory_order_relaxed);
    }
    /* Release: pairs with the acquire in wsf_board_reserve. */
    atomic_store_explicit(&board->taken, false, memory_order_release);
}

bool wsf_board_claim(wsf_board *board, wsf_ticket ticket, wsf_claim *claim) {
    _Atomic uint64_t *word = &board->shares[claim->share].claimed;
    unsigned pieces = wsf_ticket_pieces(ticket);
    /* Acquire: pairs with the exchange below. Whoever sees a later loop's claim sees its ticket. */
    uint64_t found = atomic_load_explicit(word, memory_order_acquire);
    for (;;) {
        uint64_t claimed = found;
        WSF_RACY_POINT();
        if (number_of(found) != number_of(ticket)) {
            if (atomic_load_explicit(&board->ticket, memory_order_relaxed) != ticket) {
                return false;
            }
            claimed = number_of(ticket);
        }
        unsigned front = claimed >> COUNT_BITS & COUNT_MASK;
        unsigned back = claimed & COUNT_MASK;
        if (front + back == pieces) {
            return false;
        }
        claim->piece = claim->from_back ? pieces - 1 - back : front;
        claimed += claim->from_back ? 1 : 1 << COUNT_BITS;
        WSF_RACY_POINT();
        if (atomic_compare_exchange_weak_explicit(word, &found, claimed, memory_order_acq_rel,
                                                  memory_order_acquire)) {
            return true;
        }
    }
}

/* Adds to a count, and is true for whoever completes it, who leaves it at zero. */
static bool completes(_Atomic unsigned *count, unsigned done, unsigned all) {
    if (done == all) {
        return true;
    }
    WSF_RACY_POINT();
    /* Pairs with itself: the last to come has seen what the others did, and passes that on. */
    if (atomic_fetch_add_explicit(count, done, memory_order_acq_rel) + done != all) {
        return false;
    }
    atomic_store_explicit(count, 0, memory_order_relaxed);
    return true;
}

bool wsf_board_report(wsf_board *board, wsf_ticket ticket, unsigned share, unsigned pieces) {
    wsf_sanitizer_release(&board->progress);
    if (!completes(&board->shares[share].pieces_done, pieces, wsf_ticket_pieces(ticket))) {
        return false;
    }
    unsigned shares = wsf_ticket_shares(ticket);
    unsigned group = shares > GROUP ? GROUP : 1;
    unsigned first = share - share % group;
    unsigned members = shares - first < group ? shares - first : group;
    if (!completes(&board->shares[first].shares_done, 1, members)) {
        return false;
    }
    uint64_t weight = (uint64_t)members * ONE_SHARE;
    weight += first == 0 ? WHOLE_LOOP - (uint64_t)shares * ONE_SHARE : 0;
    WSF_RACY_POINT();
    /* Pairs with wsf_board_has_ended and wsf_board_await. */
    uint64_t before = atomic_fetch_add_explicit(&board->progress, weight, memory_order_acq_rel);
    return before + weight == number_of(ticket) + OWNER_WAITS;
}

bool wsf_board_has_ended(const wsf_board *board, wsf_ticket ticket) {
    /* Acquire: pairs with the additions in wsf_board_report. */
    uint64_t progress = atomic_load_explicit(&board->progress, memory_order_acquire);
    return number_of(progress) + WHOLE_LOOP != number_of(ticket);
}

bool wsf_board_aim(wsf_ticket ticket, int worker, unsigned *step, wsf_claim *claim) {
    unsigned shares = wsf_ticket_shares(ticket);
    unsigned own = (unsigned)worker % shares;
    /* A step flips bits of the share's index, so none from twice `shares` on can name a share. */
    for (; *step < 2 * shares; ++*step) {
        if ((own ^ *step) < shares) {
            *claim = (wsf_claim){.share = own ^ *step, .from_back = *step > 0};
            return true;
        }
    }
    return false;
}

int64_t wsf_board_grace(wsf_ticket ticket) {
    return GRACE_NANOSECONDS + GRACE_FOR_SHARE * (int64_t)wsf_ticket_shares(ticket);
}
