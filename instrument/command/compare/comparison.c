#include "instrument/command/compare/comparison.h"

#include "instrument/analysis/comparison/conditions.h"
#include "instrument/analysis/findings/memory.h"
#include "instrument/base/clock.h"
#include "instrument/base/io/text.h"
#include "instrument/command/compare/budget.h"
#include "instrument/command/compare/miss_runs.h"
#include "instrument/command/compare/progress.h"
#include "instrument/command/compare/recordings.h"
#include "instrument/command/compare/sampled_runs.h"
#include "instrument/command/compare/timed_runs.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>

/* One block, which `seconds` owns, holds all of a configuration's samples. */
static bool add_configuration(comparison *self, int workers, wsf_policy policy) {
    size_t runs = self->asked.most_runs > 0 ? self->asked.most_runs : self->asked.runs;
    configuration *setting = &self->configurations[self->count];
    sample *fixed[] = {&setting->seconds, &setting->steals, &setting->forks, &setting->waiting};
    enum { FIXED = sizeof fixed / sizeof fixed[0] };
    double *block = calloc((FIXED + EVENTS_MAX) * runs, sizeof *block);
    if (!block) {
        return false;
    }
    self->count++;
    setting->workers = workers;
    setting->policy = policy;
    for (size_t i = 0; i < FIXED + EVENTS_MAX; i++) {
        (i < FIXED ? fixed[i] : &setting->counts[i - FIXED])->values = block + i * runs;
    }
    return true;
}

static bool add_policies(comparison *self, int workers) {
    bool made = true;
    for (size_t side = 0; made && side < POLICIES; side++) {
        made = add_configuration(self, workers, policy_at(side));
    }
    return made;
}

/* The program's command line with another first word. */
static char **model_command(const comparison_request *asked) {
    size_t words = 1;
    while (asked->program[words]) {
        words++;
    }
    char **command = calloc(words + 1, sizeof *command);
    if (command) {
        memcpy(command, asked->program, words * sizeof *command);
        command[0] = (char *)asked->model_program;
    }
    return command;
}

static bool tells_openmp_to_bind(void) {
    const char *bind = getenv("OMP_PROC_BIND");
    return bind ? strcasecmp(bind, "false") != 0
                : getenv("OMP_PLACES") || getenv("GOMP_CPU_AFFINITY");
}

bool comparison_open(const comparison_request *asked, comparison *self, problem *why) {
    *self = (comparison){
        .asked = *asked, .machine = host_detect(), .openmp_binds = tells_openmp_to_bind()};
    cpu_set_t allowed;
    self->cpus = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                                     : self->machine.threads;
    self->command_line = text_command_line(asked->program);
    self->model_command = model_command(asked);
    self->configurations = calloc(POLICIES * (asked->worker_counts + 1), sizeof(configuration));
    bool made =
        self->command_line && self->model_command && self->configurations && add_policies(self, 1);
    for (size_t i = 0; made && i < asked->worker_counts; i++) {
        made = asked->workers[i] == 1 || add_policies(self, asked->workers[i]);
    }
    return made || problem_set(why, "no memory; ask for fewer runs");
}

bool comparison_time(comparison *programs, size_t count, const launcher *starter, problem *why) {
    bool done = true;
    /* A mistake in a model program's name shows before the long part, not after it. */
    for (size_t i = 0; done && i < count; i++) {
        double began = clock_seconds();
        done = !programs[i].asked.model_program ||
               timed_runs_try(starter, programs[i].model_command, why);
        programs[i].model_seconds = clock_seconds() - began;
    }
    done = done && timed_runs_make(programs, count, starter, why);
    progress_end();
    return done;
}

static void judge_misses(comparison *self) {
    const recording *one = comparison_model(self, self->configurations)->kept;
    const recording *wide = comparison_model(self, comparison_widest(self))->kept;
    if (one && one->figures.has_sorted) {
        /* If the program is itself a model build, its times are those of the probes. */
        findings_from_misses(&one->figures,
                             wide && wide->figures.has_sorted ? &wide->figures : &one->figures,
                             self->asked.model_program ? &self->explained : &(explanation){0},
                             &self->findings, &self->findings_lost);
    }
}

void comparison_explain(comparison *self, const launcher *starter) {
    budget_begin(self);
    sampled_runs_make(self, starter);
    recordings_make(self, starter, self->asked.program, false);
    if (self->asked.model_program) {
        budget_begin(self);
        recordings_make(self, starter, self->model_command, true);
    }
    sampled_runs_judge(self);
    judge_misses(self);
    miss_runs_make(self, starter);
    conditions_find(self, &self->findings, &self->findings_lost);
    findings_rank(&self->findings);
    progress_end();
}

void comparison_free(comparison *self) {
    for (size_t i = 0; i < self->count; i++) {
        free(self->configurations[i].seconds.values);
        recording_free(self->configurations[i].plain.kept);
        recording_free(self->configurations[i].model.kept);
    }
    free(self->configurations);
    free(self->command_line);
    free(self->model_command);
    explanation_free(&self->explained);
    for (size_t side = 0; side < POLICIES; side++) {
        sampled_misses_free(&self->sampled[side]);
    }
    findings_free(&self->findings);
    *self = (comparison){0};
}
