#include "instrument/command/compare/timed_runs.h"

#include "instrument/analysis/comparison/verdict.h"
#include "instrument/base/clock.h"
#include "instrument/base/host/load.h"
#include "instrument/base/io/text.h"
#include "instrument/command/compare/progress.h"
#include "instrument/inprocess/meter/measurement.h"

#include <math.h>
#include <string.h>

/* For further runs, while the verdict is open. A slight lead matters less, and gets half as long.
 */
#define EXTRA_SECONDS 3.0
#define SLIGHT_LEAD 1.05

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
    self->processes = result->processes > self->processes ? result->processes : self->processes;
    self->forks = fmax(self->forks, result->forks);
    append(&setting->seconds, result->seconds);
    append(&setting->steals, result->steals);
    append(&setting->forks, result->forks);
    append(&setting->waiting, result->waited / (result->seconds * setting->workers));
    if (result->cpus > 0 && (setting->cpus == 0 || result->cpus < setting->cpus)) {
        setting->cpus = result->cpus;
    }
    for (size_t event = 0; event < self->events.count; event++) {
        bool same = event < result->events.count &&
                    strcmp(result->events.events[event].name, self->events.events[event].name) == 0;
        double count = result->silent[event] ? 0 : result->counts[event];
        append(&setting->counts[event], same ? count : NAN);
        if (!same) {
            problem_describe(&setting->no_count[event],
                             "the counters on offer changed between runs; name some with --events");
        } else if (isnan(result->counts[event])) {
            setting->no_count[event] = result->reasons[event];
        }
    }
}

/* A silent event has been kept as zero, with its reason. That stands only if some run counted it.
 */
static void doubt_zeros(comparison *self, size_t event) {
    configuration *end = self->configurations + self->count;
    bool counted = false;
    for (const configuration *each = self->configurations; each < end; each++) {
        for (size_t run = 0; run < each->counts[event].count; run++) {
            counted |= each->counts[event].values[run] > 0;
        }
    }
    for (configuration *each = self->configurations; !counted && each < end; each++) {
        if (each->no_count[event].text[0]) {
            for (size_t run = 0; run < each->counts[event].count; run++) {
                each->counts[event].values[run] = NAN;
            }
        }
    }
}

/* Round 0 is the warm-up. */
static bool time_once(comparison *self, configuration *setting, size_t round,
                      const launcher *starter, problem *why) {
    const comparison_request *asked = &self->asked;
    if (round == 0 || round > asked->runs) {
        progress_show(round ? "too close to call, more runs" : "warm-up", 0, 1, setting->policy,
                      setting->workers);
    } else {
        progress_show("run", round - 1, asked->runs, setting->policy, setting->workers);
    }
    launch_outcome outcome = {0};
    launch_request request = {.program = asked->program,
                              .workers = setting->workers,
                              .policy = setting->policy,
                              .events = asked->events,
                              .outcome = &outcome};
    measurement result;
    double began = clock_seconds();
    if (!run_once(starter, request, &result, why)) {
        return false;
    }
    setting->process_seconds = clock_seconds() - began;
    setting->process_bytes = fmax(setting->process_bytes, 1024.0 * (double)outcome.usage.ru_maxrss);
    if (round > 0) {
        keep(self, setting, &result);
    } else if (setting == self->configurations) {
        self->events = result.events;
    }
    return true;
}

/* The configurations from `first` on, each in every program. */
static bool run_round(comparison *programs, size_t count, size_t first, size_t round,
                      const launcher *starter, problem *why) {
    size_t turns = count * (programs->count - first);
    for (size_t i = 0; count > 0 && i < turns; i++) {
        size_t turn = round % 2 ? turns - 1 - i : i;
        comparison *self = &programs[turn % count];
        if (!time_once(self, &self->configurations[first + turn / count], round, starter, why)) {
            return false;
        }
    }
    return true;
}

/* The number of further rounds never depends on what they show, so the verdict is taken at most
 * twice, and its p-value allows for that. */
static bool settle(comparison *programs, size_t count, const launcher *starter, problem *why) {
    const comparison_request *asked = &programs->asked;
    size_t first = programs->count - POLICIES;
    double round_seconds = 0;
    for (size_t i = 0; i < count * POLICIES; i++) {
        round_seconds += programs[i % count].configurations[first + i / count].process_seconds;
    }
    if (asked->most_runs <= asked->runs || round_seconds > EXTRA_SECONDS) {
        return true;
    }
    for (size_t i = 0; i < count; i++) {
        programs[i].looks = 2;
    }
    contest outcome = count > 1 ? verdict_on_change(&programs[0], &programs[1], 0).times
                                : verdict_on_policies(programs, comparison_widest(programs)).times;
    double last_start =
        clock_seconds() + EXTRA_SECONDS / (outcome.ratio < SLIGHT_LEAD ? 2 : 1) - round_seconds / 2;
    bool done = true;
    for (size_t round = asked->runs + 1; done && !outcome.exceeds_noise &&
                                         round <= asked->most_runs && clock_seconds() < last_start;
         round++) {
        done = run_round(programs, count, first, round, starter, why);
    }
    return done;
}

bool timed_runs_make(comparison *programs, size_t count, const launcher *starter, problem *why) {
    load_reading start = load_read();
    bool done = true;
    for (size_t round = 0; done && round <= programs->asked.runs; round++) {
        done = run_round(programs, count, 0, round, starter, why);
        programs[count - 1].events = programs->events; /* two programs have the same rows */
    }
    done = done && settle(programs, count, starter, why);
    for (size_t i = 0; i < count; i++) {
        programs[i].load = load_since(start);
        for (size_t event = 0; event < programs[i].events.count; event++) {
            doubt_zeros(&programs[i], event);
        }
    }
    return done;
}
