/* The board on which one wsf_loop at a time is shared out among a runtime's workers.
 *
 * The loop's owner posts it by writing one cache line, which idle workers poll. The range is cut
 * into a share for each worker, and each share into the same number of pieces. A worker claims
 * pieces from the front of its own share, and then from the back of the others' (the
 * locality-guided stealing of Acar, Blelloch and Blumofe). Nobody waits for a worker that does not
 * come: the others take its share.
 *
 * Loops are numbered. A share's word holds the number of the last loop that claimed from it, and an
 * older number means "untouched", so a post resets nothing. Invariant: a claim succeeds only while
 * its loop is open, and a loop stays open until each claimed piece has been reported. So `loop` may
 * be read from a claim until its report. tests/models/board.pml checks this protocol. */
#ifndef RUNTIME_SHARING_BOARD_H
#define RUNTIME_SHARING_BOARD_H

#include "runtime/sharing/history.h"
#include "runtime/worker/worker.h"

enum { WSF_MOST_PIECES = 2048 }; /* of a share */

/* The loop's number in the top 40 bits, this flag, its shares in 11, and a share's pieces in 12. */
typedef uint64_t wsf_ticket;

#define WSF_TICKET_IS_RUN (UINT64_C(1) << 23) /* the loop was called outside a task */

typedef struct {
    wsf_range_fn body;
    void *context;
    size_t begin, count;
} wsf_range_job;

typedef struct {
    unsigned share, piece;
    bool from_back;
} wsf_claim;

/* See hints.h. */
typedef struct {
    _Atomic int64_t until;
    _Atomic int worker;
} wsf_hint;

enum { WSF_HINTED_ENTRIES = 32 };

/* One worker's page of the board. */
typedef struct {
    /* A loop's number, then how many pieces are claimed from the front, and from the back. */
    _Alignas(4096) _Atomic uint64_t claimed;
    _Atomic unsigned pieces_done;
    WSF_APART _Atomic unsigned shares_done; /* of the group that begins with this share */

    /* Only for an observer of strands. */
    WSF_APART wsf_hint victim;
    atomic_bool idle;
    wsf_hint thieves[WSF_HINTED_ENTRIES]; /* by the index in its deque */

    /* The rest is its worker's alone. */
    WSF_APART wsf_ticket seen;
    unsigned step;   /* of its search through the shares of that loop */
    bool searching;  /* that search is not over */
    bool has_waited; /* for the others to claim their own */
    wsf_claim first; /* for the helper task that it is about to start */
    wsf_slot slot;   /* of its last helper task; in no pool, so that a run's end has none to scan */
    wsf_history history;
} wsf_share;

typedef struct wsf_board {
    int crowding; /* workers for each CPU, rounded up */

    WSF_APART _Atomic wsf_ticket ticket;
    wsf_range_job loop;
    wsf_fn helper; /* the task that an idle worker starts, on its first claim */
    wsf_scope *scope;
    _Atomic(wsf_scope *) outermost; /* of `scope`; read before a claim */

    WSF_APART _Atomic uint64_t progress; /* see board.c */
    wsf_future promise;                  /* that the owner waits for, once it has said so */

    WSF_APART atomic_bool taken;
    bool owner_was_alone; /* in the last loop; the next owner's to read */

    wsf_share shares[];
} wsf_board;

static inline unsigned wsf_ticket_shares(wsf_ticket ticket) {
    return ticket >> 12 & 0x7ff;
}

static inline unsigned wsf_ticket_pieces(wsf_ticket ticket) {
    return ticket & 0xfff;
}

/* Null until the runtime's first loop. */
static inline wsf_board *wsf_board_of(const wsf_runtime *runtime) {
    /* Acquire: pairs with the release in wsf_board_make. */
    return atomic_load_explicit(&runtime->board, memory_order_acquire);
}

/* Null if there is no memory. */
wsf_board *wsf_board_make(wsf_runtime *runtime);
void wsf_board_destroy(wsf_runtime *runtime);

/* ---- The owner ---- */

/* False if another loop has the board. */
bool wsf_board_reserve(wsf_board *board);

/* `loop`, `helper`, `scope` and `outermost` are filled in. The caller then wakes sleepers. */
wsf_ticket wsf_board_post(wsf_board *board, unsigned shares, unsigned pieces, bool is_run);

/* Has the last report ask for `promise` to be fulfilled. False if that report has been made. */
bool wsf_board_await(wsf_board *board, wsf_ticket ticket, wsf_future promise);

/* Once the loop has ended. */
void wsf_board_release(wsf_board *board);

/* ---- Anyone ---- */

/* Sets claim->piece. False if the share has none left, or the loop is over. */
bool wsf_board_claim(wsf_board *board, wsf_ticket ticket, wsf_claim *claim);

/* Reports pieces of one share as done. True if the caller must fulfill `promise`. */
bool wsf_board_report(wsf_board *board, wsf_ticket ticket, unsigned share, unsigned pieces);

/* If true, the caller sees all that the pieces did. */
bool wsf_board_has_ended(const wsf_board *board, wsf_ticket ticket);

/* Aims a claim at the next share of a worker's search, which begins at step 0 with its own. False
 * after the last. Each worker has an order of its own, nearest first and the same in every loop. */
bool wsf_board_aim(wsf_ticket ticket, int worker, unsigned *step, wsf_claim *claim);

/* The nanoseconds that a worker gives the others before it looks at their shares. In an even loop
 * nobody then looks, and each share's word stays in one cache. */
int64_t wsf_board_grace(wsf_ticket ticket);

#endif
