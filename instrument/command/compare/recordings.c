#include "instrument/command/compare/recordings.h"

#include "instrument/base/clock.h"
#include "instrument/base/io/number.h"
#include "instrument/command/compare/budget.h"
#include "instrument/command/compare/progress.h"
#include "instrument/command/compare/sampled_runs.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

enum { USUAL_RECORDINGS = 3, LARGE_TRACE_BYTES = 16 << 20, MANY_STRANDS = 1000000 };
#define SLOW_RECORDING_SECONDS 1.0

/* For the estimates: a fork and its touch make three strands, each to be recorded, read and
 * analyzed. A model program's accesses take many times as long to model as to make. */
enum { STRANDS_PER_FORK = 3, BYTES_PER_STRAND = 50, MODEL_SLOWDOWN = 10 };
#define SECONDS_PER_STRAND 200e-9

/* One build, under one policy after the other. */
typedef struct {
    comparison *whole;
    const launcher *starter;
    char *const *program;
    bool model;
    trace baseline; /* empty if it is not held */
    baseline_misses remembered;
    size_t repeats;
    double latest_seconds; /* what the latest recording took, all told */
} series;

void recording_free(recording *self) {
    if (self) {
        analysis_free(&self->figures);
        site_names_free(&self->names);
        activity_free(&self->activity);
        free(self);
    }
}

static recorded *slot_of(const series *self, configuration *setting) {
    return self->model ? &setting->model : &setting->plain;
}

static bool holds_baseline(const series *self) {
    return self->baseline.graph.strand_count > 0;
}

static bool stands_alone(const trace *loaded) {
    return loaded->graph.strand_count > MANY_STRANDS && !loaded->graph.accesses;
}

/* Of the shape, as dag_first_difference sees it. */
static uint64_t fingerprint_of(const dag *graph) {
    return XXH3_64bits_withSeed(graph->target, graph->strand_count * sizeof *graph->target,
                                XXH3_64bits(graph->event, graph->strand_count));
}

/* `recordings` is this one and those that have a better claim to the budget. */
static bool may_record(const series *self, const configuration *setting, size_t recordings,
                       problem *why) {
    const comparison *whole = self->whole;
    if (whole->asked.recordings == 0) {
        return problem_set(why, "no run was recorded (--recordings 0)");
    }
    if (whole->processes > 1) {
        return problem_set(why, "the command starts several wsf processes, and a trace holds one; "
                                "compare each by itself");
    }
    double forks = fmax(0, sample_median(setting->forks));
    double strands = STRANDS_PER_FORK * forks;
    if (strands > DAG_MAX_STRANDS) {
        return problem_set(
            why, "%s forks are too many for a trace (the limit is %s); use a smaller input",
            number_brief(forks).text,
            number_brief((double)DAG_MAX_STRANDS / STRANDS_PER_FORK).text);
    }
    double seconds = SECONDS_PER_STRAND * strands + setting->process_seconds;
    if (self->model) {
        seconds = self->latest_seconds > 0 ? self->latest_seconds
                                           : seconds + MODEL_SLOWDOWN * whole->model_seconds;
    }
    sentence what =
        sentence_of("recording %s%s forks", self->model ? "the model program's accesses and " : "",
                    number_brief(forks).text);
    double bytes = BYTES_PER_STRAND * (strands + self->baseline.graph.strand_count);
    return budget_allows(whole, what.text, (double)recordings * seconds,
                         fmax(bytes, setting->process_bytes), why);
}

static bool wants_timeline(const series *self, const configuration *setting) {
    return self->whole->asked.pictures && !self->model && setting >= comparison_widest(self->whole);
}

static bool record(series *self, const configuration *setting, trace *loaded, problem *why) {
    scratch_name file = scratch_file("trace");
    bool sampled = !self->model && setting == self->whole->configurations;
    sample_setting_text samples = sampled_runs_setting(self->whole);
    launch_request request = {.program = self->program,
                              .samples = sampled ? samples.text : NULL,
                              .workers = setting->workers,
                              .policy = setting->policy,
                              .trace = file.text};
    unsigned skip = sampled || wants_timeline(self, setting) ? TRACE_EVERYTHING : TRACE_SKIP_STARTS;
    struct stat status;
    bool made =
        launcher_run(self->starter, &request, why) && trace_read(file.text, skip, loaded, why);
    if (made && sampled) {
        sampled_runs_join(self->whole, loaded, wants_timeline(self, setting));
    }
    if (made && self->repeats == RECORDINGS_BY_SIZE) {
        bool large = stat(file.text, &status) == 0 && status.st_size > LARGE_TRACE_BYTES;
        self->repeats = large || stands_alone(loaded) ? 1 : USUAL_RECORDINGS;
    }
    unlink(file.text);
    return made;
}

/* The findings need future-first, on one worker and on the most. */
static bool wants_sorted_misses(const series *self, const configuration *setting) {
    return setting == self->whole->configurations || setting == comparison_widest(self->whole);
}

static recording *study(series *self, const configuration *setting, const trace *loaded,
                        problem *why) {
    bool with_timeline = wants_timeline(self, setting);
    recording *result = calloc(1, sizeof *result);
    if (!result) {
        problem_describe(why, "no memory to analyze a recording; use a smaller input");
        return NULL;
    }
    const dag *graph = &loaded->graph;
    globals variables = {0};
    analysis_options options = {.baseline = holds_baseline(self) ? &self->baseline : NULL,
                                .geometry = &self->whole->asked.geometry,
                                .names = &result->names,
                                .keep_marks = with_timeline,
                                .sort_misses =
                                    graph->accesses && wants_sorted_misses(self, setting),
                                .variables = &variables,
                                .remembered = &self->remembered};
    bool done = site_names_find(graph, &result->names, why) &&
                (!options.sort_misses ||
                 globals_find(graph->modules, graph->module_count, &variables, why)) &&
                analysis_run(graph, &loaded->plan, &options, &result->figures, why) &&
                (!with_timeline || activity_build(graph, &loaded->plan, result->figures.marks,
                                                  &result->activity, why));
    globals_free(&variables);
    if (!done) {
        recording_free(result);
        return NULL;
    }
    free(result->figures.marks);
    result->figures.marks = NULL;
    result->fingerprint = fingerprint_of(&loaded->graph);
    result->among = 1;
    return result;
}

static recording *record_and_study(series *self, const configuration *setting, problem *why) {
    double began = clock_seconds();
    trace loaded = {0};
    recording *result =
        record(self, setting, &loaded, why) ? study(self, setting, &loaded, why) : NULL;
    trace_free(&loaded);
    self->latest_seconds = clock_seconds() - began;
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
    problem enough;
    do {
        progress_show(self->model ? "model recording" : "recording", count, self->repeats,
                      setting->policy, setting->workers);
        made[count] = record_and_study(self, setting, why);
        comparable = made[count] && made[count]->figures.has_deviations;
        if (self->whole->asked.recordings == RECORDINGS_BY_SIZE &&
            self->latest_seconds > SLOW_RECORDING_SECONDS) {
            self->repeats = 1;
        }
    } while (++count < self->repeats && comparable && may_record(self, setting, 1, &enough));
    size_t chosen = comparable ? count / 2 : count - 1;
    if (comparable) {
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
    /* Its several points together cost about what a recording does, and leave room for another. */
    if (!budget_allows(whole, "simulating more workers", 2 * self->latest_seconds, 0,
                       &whole->no_simulation)) {
        return;
    }
    progress_show("simulating", 0, 1, widest->policy, widest->workers);
    projection_make(&self->baseline.graph, widest->policy, (uint32_t)widest->workers,
                    &whole->asked.geometry,
                    self->model ? &whole->simulated_model[side] : &whole->simulated[side],
                    &whole->no_simulation);
}

/* Leaves it in self->baseline, unless it is to stand alone. */
static bool record_baseline(series *self, size_t side) {
    configuration *first = &self->whole->configurations[side];
    recorded *slot = slot_of(self, first);
    progress_show(self->model ? "model baseline" : "baseline", 0, 1, first->policy, 1);
    double began = clock_seconds();
    if (!may_record(self, first, 1, &slot->absent) ||
        !record(self, first, &self->baseline, &slot->absent)) {
        return false;
    }
    slot->kept = study(self, first, &self->baseline, &slot->absent);
    self->latest_seconds = clock_seconds() - began;
    if (self->whole->asked.pictures) {
        project(self, side);
    }
    if (stands_alone(&self->baseline)) {
        trace_free(&self->baseline);
    }
    return true;
}

/* The most workers come first. Fewer are recorded only if that leaves time for the other policies.
 */
static void record_parallel(series *self, size_t side, const problem *refusal) {
    comparison *whole = self->whole;
    for (size_t i = whole->count - POLICIES + side; i >= POLICIES; i -= POLICIES) {
        configuration *setting = &whole->configurations[i];
        recorded *slot = slot_of(self, setting);
        size_t claims = setting >= comparison_widest(whole) ? 1 : 1 + 2 * (POLICIES - 1 - side);
        if (refusal) {
            slot->absent = *refusal;
        } else if (may_record(self, setting, claims, &slot->absent)) {
            slot->kept = record_median(self, setting, &slot->absent);
        }
    }
}

static void forget_deviations(analysis *figures, const char *reason) {
    figures->has_deviations = false;
    figures->deviation_ratio = NAN;
    blame_free(&figures->costs);
    problem_describe(&figures->no_deviations, "%s", reason);
}

/* Whether the policy has parallel recordings, and all have the DAG of `reference`. With `refuse`,
 * those that do not lose their deviations. */
static bool ran_the_dag_of(series *self, size_t side, const recorded *reference, bool refuse) {
    bool any = false;
    bool all = true;
    for (size_t i = side + POLICIES; i < self->whole->count; i += POLICIES) {
        recording *made = slot_of(self, &self->whole->configurations[i])->kept;
        bool same = !made || (reference->kept && made->fingerprint == reference->kept->fingerprint);
        any = any || made;
        all = all && same;
        if (!same && refuse) {
            forget_deviations(
                &made->figures,
                reference->kept
                    ? "the DAGs differ between one worker and more: the input was not the same, or "
                      "what the "
                      "program forks depends on timing; `wsf analyze` uses a trace's own DAG"
                    : reference->absent.text);
        }
    }
    return any && all;
}

static void record_policy(series *self, size_t side, bool baseline_may_be_implied) {
    recorded *first = slot_of(self, &self->whole->configurations[side]);
    if (baseline_may_be_implied) {
        record_parallel(self, side, NULL);
        first->implied =
            ran_the_dag_of(self, side, slot_of(self, self->whole->configurations), false);
    }
    bool based = first->implied || record_baseline(self, side);
    if (!baseline_may_be_implied) {
        record_parallel(self, side, based ? NULL : &first->absent);
    }
    if (!first->implied && (baseline_may_be_implied || !holds_baseline(self))) {
        ran_the_dag_of(self, side, first, true);
    }
    trace_free(&self->baseline);
    free(self->remembered.by_strand);
    self->remembered = (baseline_misses){0};
}

void recordings_make(comparison *self, const launcher *starter, char *const *program, bool model) {
    series current = {.whole = self,
                      .starter = starter,
                      .program = program,
                      .model = model,
                      .repeats = self->asked.recordings};
    for (size_t side = 0; side < POLICIES; side++) {
        /* A large DAG that one worker has run under one policy need not be run under the next. */
        const recording *known = slot_of(&current, self->configurations)->kept;
        record_policy(&current, side,
                      known && known->figures.strands.work > MANY_STRANDS &&
                          !known->figures.has_misses && !self->asked.pictures);
    }
}
