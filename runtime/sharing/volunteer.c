#include "runtime/sharing/volunteer.h"

#include "runtime/futures/scope.h"
#include "runtime/futures/state.h"
#include "runtime/worker/wake.h"

void wsf_volunteer_recruit(wsf_worker *worker, wsf_ticket ticket) {
    (void)ticket;
    wsf_wake_some(worker->runtime, 2);
}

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

static wsf_entry make_helper(wsf_worker *worker, const wsf_board *board, wsf_share *own) {
    wsf_scope_enter(worker, board->scope);
    worker->task_count++;
    wsf_slot *slot = take_slot(worker, own);
    slot->fn = board->helper;
    slot->word = &own->first;
    wsf_volunteer_recruit(worker, own->seen);
    return wsf_entry_of(WSF_ENTRY_FUTURE, slot);
}

/* Ends early if the next loop is posted, as it soon is if the loop is a repeated one. */
static void wait_out_grace(const wsf_board *board, wsf_share *own) {
    int64_t deadline = wsf_now() + wsf_board_grace(own->seen);
    own->has_waited = true;
    while (atomic_load_explicit(&board->ticket, memory_order_relaxed) == own->seen) {
        if (wsf_now() > deadline) {
            own->searching = !wsf_board_has_ended(board, own->seen);
            return;
        }
        wsf_relax();
    }
}

wsf_entry wsf_volunteer(wsf_worker *worker) {
    wsf_board *board = wsf_board_of(worker->runtime);
    wsf_share *own = &board->shares[worker->id];
    for (;;) {
        /* Acquire: pairs with the release in wsf_board_post. */
        wsf_ticket ticket = atomic_load_explicit(&board->ticket, memory_order_acquire);
        if (ticket != own->seen) {
            own->seen = ticket;
            own->step = 0;
            own->has_waited = false;
            own->searching = may_help(worker, board);
        }
        own->searching =
            own->searching && wsf_board_aim(ticket, worker->id, &own->step, &own->first);
        if (!own->searching) {
            return 0;
        }
        if (own->first.share != (unsigned)worker->id && !own->has_waited) {
            wait_out_grace(board, own);
        } else if (wsf_board_claim(board, ticket, &own->first)) {
            return make_helper(worker, board, own);
        } else {
            own->step++;
        }
    }
}
