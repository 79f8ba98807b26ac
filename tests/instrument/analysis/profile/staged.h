/* Sampled runs made up from a list of phases, with a sample for every millisecond of each worker.
 */
#ifndef TESTS_INSTRUMENT_ANALYSIS_PROFILE_STAGED_H
#define TESTS_INSTRUMENT_ANALYSIS_PROFILE_STAGED_H

#include "instrument/analysis/profile/profile.h"
#include "tests/support/process.h"

#define MILLISECOND 1000000U

/* Lines 0 and 1 are in one function, and each of the others has its own. */
static const site_name staged_lines[] = {
    {.label = "f (a.c:11)", .function = "f", .file = "a.c", .line = 11, .function_line = 10},
    {.label = "f (a.c:12)", .function = "f", .file = "a.c", .line = 12, .function_line = 10},
    {.label = "g (a.c:21)", .function = "g", .file = "a.c", .line = 21, .function_line = 20},
    {.label = "h (a.c:31)", .function = "h", .file = "a.c", .line = 31, .function_line = 30},
    {.label = "i (a.c:41)", .function = "i", .file = "a.c", .line = 41, .function_line = 40},
};
enum { STAGED_LINES = sizeof staged_lines / sizeof *staged_lines };

typedef enum { RUNNING, FORKING, BLOCKED, QUEUED } staged_state;

/* `busy` workers do the same for some time, and the rest are idle. A list ends with a zeroed one.
 */
typedef struct {
    unsigned milliseconds;
    uint16_t busy;
    uint32_t line;
    staged_state state;
} phase;

#define PHASES(...) ((const phase[]){__VA_ARGS__, {0, 0, 0, RUNNING}})

static inline sampled_run staged_run(uint32_t workers, const phase *phases) {
    size_t room = 0;
    for (const phase *each = phases; each->milliseconds; each++) {
        room += (size_t)each->milliseconds * each->busy;
    }
    sampled_run run = {.source = "perf_event",
                       .workers = workers,
                       .points = kept_zeroed(room * sizeof(sample_point))};
    for (const phase *each = phases; each->milliseconds; each++) {
        double busy = (double)each->milliseconds * each->busy * MILLISECOND;
        for (unsigned i = 0; each->state != QUEUED && i < each->milliseconds * each->busy; i++) {
            bool forking = each->state == FORKING;
            run.points[run.count++] = (sample_point){
                .time_ns = (uint64_t)run.elapsed + (uint64_t)(i / each->busy) * MILLISECOND + 1,
                .weight = MILLISECOND,
                .owner = {each->line, forking, forking},
                .blocked = each->state == BLOCKED,
                .worker = (uint16_t)(i % each->busy),
                .busy_workers = each->busy};
        }
        run.elapsed += (double)each->milliseconds * MILLISECOND;
        run.busy += busy;
        run.absent += each->state == BLOCKED ? busy : 0;
        run.queued += each->state == QUEUED ? busy : 0;
    }
    return run;
}

static inline profile profile_of(const sampled_run *run) {
    profile made;
    problem why;
    ck_assert_msg(profile_make(run, STAGED_LINES, &made, &why), "%s", why.text);
    return made;
}

/* The timed runs are taken to have lasted as long as the sampled ones. */
typedef struct {
    explanation explained;
    time_account one;
    time_account wide;
} staged_program;

static inline staged_program staged(const phase *alone, uint32_t workers, const phase *together,
                                    double forks) {
    sampled_run runs[] = {staged_run(1, alone), staged_run(workers, together)};
    profile one = profile_of(&runs[0]);
    profile wide = profile_of(&runs[1]);
    staged_program made = {.one = profile_account(&one, one.elapsed, NULL)};
    made.wide = profile_account(&wide, wide.elapsed, &made.one);
    problem why;
    ck_assert(profile_explain(&one, &wide, staged_lines, forks, &made.explained, &why));
    profile_free(&one);
    profile_free(&wide);
    return made;
}

#define assert_near(value, expected) ck_assert_double_eq_tol(value, expected, 1e-9)

#endif
