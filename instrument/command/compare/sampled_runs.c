#include "instrument/command/compare/sampled_runs.h"

#include "instrument/analysis/findings/timing.h"
#include "instrument/analysis/profile/profile.h"
#include "instrument/analysis/profile/strands.h"
#include "instrument/command/compare/budget.h"
#include "instrument/command/compare/progress.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* A sample can stop a worker for 20 us in a virtual machine, and others that contend with it then
 * speed up. So samples lie closer than the usual interval only if there would be too few, and
 * further apart in a long or a wide run. */
#define USUAL_INTERVAL 1e-3
#define LEAST_INTERVAL 250e-6
enum { SAMPLES_PER_WORKER = 2000, SAMPLES_PER_RUN = 40000 };

/* A short program is run again: so that a disturbed run can be told, and until there are enough
 * samples. The seconds are for each configuration. */
enum { USUAL_RUNS = 3, MOST_RUNS = 24, RUNS_PER_TIMED_RUN = 4, ENOUGH_SAMPLES = 300 };
#define SECONDS_FOR_USUAL_RUNS 0.5
#define SECONDS_FOR_ENOUGH_SAMPLES 1.5

/* About what recording adds to a fork and its touch. */
#define RECORDED_FORK_SECONDS 100e-9

/* The sampled runs of one configuration. */
typedef struct {
    profile runs[MOST_RUNS];
    size_t count;
    size_t samples;
    bool stopped;
    profile typical;
} series;

static size_t most_runs(const comparison *self, const configuration *setting) {
    size_t most = 1 + RUNS_PER_TIMED_RUN * (self->asked.runs - 1);
    return sample_median(setting->seconds) < TIMING_LEAST_SECONDS ? 1
           : most < MOST_RUNS                                     ? most
                                                                  : MOST_RUNS;
}

static sample_setting_text setting_for(double seconds, int workers, size_t runs) {
    double for_enough = seconds * workers * ceil((double)runs / 2) / ENOUGH_SAMPLES;
    double for_not_too_many =
        fmax(seconds / SAMPLES_PER_WORKER, seconds * workers / SAMPLES_PER_RUN);
    double interval = fmax(fmin(for_enough, USUAL_INTERVAL), for_not_too_many);
    scratch_name file = scratch_file("samples");
    unlink(file.text);
    sample_setting setting =
        sample_setting_clock((uint64_t)(fmax(interval, LEAST_INTERVAL) * 1e9), file.text);
    return sample_setting_write(&setting);
}

static bool take_samples(code_map *map, sampled_run *run, problem *why) {
    scratch_name file = scratch_file("samples");
    bool taken = samples_read(file.text, map, run, why);
    unlink(file.text);
    return taken;
}

/* Only the lines of future-first on one worker and on the most are reported. */
static bool wants_another(const comparison *self, const configuration *setting,
                          const series *made) {
    double spent = (double)(made->count + 1) * setting->process_seconds;
    bool for_lines = setting == self->configurations || setting == comparison_widest(self);
    bool too_few =
        for_lines && made->samples < ENOUGH_SAMPLES && spent < SECONDS_FOR_ENOUGH_SAMPLES;
    return !made->stopped && made->count < most_runs(self, setting) &&
           (made->count == 0 || too_few ||
            (made->count < USUAL_RUNS && spent < SECONDS_FOR_USUAL_RUNS));
}

static bool run_once(const comparison *self, const launcher *starter, const configuration *setting,
                     code_map *map, series *made, problem *why) {
    sample_setting_text samples =
        setting_for(sample_median(setting->seconds), setting->workers, most_runs(self, setting));
    launch_request request = {.program = self->asked.program,
                              .workers = setting->workers,
                              .policy = setting->policy,
                              .samples = samples.text};
    progress_show("sampling", 0, 1, setting->policy, setting->workers);
    sampled_run run = {0};
    bool done = budget_allows(self, "a sampled run", setting->process_seconds, 0, why) &&
                launcher_run(starter, &request, why) && take_samples(map, &run, why) &&
                profile_make(&run, map->line_count, &made->runs[made->count], why);
    made->count += done;
    made->samples += run.count;
    samples_free(&run);
    return done;
}

/* In rounds, like the timed runs. Future-first goes first, in case the budget runs out. */
static void run_all(comparison *self, const launcher *starter, code_map *map, series *all) {
    for (size_t round = 0; round < MOST_RUNS; round++) {
        for (size_t side = 0; side < POLICIES; side++) {
            for (size_t i = side; i < self->count; i += POLICIES) {
                configuration *setting = &self->configurations[i];
                if (wants_another(self, setting, &all[i])) {
                    all[i].stopped =
                        !run_once(self, starter, setting, map, &all[i], &setting->account.absent);
                }
            }
        }
    }
}

static void make_account(configuration *setting, const configuration *baseline, series *made) {
    problem *why = &setting->account.absent;
    if (made->count == 0 || !profile_typical(made->runs, made->count, &made->typical, why)) {
        return;
    }
    if (setting != baseline && !baseline->account.source) {
        *why = baseline->account.absent;
        return;
    }
    setting->account = profile_account(&made->typical, sample_median(setting->seconds),
                                       setting == baseline ? NULL : &baseline->account);
}

void sampled_runs_make(comparison *self, const launcher *starter) {
    series *all = calloc(self->count, sizeof *all);
    problem why;
    problem_describe(&why, "no memory for the sampled runs; free some and try again");
    for (size_t i = 0; i < self->count; i++) {
        self->configurations[i].account.absent = why;
    }
    code_map map = {0};
    if (all) {
        run_all(self, starter, &map, all);
    }
    for (size_t i = 0; all && i < self->count; i++) {
        configuration *setting = &self->configurations[i];
        make_account(setting, comparison_baseline(self, setting), &all[i]);
    }
    const configuration *widest = comparison_widest(self);
    why = widest->account.absent;
    if (!all || !widest->account.source ||
        !profile_explain(&all[0].typical, &all[widest - self->configurations].typical, map.lines,
                         sample_median(self->configurations[0].forks), &self->explained, &why)) {
        self->explained.absent = why;
    }
    for (size_t i = 0; all && i < self->count; i++) {
        for (size_t run = 0; run < all[i].count; run++) {
            profile_free(&all[i].runs[run]);
        }
        profile_free(&all[i].typical);
    }
    free(all);
    code_map_free(&map);
}

sample_setting_text sampled_runs_setting(const comparison *self) {
    const configuration *first = &self->configurations[0];
    return setting_for(
        sample_median(first->seconds) + sample_median(first->forks) * RECORDED_FORK_SECONDS, 1, 1);
}

void sampled_runs_join(comparison *self, trace *baseline, bool keep_starts) {
    if (!self->explained.source || !baseline->plan.start || baseline->graph.strand_count == 0) {
        return;
    }
    code_map map = {0};
    sampled_run samples = {0};
    site_names names = {0};
    problem *why = &self->explained.no_span;
    if (take_samples(&map, &samples, why) && site_names_find(&baseline->graph, &names, why)) {
        samples_place(&samples, &baseline->plan);
        if (!keep_starts) {
            free(baseline->plan.start);
            baseline->plan.start = NULL;
        }
        explanation_join(&self->explained,
                         &(joined_run){baseline, &names, &samples, map.lines, map.line_count}, why);
    }
    site_names_free(&names);
    samples_free(&samples);
    code_map_free(&map);
}

void sampled_runs_judge(comparison *self) {
    const configuration *widest = comparison_widest(self);
    timing_evidence evidence = {.explained = &self->explained,
                                .account = &widest->account,
                                .speedup = comparison_speedup(self, widest),
                                .cores = self->machine.cores,
                                .has_model = self->asked.model_program != NULL};
    findings_from_time(&evidence, &self->findings, &self->findings_lost);
}
