#include "instrument/command/compare/recordings.h"

#include "instrument/base/io/number.h"
#include "instrument/command/compare/progress.h"
#include "instrument/command/compare/budget.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { USUAL_RECORDINGS = 3, LARGE_TRACE_BYTES = 16 << 20 };

/* A fork and its touch make three strands, which are held for the baseline and for the analysis. */
enum { STRANDS_PER_FORK = 3, BYTES_PER_STRAND = 100 };

/* One build under one policy. */
typedef struct {
    comparison *whole;
    const launcher *starter;
    char *const *program;
    bool model;
    trace baseline;
    size_t repeats;
} series;

void recording_free(recording *self) {
    if (self) {
        analysis_free(&self->figures);
        site_names_free(&self->names);
        activity_free(&self->activity);
        free(self);
    }
}

static bool may_record(const comparison *self, problem *why) {
    if (self->asked.recordings == 0) {
        return problem_set(why, "no run was recorded (--recordings 0)");
    }
    if (self->processes > 1) {
        return problem_set(why, "the command starts several wsf processes, and a trace holds one; "
                                "compare each by itself");
    }
    double most = (double)DAG_MAX_STRANDS / STRANDS_PER_FORK;
    if (self->forks > most) {
        return problem_set(why, "%s forks are too many for a trace (the limit is %s); use a smaller input",
                           number_brief(self->forks).text, number_brief(most).text);
    }
    return true;
}

static bool record(series *self, const configuration *setting, trace *loaded, problem *why) {
    scratch_name file = scratch_file("trace");
    launch_request request = {.program = self->program,
                              .workers = setting->workers,
                              .policy = setting->policy,
                              .trace = file.text};
    struct stat status;
    bool made = launcher_run(self->starter, &request, why) &&
                trace_read(file.text, TRACE_EVERYTHING, loaded, why);
    if (made && self->repeats == RECORDINGS_BY_SIZE) {
        bool large = stat(file.text, &status) == 0 && status.st_size > LARGE_TRACE_BYTES;
        self->repeats = large ? 1 : USUAL_RECORDINGS;
    }
    unlink(file.text);
    return made;
}

static recording *study(const series *self, const trace *loaded, bool with_timeline, problem *why) {
    recording *result = calloc(1, sizeof *result);
    if (!result) {
        problem_describe(why, "no memory to analyze a recording; use a smaller input");
        return NULL;
    }
    analysis_options options = {.baseline = &self->baseline,
                                .geometry = &self->whole->asked.geometry,
                                .names = &result->names,
                                .keep_marks = with_timeline};
    if (!site_names_find(&loaded->graph, &result->names, why) ||
        !analysis_run(&loaded->graph, &loaded->plan, &options, &result->figures, why) ||
        (with_timeline && !activity_build(&loaded->graph, &loaded->plan, result->figures.marks,
                                          &result->activity, why))) {
        recording_free(result);
        return NULL;
    }
    free(result->figures.marks);
    result->figures.marks = NULL;
    result->among = 1;
    return result;
}

static recording *record_and_study(series *self, const configuration *setting, problem *why) {
    const comparison *whole = self->whole;
    bool with_timeline =
        whole->asked.pictures && !self->model && setting >= comparison_widest(whole);
    trace loaded = {0};
    recording *result =
        record(self, setting, &loaded, why) ? study(self, &loaded, with_timeline, why) : NULL;
    trace_free(&loaded);
    return result;
}

static int64_t cost_of(const recording *self) {
    const analysis *figures = &self->figures;
    return figures->has_misses ? figures->model.extra[CACHE_PAPER]
                               : (int64_t)figures->deviations.total;
}

static int cheapest_first(const void *left, const void *right) {
    int64_t one = cost_of(*(recording *const *)left);
    int64_t other = cost_of(*(recording *const *)right);
    return (one > other) - (one < other);
}

/* One recording stands for all, so that its figures, sites and timeline agree with one another. If
 * any has another DAG than the baseline, that one does: the rest would be a biased choice. */
static recording *record_median(series *self, const configuration *setting, problem *why) {
    recording *made[RECORDINGS_MAX] = {0};
    size_t count = 0;
    bool comparable = true;
    for (; comparable && count < self->repeats; count++) {
        progress_show(self->model ? "model recording" : "recording", count, self->repeats,
                      setting->policy, setting->workers);
        made[count] = record_and_study(self, setting, why);
        comparable = made[count] && made[count]->figures.has_deviations;
    }
    size_t chosen = comparable ? count / 2 : count - 1;
    if (comparable && count > 0) {
        qsort(made, count, sizeof(recording *), cheapest_first);
        made[chosen]->among = count;
    }
    for (size_t i = 0; i < count; i++) {
        if (i != chosen) {
            recording_free(made[i]);
        }
    }
    return made[chosen];
}

static void project(series *self, size_t side) {
    comparison *whole = self->whole;
    const configuration *widest = &comparison_widest(whole)[side];
    progress_show("simulating", 0, 1, widest->policy, widest->workers);
    projection_make(&self->baseline.graph, widest->policy, (uint32_t)widest->workers,
                    &whole->asked.geometry,
                    self->model ? &whole->simulated_model[side] : &whole->simulated[side],
                    &whole->no_simulation);
}

static void record_policy(series *self, size_t side) {
    comparison *whole = self->whole;
    const configuration *first = &whole->configurations[side];
    problem why;
    progress_show(self->model ? "model baseline" : "baseline", 0, 1, first->policy, 1);
    bool based = may_record(whole, &why) && record(self, first, &self->baseline, &why);
    for (size_t i = side; i < whole->count; i += POLICIES) {
        configuration *setting = &whole->configurations[i];
        recorded *slot = self->model ? &setting->model : &setting->plain;
        if (!based) {
            slot->absent = why;
        } else if (setting == first) {
            bool with_timeline = whole->asked.pictures && whole->count == POLICIES;
            slot->kept = study(self, &self->baseline, with_timeline, &slot->absent);
        } else {
            slot->kept = record_median(self, setting, &slot->absent);
        }
    }
    if (based && whole->asked.pictures) {
        project(self, side);
    }
    trace_free(&self->baseline);
}

void recordings_make(comparison *self, const launcher *starter, char *const *program, bool model) {
    series current = {.whole = self,
                      .starter = starter,
                      .program = program,
                      .model = model,
                      .repeats = self->asked.recordings};
    for (size_t side = 0; side < POLICIES; side++) {
        record_policy(&current, side);
    }
}
