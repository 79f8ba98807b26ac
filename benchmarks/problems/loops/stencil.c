#include "benchmarks/problems/loops/stencil.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "benchmarks/driver/support.h"

static long size = 100000;
static long updates = 100000000;

static stencil_job make_job(void) {
    stencil_job job = {.count = (size_t)size, .sweeps = (size_t)((updates + size - 1) / size)};
    job.from = allocate_cleared(job.count + 2, sizeof *job.from);
    job.to = allocate_cleared(job.count + 2, sizeof *job.to);
    for (size_t i = 0; i < job.count; i++) {
        job.from[i + 1] = (double)(i % 97);
    }
    return job;
}

static void *prepare(const char *const *paths) {
    (void)paths;
    static stencil_job job;
    job = make_job();
    return &job;
}

void smooth(size_t begin, size_t end, void *job) {
    const double *restrict from = ((const stencil_job *)job)->from;
    double *restrict to = ((const stencil_job *)job)->to;
    for (size_t i = begin; i < end; i++) {
        to[i + 1] = (from[i] + from[i + 1] + from[i + 2]) * (1.0 / 3);
    }
}

void repeat_sweeps(stencil_job *job, void (*sweep)(stencil_job *job)) {
    for (size_t i = 0; i < job->sweeps; i++) {
        sweep(job);
        double *newer = job->to;
        job->to = job->from;
        job->from = newer;
    }
}

static void sweep_alone(stencil_job *job) {
    smooth(0, job->count, job);
}

static void serial(void *job) {
    repeat_sweeps(job, sweep_alone);
}

static uint64_t digest_of(const stencil_job *job) {
    uint64_t digest = 0;
    for (size_t i = 1; i <= job->count; i++) {
        uint64_t bits;
        memcpy(&bits, &job->from[i], sizeof bits);
        digest = digest_add(digest, bits);
    }
    return digest;
}

static bool check(const void *job) {
    stencil_job twin = make_job();
    serial(&twin);
    bool same = digest_of(&twin) == digest_of(job);
    free(twin.from);
    free(twin.to);
    return same;
}

static void print_answer(const void *argument) {
    const stencil_job *job = argument;
    printf("%zu sweeps of %zu elements, digest %016" PRIx64 "\n", job->sweeps, job->count,
           digest_of(job));
}

const problem stencil_problem = {
    .name = "stencil",
    .summary = "Smooths an array, with one parallel loop for each sweep.",
    .options = {{"size", &size, 1, 1L << 32, "elements"},
                {"updates", &updates, 0, 1L << 50, "elements times sweeps"}},
    .prepare = prepare,
    .serial = serial,
    .check = check,
    .print_answer = print_answer,
};
