#include "runtime/loops/shared.h"

#include "runtime/futures/scope.h"
#include "runtime/idle/activity.h"
#include "runtime/scheduler/scheduler.h"
#include "runtime/sharing/volunteer.h"
#include "runtime/worker/wake.h"

/* How long the owner spins for the last pieces before it suspends: several times what that costs.
 */
#define PATIENCE (20 * WSF_MICROSECOND)

static void count_steal(void) {
    wsf_count(&wsf_worker_here()->steals, 1);
}

/* Runs the claimed piece, and all others that it can claim from that end of the share. Returns
 * their number. The loop may be over on return. */
static unsigned run_share(wsf_board *board, wsf_ticket ticket, wsf_claim claim) {
    wsf_range_job loop = board->loop;
    size_t pieces = wsf_ticket_pieces(ticket);
    size_t offset = wsf_cut(loop.count, claim.share, wsf_ticket_shares(ticket));
    size_t count = wsf_cut(loop.count, claim.share + 1, wsf_ticket_shares(ticket)) - offset;
    size_t begin = loop.begin + offset;
    unsigned done = 0;
    do {
        if (claim.from_back) {
            count_steal();
        }
        loop.body(begin + wsf_cut(count, claim.piece, pieces),
                  begin + wsf_cut(count, claim.piece + 1, pieces), loop.context);
    } while (++done < pieces && wsf_board_claim(board, ticket, &claim));
    if (wsf_board_report(board, ticket, claim.share, done)) {
        wsf_fulfill(board->promise, NULL);
    }
    return done;
}

static void *help(void *first) {
    wsf_claim claim = *(const wsf_claim *)first;
    wsf_board *board = wsf_board_of(wsf_worker_here()->runtime);
    wsf_sanitizer_acquire(&board->ticket);
    if (!claim.from_back) {
        count_steal();
    }
    /* It cannot have changed since this worker claimed with it. */
    run_share(board, atomic_load_explicit(&board->ticket, memory_order_relaxed), claim);
    return NULL;
}

static bool ends_within(const wsf_board *board, wsf_ticket ticket, int64_t nanoseconds) {
    wsf_worker *worker = wsf_worker_here();
    int64_t deadline = wsf_now() + nanoseconds;
    bool ended = false;
    wsf_tell_idle(worker, true);
    while (!(ended = wsf_board_has_ended(board, ticket)) && wsf_now() < deadline) {
        wsf_relax();
    }
    wsf_tell_idle(worker, false);
    return ended;
}

/* Returns how many pieces the owner ran. */
static unsigned take_part(wsf_board *board, wsf_ticket ticket, int worker) {
    unsigned done = 0;
    wsf_claim claim;
    /* If nobody came last time, nobody is likely to. */
    int64_t grace = board->owner_was_alone ? 0 : wsf_board_grace(ticket);
    for (unsigned step = 0; wsf_board_aim(ticket, worker, &step, &claim); step++) {
        if (wsf_board_claim(board, ticket, &claim)) {
            done += run_share(board, ticket, claim);
        }
        if (step == 0 && grace ? ends_within(board, ticket, grace)
                               : wsf_board_has_ended(board, ticket)) {
            break;
        }
    }
    return done;
}

static void await_end(wsf_board *board, wsf_ticket ticket, const void *site) {
    if (wsf_board_has_ended(board, ticket) || ends_within(board, ticket, PATIENCE)) {
        return;
    }
    wsf_future promise = wsf_promise();
    if (wsf_board_await(board, ticket, promise)) {
        wsf_touch_at(promise, site);
    } else {
        wsf_release(promise);
    }
}

int64_t wsf_shared_run(wsf_board *board, const wsf_range_job *range, unsigned shares,
                       unsigned pieces, bool is_run, const void *site) {
    wsf_worker *worker = wsf_worker_here();
    board->loop = *range;
    board->helper = help;
    board->scope = worker->pool->scope;
    /* The post publishes it. */
    atomic_store_explicit(&board->outermost, board->scope->outermost, memory_order_relaxed);
    wsf_ticket ticket = wsf_board_post(board, shares, pieces, is_run);
    wsf_wake_some(worker->runtime, WSF_RECRUITS);
    /* The owner is ahead of the helpers here, so reading the clock delays nothing. */
    int64_t posted = wsf_now();
    board->owner_was_alone = take_part(board, ticket, worker->id) == shares * pieces;
    await_end(board, ticket, site);
    wsf_board_release(board);
    return posted;
}
