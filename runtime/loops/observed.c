#include "runtime/loops/observed.h"

#include "runtime/scheduler/scheduler.h"
#include "runtime/sharing/hints.h"

/* Long enough for a sleeping worker to come. */
#define TIME_TO_COME (200 * WSF_MICROSECOND)

typedef struct {
    wsf_range_fn body;
    void *context;
    size_t pieces;
    const void *site;
    bool guided;
    int64_t until; /* when its hints expire */
} loop;

typedef struct {
    loop *job;
    size_t first, end;
} span;

/* Under either policy the worker runs `kept`, and the entry that it pushes leads to `offered`. */
static void run_both(wsf_fn kept, void *kept_argument, wsf_fn offered, void *offered_argument,
                     const void *site) {
    wsf_future future;
    if (wsf_worker_here()->fork_rule == WSF_FORK_PUSHES_FUTURE) {
        future = wsf_fork_at(offered, offered_argument, site);
        kept(kept_argument);
    } else {
        future = wsf_fork_at(kept, kept_argument, site);
        offered(offered_argument);
    }
    wsf_touch_at(future, site);
}

static void *run_span(void *argument) {
    const span *whole = argument;
    loop *job = whole->job;
    if (whole->end - whole->first == 1) {
        job->body(whole->first, whole->end, job->context);
        return NULL;
    }
    size_t middle = whole->first + (whole->end - whole->first) / 2;
    if (job->guided && wsf_now() < job->until) {
        wsf_worker *worker = wsf_worker_here();
        double workers = worker->runtime->settings.config.workers;
        /* The share in which the upper half begins; with very many pieces, rounding may pass the
         * last. */
        double share = (double)middle * workers / (double)job->pieces;
        wsf_hint_keep_push(worker, (int)(share < workers ? share : workers - 1), job->until);
    }
    run_both(run_span, &(span){job, whole->first, middle}, run_span,
             &(span){job, middle, whole->end}, job->site);
    return NULL;
}

static void *run_whole(void *argument) {
    loop *job = argument;
    job->until = job->guided ? wsf_now() + TIME_TO_COME : 0;
    return run_span(&(span){job, 0, job->pieces});
}

/* Keeps its worker from popping the entry that worker 0 has been called for. */
static void *await_handover(void *until) {
    for (unsigned turns = 0; *(const int64_t *)until && wsf_now() < *(const int64_t *)until &&
                             !wsf_deque_is_empty(&wsf_worker_here()->deque);) {
        wsf_spin(&turns);
    }
    return NULL;
}

void wsf_observed_run(wsf_board *board, size_t pieces, wsf_range_fn body, void *context,
                      const void *site) {
    wsf_worker *worker = wsf_worker_here();
    loop job = {.body = body, .context = context, .pieces = pieces, .site = site};
    job.guided = board && wsf_deque_is_empty(&worker->deque) &&
                 (worker->id == 0 || wsf_hint_is_idle(board, 0)) && wsf_board_reserve(board);
    /* Whoever starts the halving gets the first piece, so a first fork offers it all to worker 0.
     */
    int64_t handover = 0;
    if (job.guided) {
        int64_t until = wsf_now() + TIME_TO_COME;
        wsf_hint_keep_push(worker, 0, until);
        handover = worker->id == 0 ? 0 : until;
    }
    run_both(await_handover, &handover, run_whole, &job, site);
    if (job.guided) {
        wsf_board_release(board);
    }
}
