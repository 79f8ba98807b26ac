#include "runtime/sharing/volunteer.h"

#include "runtime/futures/scope.h"
#include "runtime/futures/state.h"
#include "runtime/worker/wake.h"

/* Joining the searchers or the sleepers, and leaving them, writes words that all workers share. So
 * after a loop most workers wait for the next about as long as that would take them all, and the
 * rest look for other work. */
enum { LINGER_NANOSECONDS_FOR_SHARE = 400, WORKERS_FOR_LOOKOUT = 8 };

/* Worker 0 is a thread that called wsf_run, and runs only the tasks of that call. */
static bool may_help(const wsf_worker *worker, const wsf_board *board) {
    /* If this is a later loop's, the claim will fail. Scopes are never freed. */
    return worker->id != 0 ||
           worker->until ==
               &atomic_load_explicit(&board->outermost, memory_order_relaxed)->finished;
}

/* The share's own slot, unless the task that has it is suspended or has moved to another worker. */
static wsf_slot *take_slot(wsf_worker *worker, wsf_share *own) {
    wsf_slot *slot = &own->slot;
    /* Acquire: pairs with the release that made it ready, which is that task's last use of it. */
    if (!slot->fn || atomic_load_explicit(&slot->state, memory_order_acquire) == WSF_READY_) {
        atomic_store_explicit(&slot->state, 0, memory_order_relaxed);
        slot->pool = worker->pool;
        return slot;
    }
    slot = wsf_slot_pool_next(worker);
    worker->deque.hot.free_slots = slot->next;
    wsf_count(&slot->state, WSF_RELEASED);
    wsf_count(&worker->forks, (uint64_t)-1); /* the pool counts it, and the owner has already */
    return slot;
}

/* The lowest sleepers are woken first, so a loop of few indices leaves the others asleep. */
static void recruit(wsf_runtime *runtime, const wsf_share *own) {
    int shares = (int)wsf_ticket_shares(own->seen);
    if (shares == runtime->settings.config.workers || own->has_waited ||
        wsf_is_sleeper(runtime, shares - 1)) {
        wsf_wake_some(runtime, WSF_RECRUITS);
    }
}

static wsf_entry make_helper(wsf_worker *worker, const wsf_board *board, wsf_share *own) {
    wsf_scope_enter(worker, board->scope);
    worker->task_count++;
    wsf_slot *slot = take_slot(worker, own);
    slot->fn = board->helper;
    slot->word = &own->first;
    recruit(worker->runtime, own);
    return wsf_entry_of(WSF_ENTRY_FUTURE, slot);
}

static bool is_replaced_within(const wsf_board *board, wsf_ticket ticket, int64_t nanoseconds) {
    int64_t deadline = nanoseconds ? wsf_now() + nanoseconds : 0;
    /* Relaxed: the new ticket is read again before it is used. */
    while (atomic_load_explicit(&board->ticket, memory_order_relaxed) == ticket) {
        if (!deadline || wsf_now() > deadline) {
            return false;
        }
        wsf_relax();
    }
    return true;
}

/* Goes on with the search through the shares of the loop last seen. */
static bool claim_piece(const wsf_worker *worker, wsf_board *board, wsf_share *own) {
    wsf_ticket ticket = own->seen;
    for (; wsf_board_aim(ticket, worker->id, &own->step, &own->first); own->step++) {
        if (own->first.share != (unsigned)worker->id) {
            bool waits = !own->has_waited;
            own->has_waited = true;
            if (is_replaced_within(board, ticket, waits ? wsf_board_grace(ticket) : 0) ||
                (waits && wsf_board_has_ended(board, ticket))) {
                return false;
            }
        }
        if (wsf_board_claim(board, ticket, &own->first)) {
            return true;
        }
    }
    return false;
}

static bool next_loop_comes(const wsf_worker *worker, const wsf_board *board, wsf_ticket ticket) {
    int shares = (int)wsf_ticket_shares(ticket);
    bool lingers = worker->id % WORKERS_FOR_LOOKOUT != 1 && shares > 2 && board->crowding == 1;
    return worker->id < shares &&
           is_replaced_within(board, ticket, lingers ? shares * LINGER_NANOSECONDS_FOR_SHARE : 0);
}

wsf_entry wsf_volunteer(wsf_worker *worker) {
    wsf_board *board = wsf_board_of(worker->runtime);
    wsf_share *own = &board->shares[worker->id];
    /* Two loops at most, so that a series in which it gets nothing cannot keep it from stealing. */
    for (int loops = 1;; loops++) {
        /* Acquire: pairs with the release in wsf_board_post. */
        wsf_ticket ticket = atomic_load_explicit(&board->ticket, memory_order_acquire);
        if (ticket != own->seen) {
            own->seen = ticket;
            own->step = 0;
            own->has_waited = false;
            own->searching = may_help(worker, board);
        }
        if (!own->searching) {
            return 0;
        }
        if (claim_piece(worker, board, own)) {
            return make_helper(worker, board, own);
        }
        own->searching = false;
        if (loops == 2 || !next_loop_comes(worker, board, ticket)) {
            return 0;
        }
    }
}
