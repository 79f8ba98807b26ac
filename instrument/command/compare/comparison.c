#include "instrument/analysis/comparison/comparison.h"

#include "instrument/base/io/text.h"
#include "instrument/command/compare/progress.h"
#include "instrument/command/compare/recordings.h"
#include "instrument/command/compare/timed_runs.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>

/* One block, which `seconds` owns, holds all of a configuration's samples. */
static bool add_configuration(comparison *self, int workers, wsf_policy policy) {
    size_t runs = self->asked.runs;
    double *block = calloc((2 + EVENTS_MAX) * runs, sizeof *block);
    if (!block) {
        return false;
    }
    configuration *setting = &self->configurations[self->count++];
    setting->workers = workers;
    setting->policy = policy;
    setting->seconds.values = block;
    setting->steals.values = block + runs;
    for (size_t event = 0; event < EVENTS_MAX; event++) {
        setting->counts[event].values = block + (2 + event) * runs;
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

static bool lay_out(comparison *self) {
    const comparison_request *asked = &self->asked;
    self->command_line = text_command_line(asked->program);
    self->configurations = calloc(POLICIES * (asked->worker_counts + 1), sizeof(configuration));
    bool made = self->command_line && self->configurations && add_policies(self, 1);
    for (size_t i = 0; made && i < asked->worker_counts; i++) {
        made = asked->workers[i] == 1 || add_policies(self, asked->workers[i]);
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

static bool measure(comparison *self, const launcher *starter, char *const *model, problem *why) {
    /* A mistake in the model program's name shows before the long part, not after it. */
    if ((model[0] && !timed_runs_try(starter, model, why)) ||
        !timed_runs_make(self, starter, why)) {
        return false;
    }
    recordings_make(self, starter, self->asked.program, false);
    if (model[0]) {
        recordings_make(self, starter, model, true);
    }
    return true;
}

bool comparison_run(const comparison_request *asked, comparison *self, problem *why) {
    *self = (comparison){.asked = *asked, .machine = host_detect()};
    cpu_set_t allowed;
    self->cpus = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                                     : self->machine.threads;
    char **model = model_command(asked);
    launcher starter;
    bool done = ((model && lay_out(self)) || problem_set(why, "no memory; ask for fewer runs")) &&
                launcher_open(&starter, asked->input, why);
    if (done) {
        done = measure(self, &starter, model, why);
        progress_end();
        launcher_close(&starter);
    }
    free(model);
    return done;
}

void comparison_free(comparison *self) {
    for (size_t i = 0; i < self->count; i++) {
        free(self->configurations[i].seconds.values);
        recording_free(self->configurations[i].plain.kept);
        recording_free(self->configurations[i].model.kept);
    }
    free(self->configurations);
    free(self->command_line);
    *self = (comparison){0};
}
