/* wsf_loop: chooses the pieces of a loop. */
#include "runtime/loops/halves.h"
#include "runtime/worker/worker.h"

enum { OBSERVED_PIECES = 512 };

typedef struct {
    wsf_range_fn body;
    void *context;
    size_t begin, count, pieces;
    const void *site;
} loop;

static size_t cut(const loop *job, size_t piece) {
    size_t longer = job->count % job->pieces;
    return job->begin + piece * (job->count / job->pieces) + (piece < longer ? piece : longer);
}

static void run_piece(size_t piece, size_t next, void *context) {
    const loop *job = context;
    job->body(cut(job, piece), cut(job, next), job->context);
}

static void *run_loop(void *argument) {
    loop *job = argument;
    uint64_t fixed = wsf_worker_here()->runtime->settings.loop_pieces;
    size_t pieces = fixed ? fixed : OBSERVED_PIECES;
    job->pieces = pieces < job->count ? pieces : job->count;
    wsf_halves_for(0, job->pieces, 1, run_piece, job, job->site);
    return NULL;
}

int(wsf_loop)(size_t begin, size_t end, wsf_range_fn body, void *context) {
    if (!body || begin >= end) {
        return body ? WSF_OK : WSF_EINVAL;
    }
    loop job = {body, context, begin, end - begin, 0, __builtin_return_address(0)};
    if (!wsf_worker_here()->runtime) {
        return wsf_run(run_loop, &job, NULL);
    }
    run_loop(&job);
    return WSF_OK;
}
