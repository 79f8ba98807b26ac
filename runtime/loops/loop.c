/* wsf_loop: chooses a loop's pieces, and how they reach the workers.
 *
 * A loop is shared out on the board if that is free and workers may be idle. Otherwise, and always
 * for an observer of strands, it is halved with forks. Each piece counts as one fork either way. */
#include "runtime/loops/halves.h"
#include "runtime/loops/observed.h"
#include "runtime/loops/shared.h"
#include "runtime/worker/exceptions.h"

/* An observer's number depends on nothing, so that any two recordings have the same DAG. */
enum { OBSERVED_PIECES = 512, UNTIMED_PIECES = 512, FEWEST_HALVES = 4 };

/* Claiming a piece costs about PIECE_COST. A loop of less than BRIEF is not worth balancing. */
enum { PIECE_COST_NANOSECONDS = 64, BRIEF_NANOSECONDS = 4000 };

/* Where workers far outnumber the CPUs, each must be given a turn before a shared loop can end. */
enum { MOST_CROWDING = 8, TURN_NANOSECONDS = 200000 };

typedef struct {
    wsf_range_job range;
    size_t pieces; /* once they are fixed */
    const void *site;
    bool is_run;
} loop;

static size_t at_most(size_t value, size_t most) {
    return value < most ? value : most;
}

/* The body of a loop over the numbers of fixed pieces. */
static void run_pieces(size_t first, size_t end, void *context) {
    const loop *job = context;
    const wsf_range_job *range = &job->range;
    size_t begin = range->begin + wsf_cut(range->count, first, job->pieces);
    while (first < end) {
        size_t next = range->begin + wsf_cut(range->count, ++first, job->pieces);
        range->body(begin, next, range->context);
        begin = next;
    }
}

/* n pieces cost n claims, and leave workers idle for an nth of the time. The sum is least at the
 * square root of their ratio. A power of two keeps the cuts in place from one call to the next. */
static size_t pieces_for(double nanoseconds) {
    if (nanoseconds < BRIEF_NANOSECONDS) {
        return nanoseconds < 0 ? UNTIMED_PIECES : 1;
    }
    size_t pieces = 1;
    while (pieces < WSF_MOST_PIECES &&
           (double)(2 * pieces * pieces * PIECE_COST_NANOSECONDS) < nanoseconds) {
        pieces *= 2;
    }
    return pieces;
}

static uintptr_t key_of(const loop *job) {
    return (uintptr_t)job->range.body ^ (uintptr_t)job->site << 16;
}

static bool is_worth_sharing(wsf_worker *worker, const wsf_board *board, double nanoseconds) {
    bool too_brief = board->crowding > MOST_CROWDING && nanoseconds >= 0 &&
                     nanoseconds < (double)board->crowding * TURN_NANOSECONDS;
    /* An entry that nobody has stolen is a sign that no worker is idle. */
    return !too_brief && wsf_deque_is_empty(&worker->deque);
}

/* Returns when it started. */
static int64_t run_in_parallel(wsf_worker *worker, wsf_board *board, loop *job) {
    wsf_range_job range =
        job->pieces ? (wsf_range_job){run_pieces, job, 0, job->pieces} : job->range;
    size_t shares = at_most((size_t)worker->runtime->settings.config.workers, range.count);
    double each = wsf_history_recall(&board->shares[worker->id].history, key_of(job));
    double expected = each * (double)job->range.count;
    size_t wanted = pieces_for(expected);
    if (shares > 1 && is_worth_sharing(worker, board, expected) && wsf_board_reserve(board)) {
        size_t pieces = at_most(wanted, range.count / shares);
        wsf_count(&worker->forks, job->pieces ? job->pieces : shares * pieces);
        return wsf_shared_run(board, &range, (unsigned)shares, (unsigned)pieces, job->is_run,
                              job->site);
    }
    int64_t started = wsf_now();
    if (!job->pieces) {
        job->pieces = at_most(wanted < FEWEST_HALVES ? FEWEST_HALVES : wanted, range.count);
    }
    wsf_count(&worker->forks, 1); /* halving makes one fewer than the pieces */
    wsf_halves_for(0, job->pieces, 1, run_pieces, job, job->site);
    return started;
}

static wsf_board *board_for(wsf_runtime *runtime) {
    wsf_board *board = wsf_board_of(runtime);
    if (!board && (board = wsf_board_make(runtime)) == NULL) {
        wsf_fail_out_of_memory("the shares of wsf_loop");
    }
    return board;
}

static void *run_loop(void *argument) {
    loop *job = argument;
    wsf_worker *worker = wsf_worker_here();
    wsf_runtime *runtime = worker->runtime;
    size_t count = job->range.count;
    uint64_t fixed = runtime->settings.loop_pieces;
    job->pieces = fixed > UINT32_MAX ? count : at_most(fixed, count);
    if (worker->observer.step) {
        job->pieces = fixed ? job->pieces : at_most(OBSERVED_PIECES, count);
        bool guided = runtime->settings.config.workers > 1 && !worker->steered;
        wsf_observed_run(guided ? board_for(runtime) : NULL, job->pieces, run_pieces, job,
                         job->site);
        return NULL;
    }
    if (runtime->settings.config.workers == 1 || count == 1 || job->pieces == 1) {
        job->pieces = fixed ? job->pieces : 1;
        wsf_count(&worker->forks, job->pieces);
        run_pieces(0, job->pieces, job);
        return NULL;
    }
    wsf_board *board = board_for(runtime);
    int64_t started = run_in_parallel(worker, board, job);
    wsf_history_note(&board->shares[wsf_worker_here()->id].history, key_of(job),
                     (double)(wsf_now() - started) / (double)count);
    return NULL;
}

int(wsf_loop)(size_t begin, size_t end, wsf_range_fn body, void *context) {
    if (!body || begin >= end) {
        return body ? WSF_OK : WSF_EINVAL;
    }
    loop job = {.range = {body, context, begin, end - begin},
                .site = __builtin_return_address(0),
                .is_run = !wsf_worker_here()->runtime};
    if (job.is_run) {
        return wsf_run(run_loop, &job, NULL);
    }
    wsf_call_apart(wsf_worker_here(), run_loop, &job);
    return WSF_OK;
}
