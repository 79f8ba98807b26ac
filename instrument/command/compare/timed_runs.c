#include "instrument/command/compare/timed_runs.h"

#include "instrument/base/io/text.h"
#include "instrument/command/compare/progress.h"
#include "instrument/inprocess/meter/measurement.h"

#include <math.h>
#include <string.h>

static bool obeyed(const launch_request *request, const measurement *result, problem *why) {
    const char *name = request->program[0];
    const char *policy = wsf_policy_name(request->policy);
    const char *plural = text_plural((unsigned)request->workers);
    if (result->runs == 0) {
        return problem_set(why,
                           "%s never called wsf_run under %s on %d worker%s, so there is nothing "
                           "to measure; check its arguments",
                           name, policy, request->workers, plural);
    }
    if (result->policy != request->policy) {
        return problem_set(why,
                           "%s fixes its own policy: it did not keep to %s on %d worker%s; leave "
                           "wsf_config.policy at 0 and WSF_POLICY alone, so that both can be run",
                           name, policy, request->workers, plural);
    }
    if (result->workers != request->workers) {
        return problem_set(why,
                           "%s fixes its own workers: it did not keep to %d worker%s under %s; "
                           "leave wsf_config.workers at 0 and WSF_WORKERS alone, and use --workers",
                           name, request->workers, plural, policy);
    }
    return true;
}

static bool run_once(const launcher *starter, launch_request request, measurement *result,
                     problem *why) {
    scratch_name report = scratch_file("report");
    request.report = report.text;
    return launcher_run(starter, &request, why) && measurement_read(report.text, result, why) &&
           obeyed(&request, result, why);
}

bool timed_runs_try(const launcher *starter, char *const *program, problem *why) {
    measurement result;
    launch_request request = {
        .program = program, .workers = 1, .policy = WSF_FUTURE_FIRST, .events = "none"};
    progress_show("model program", 0, 1, request.policy, request.workers);
    return run_once(starter, request, &result, why);
}

static void append(sample *repeats, double value) {
    repeats->values[repeats->count++] = value;
}

static void keep(comparison *self, configuration *setting, const measurement *result) {
    if (self->processes == 0) {
        self->events = result->events;
    }
    self->processes = result->processes > self->processes ? result->processes : self->processes;
    self->forks = fmax(self->forks, result->forks);
    append(&setting->seconds, result->seconds);
    append(&setting->steals, result->steals);
    for (size_t event = 0; event < self->events.count; event++) {
        bool same = event < result->events.count &&
                    strcmp(result->events.events[event].name, self->events.events[event].name) == 0;
        append(&setting->counts[event], same ? result->counts[event] : NAN);
        if (!same) {
            problem_describe(&setting->no_count[event],
                             "the counters on offer changed between runs; name some with --events");
        } else if (isnan(result->counts[event])) {
            setting->no_count[event] = result->reasons[event];
        }
    }
}

bool timed_runs_make(comparison *self, const launcher *starter, problem *why) {
    const comparison_request *asked = &self->asked;
    for (size_t round = 0; round <= asked->runs; round++) {
        for (size_t i = 0; i < self->count; i++) {
            configuration *setting = &self->configurations[round % 2 ? self->count - 1 - i : i];
            if (round == 0) {
                progress_show("warm-up", 0, 1, setting->policy, setting->workers);
            } else {
                progress_show("run", round - 1, asked->runs, setting->policy, setting->workers);
            }
            launch_request request = {.program = asked->program,
                                      .workers = setting->workers,
                                      .policy = setting->policy,
                                      .events = asked->events};
            measurement result;
            if (!run_once(starter, request, &result, why)) {
                return false;
            }
            if (round > 0) {
                keep(self, setting, &result);
            }
        }
    }
    return true;
}
