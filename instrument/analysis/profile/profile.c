#include "instrument/analysis/profile/profile.h"

#include <math.h>
#include <stdlib.h>

#define NANOSECOND 1e-9

/* A run that takes this many times the median was disturbed. */
#define DISTURBED 1.25

/* A future of the cut-off's size spends one part in this many on its fork. */
#define CUTOFF_IN_FORKS 100
/* A fork that takes longer does other things, such as mapping a stack; one that takes less was
 * missed by the samples. */
#define MOST_FORK_COST 200e-9
#define LEAST_FORK_COST 2e-9

static bool no_memory(problem *why) {
    return problem_set(why, "no memory for the lines' times; free some and try again");
}

static bool profile_open(profile *self, size_t line_count, problem *why) {
    self->lines = calloc(line_count, sizeof *self->lines);
    self->line_count = self->lines ? line_count : 0;
    return self->lines || no_memory(why);
}

/* The idle workers' time is shared among the busy ones, which failed to give them work. */
static void charge(profile *self, const sample_point *point, double seconds) {
    line_time *line = &self->lines[point->owner.line == NO_LINE ? 0 : point->owner.line + 1];
    double busy = fmax(point->busy_workers, 1);
    double idle = seconds * fmax(self->workers - busy, 0) / busy;
    if (point->blocked) {
        line->blocked += seconds;
        line->idle_blocked += idle;
        self->blocked += seconds;
    } else if (point->owner.in_wsf) {
        line->runtime += seconds;
        line->forking += point->owner.in_fork ? seconds : 0;
        line->idle_runtime += idle;
        self->runtime += seconds;
    } else {
        line->wide += seconds;
        line->variance += seconds * seconds;
        line->idle += idle;
        self->code += seconds;
    }
}

bool profile_make(const sampled_run *run, size_t lines, profile *made, problem *why) {
    *made = (profile){.source = run->source,
                      .workers = run->workers,
                      .samples = run->count,
                      .elapsed = run->elapsed * NANOSECOND};
    if (!profile_open(made, lines + 1, why)) {
        return false;
    }
    double seen_running = 0;
    double seen_blocked = 0;
    for (size_t i = 0; i < run->count; i++) {
        *(run->points[i].blocked ? &seen_blocked : &seen_running) += (double)run->points[i].weight;
    }
    /* Absence that the monitor's looks do not bear out is the hypervisor's doing. */
    double blocked = fmin(run->absent, 2 * seen_blocked);
    double running = fmax(run->busy - run->absent - run->queued, 0);
    /* Workers of several runtimes at once may have more time than the widest runtime has. */
    double scale = NANOSECOND * fmin(run->elapsed * run->workers / fmax(run->busy, 1), 1);
    for (size_t i = 0; i < run->count; i++) {
        const sample_point *point = &run->points[i];
        double part =
            point->blocked ? blocked / fmax(seen_blocked, 1) : running / fmax(seen_running, 1);
        charge(made, point, (double)point->weight * part * scale);
    }
    made->code = seen_running > 0 ? made->code : running * scale;
    made->no_cpu = (run->queued + run->absent - blocked) * scale;
    return true;
}

static int quickest_first(const void *left, const void *right) {
    double one = ((const profile *)left)->elapsed;
    double other = ((const profile *)right)->elapsed;
    return (one > other) - (one < other);
}

static void add_part(profile *sum, const profile *run, double part) {
    sum->samples += run->samples;
    sum->elapsed += run->elapsed * part;
    sum->code += run->code * part;
    sum->runtime += run->runtime * part;
    sum->blocked += run->blocked * part;
    sum->no_cpu += run->no_cpu * part;
    for (size_t i = 0; i < run->line_count; i++) {
        const line_time *line = &run->lines[i];
        line_time_add(&sum->lines[i], &(line_time){.wide = line->wide * part,
                                                   .runtime = line->runtime * part,
                                                   .forking = line->forking * part,
                                                   .blocked = line->blocked * part,
                                                   .idle = line->idle * part,
                                                   .idle_runtime = line->idle_runtime * part,
                                                   .idle_blocked = line->idle_blocked * part,
                                                   .variance = line->variance * part * part});
    }
}

bool profile_typical(profile *runs, size_t count, profile *typical, problem *why) {
    qsort(runs, count, sizeof *runs, quickest_first);
    double longest = DISTURBED * runs[(count - 1) / 2].elapsed;
    size_t kept = 0;
    size_t line_count = 1;
    for (; kept < count && runs[kept].elapsed <= longest; kept++) {
        line_count = runs[kept].line_count > line_count ? runs[kept].line_count : line_count;
    }
    *typical = (profile){.source = runs[0].source, .workers = runs[0].workers};
    if (!profile_open(typical, line_count, why)) {
        return false;
    }
    for (size_t i = 0; i < kept; i++) {
        add_part(typical, &runs[i], 1 / (double)kept);
    }
    return true;
}

time_account profile_account(const profile *self, double seconds, const time_account *one_worker) {
    time_account account = {.source = self->source, .total = seconds * self->workers};
    double scale = self->elapsed > 0 ? seconds / self->elapsed : 0;
    double code = self->code * scale;
    double *parts = account.seconds;
    parts[ACCOUNT_WORK] = one_worker ? fmin(code, one_worker->seconds[ACCOUNT_WORK]) : code;
    parts[ACCOUNT_SLOWER] = code - parts[ACCOUNT_WORK];
    parts[ACCOUNT_RUNTIME] = self->runtime * scale;
    parts[ACCOUNT_BLOCKED] = self->blocked * scale;
    parts[ACCOUNT_NO_CPU] = self->no_cpu * scale;
    parts[ACCOUNT_IDLE] = fmax(account.total - code - parts[ACCOUNT_RUNTIME] -
                                   parts[ACCOUNT_BLOCKED] - parts[ACCOUNT_NO_CPU],
                               0);
    return account;
}

static line_time line_of(const profile *one, const profile *wide, size_t index) {
    line_time line = {.span_share = NAN};
    line_time alone = {0};
    if (index < one->line_count) {
        const line_time *seen = &one->lines[index];
        double work = one->code + one->blocked;
        alone = (line_time){.one = seen->wide,
                            .variance = seen->variance,
                            .work_share = work > 0 ? (seen->wide + seen->blocked) / work : 0};
    }
    if (index < wide->line_count) {
        line_time_add(&line, &wide->lines[index]);
    }
    line_time_add(&line, &alone);
    return line;
}

static double weight_of(const line_time *line) {
    return line->wide + line->runtime + line->blocked;
}

static int costliest_first(const void *left, const void *right) {
    double one = weight_of(left);
    double other = weight_of(right);
    return (one < other) - (one > other);
}

bool profile_explain(const profile *one, const profile *wide, const site_name *lines, double forks,
                     explanation *result, problem *why) {
    size_t count = one->line_count > wide->line_count ? one->line_count : wide->line_count;
    *result = (explanation){.source = wide->source,
                            .workers = (int)wide->workers,
                            .total = wide->elapsed * wide->workers,
                            .lines = calloc(count, sizeof *result->lines),
                            .unplaced = line_of(one, wide, 0),
                            .forks = forks,
                            .fork_cost = forks > 0 ? one->runtime / forks : NAN,
                            .work = one->code + one->blocked,
                            .span = NAN};
    result->cutoff =
        CUTOFF_IN_FORKS * fmin(fmax(result->fork_cost, LEAST_FORK_COST), MOST_FORK_COST);
    bool room = result->lines != NULL;
    for (size_t i = 1; room && i < count; i++) {
        line_time line = line_of(one, wide, i);
        if (weight_of(&line) + line.work_share > 0) {
            line.site = site_name_copy(&lines[i - 1]);
            room = line.site != NULL;
            result->lines[result->line_count++] = line;
        }
    }
    if (!room) {
        explanation_free(result);
        return no_memory(why);
    }
    qsort(result->lines, result->line_count, sizeof *result->lines, costliest_first);
    return true;
}

void profile_free(profile *self) {
    free(self->lines);
    *self = (profile){0};
}
