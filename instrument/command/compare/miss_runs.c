#include "instrument/command/compare/miss_runs.h"

#include "instrument/analysis/findings/hardware.h"
#include "instrument/command/compare/budget.h"
#include "instrument/command/compare/progress.h"
#include "instrument/inprocess/counters/defaults.h"
#include "instrument/inprocess/counters/kernel_counter.h"
#include "instrument/inprocess/meter/measurement.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

/* The kernel throttles an event at 100,000 samples a second, and misses come in bursts. */
#define SAMPLES_PER_SECOND 10000.0
#define SAMPLES_PER_SECOND_IF_SHORT 40000.0
#define LEAST_SAMPLES 400.0
#define MOST_SAMPLES 20000.0
#define LEAST_HARDWARE_PERIOD 100.0

/* The sampler empties its buffers every few of these. */
enum { DRAIN_INTERVAL_NS = 100000 };

/* About what recording and analyzing add for a fork and its touch. */
#define RECORDED_FORK_SECONDS 1e-6

/* Where the machine's L2 is not known. */
#define USUAL_CACHE_LINES 16384.0

/* The run on one worker, and that on the most. */
enum { ONE, WIDE, WIDTHS };

typedef struct {
    comparison *whole;
    const launcher *starter;
    kernel_event event;
    double expected[WIDTHS]; /* of the event, in a run */
    double instructions;     /* on one worker; NaN if they are not counted */
    code_map map;
} campaign;

static bool is_none(const char *names) {
    event_list list;
    problem unused;
    return names && event_list_parse(names, &list, &unused) && list.count == 0;
}

bool option_sampled_event(const option_spec *spec, const char *text, problem *accepted) {
    event_list list;
    *(const char **)spec->target = text;
    return (event_list_parse(text, &list, accepted) &&
            (list.count == 0 || (list.count == 1 && list.events[0].source == SOURCE_KERNEL &&
                                 strcmp(list.events[0].name, "task-clock") != 0))) ||
           problem_set(accepted, "none, or one of the kernel's events other than task-clock, such "
                                 "as LLC-load-misses, page-faults or r412e");
}

static bool choose_event(const comparison_request *asked, counter_event *event, problem *why) {
    if (is_none(asked->sampled_event ? asked->sampled_event : asked->events)) {
        return problem_set(why, "no event was sampled (%s none)",
                           asked->sampled_event ? "--sample" : "--events");
    }
    pmu_facts pmus = pmu_read("");
    if (!asked->sampled_event) {
        return default_sampled_event(&pmus, event, why);
    }
    event_list list;
    event_list_parse(asked->sampled_event, &list, why);
    event_list_annotate(&list, pmus.vendor);
    *event = list.events[0];
    return true;
}

static launch_request request_for(const campaign *self, const configuration *setting) {
    progress_show("sampling misses", 0, 1, setting->policy, setting->workers);
    return (launch_request){.program = self->whole->asked.program,
                            .workers = setting->workers,
                            .policy = setting->policy};
}

/* A fixed period needs the count beforehand. The kernel could adapt the period itself, but it lags
 * behind a burst, and what it then throttles is lost. */
static bool count_first(campaign *self, const configuration *setting, int width, problem *why) {
    const char *name = self->whole->sampled_event.name;
    sentence events = {""};
    sentence_add(&events, "%s,instructions", name);
    scratch_name report = scratch_file("report");
    launch_request request = request_for(self, setting);
    request.report = report.text;
    request.events = events.text;
    measurement counted;
    if (!budget_allows(self->whole, "sampling misses", setting->process_seconds, 0, why) ||
        !launcher_run(self->starter, &request, why) ||
        !measurement_read(report.text, &counted, why)) {
        return false;
    }
    self->expected[width] = counted.counts[0];
    if (width == ONE) {
        self->instructions = counted.events.count > 1 ? counted.counts[1] : NAN;
    }
    return !isnan(counted.counts[0]) || problem_set(why, "%s: %s", name, counted.reasons[0].text);
}

/* Odd, so that it does not keep step with a loop over a power of two. */
static uint64_t period_for(const kernel_event *event, double count, const configuration *setting) {
    double seconds = sample_median(setting->seconds) * setting->workers;
    double if_short = fmin(SAMPLES_PER_SECOND_IF_SHORT * seconds + 1, LEAST_SAMPLES);
    double samples = fmin(fmax(SAMPLES_PER_SECOND * seconds, if_short), MOST_SAMPLES);
    double least = kernel_event_is_hardware(event) ? LEAST_HARDWARE_PERIOD : 1;
    return (uint64_t)fmax(count / samples, least) | 1;
}

/* Records the run too, unless `taken` is null. */
static bool sample_once(campaign *self, const configuration *setting, const kernel_event *event,
                        double count, sampled_run *samples, trace *taken, problem *why) {
    scratch_name sample_file = scratch_file("samples");
    scratch_name trace_file = scratch_file("trace");
    sample_setting_text text = sample_setting_write(
        &(sample_setting){DRAIN_INTERVAL_NS, event->type, event->config,
                          period_for(event, count, setting), sample_file.text});
    launch_request request = request_for(self, setting);
    request.samples = text.text;
    request.trace = taken ? trace_file.text : NULL;
    double seconds =
        setting->process_seconds + (taken ? self->whole->forks * RECORDED_FORK_SECONDS : 0);
    unlink(sample_file.text);
    bool done = budget_allows(self->whole, "sampling misses", seconds, 0, why) &&
                launcher_run(self->starter, &request, why) &&
                samples_read(sample_file.text, &self->map, samples, why) &&
                (!taken || trace_read(trace_file.text, TRACE_EVERYTHING, taken, why));
    unlink(sample_file.text);
    unlink(trace_file.text);
    return done;
}

/* Whether the event is a kind of miss, and so can make a finding. */
static bool kind_of(const campaign *self, sampled_kind *kind) {
    const char *name = self->whole->sampled_event.name;
    *kind = kernel_event_is_hardware(&self->event) ? SAMPLED_CACHE_MISSES : SAMPLED_PAGE_FAULTS;
    return *kind == SAMPLED_PAGE_FAULTS || !self->whole->asked.sampled_event ||
           (event_counts_misses(name) && !strstr(name, "branch") && !strstr(name, "icache"));
}

/* The most that one deviation can cost. */
static double cache_lines(const campaign *self) {
    double lines = (double)self->whole->machine.cache_bytes[1] / ACCESS_LINE_BYTES;
    return !kernel_event_is_hardware(&self->event) ? INFINITY
           : lines > 0                             ? lines
                                                   : USUAL_CACHE_LINES;
}

static void sample_policy(campaign *self, size_t side) {
    sampled_misses *result = &self->whole->sampled[side];
    const configuration *settings[WIDTHS] = {&self->whole->configurations[side],
                                             &comparison_widest(self->whole)[side]};
    int last = settings[WIDE] == settings[ONE] ? ONE : WIDE;
    const recorded *unrecorded = &settings[settings[ONE]->plain.kept ? WIDE : ONE]->plain;
    bool records = last == WIDE && unrecorded->kept;
    sampled_run samples[WIDTHS] = {0};
    sampled_run instructions = {0};
    trace recordings[WIDTHS] = {0};
    problem why;
    bool done = true;
    for (int width = ONE; done && width <= last; width++) {
        done = sample_once(self, settings[width], &self->event, self->expected[width],
                           &samples[width], records ? &recordings[width] : NULL, &why);
    }
    /* Only the findings need these, to tell waiting for memory from computing. */
    kernel_event retired;
    sampled_kind kind;
    bool has_instructions =
        done && side == 0 && kind_of(self, &kind) && kind == SAMPLED_CACHE_MISSES &&
        self->instructions > 0 && kernel_event_find("instructions", &retired) &&
        sample_once(self, settings[ONE], &retired, self->instructions, &instructions, NULL, &why);
    if (!done || !sampled_misses_by_line(&samples[ONE], &samples[last],
                                         has_instructions ? &instructions : NULL, &self->map,
                                         result, &why)) {
        result->absent = why;
    } else if (records) {
        sampled_misses_by_fork((sampled_start){&samples[ONE], &recordings[ONE]},
                               (sampled_start){&samples[WIDE], &recordings[WIDE]},
                               cache_lines(self), result);
    } else {
        problem_describe(&result->no_forks, "%s",
                         last == ONE ? "one worker never steals" : unrecorded->absent.text);
    }
    for (int width = ONE; width < WIDTHS; width++) {
        samples_free(&samples[width]);
        trace_free(&recordings[width]);
    }
    samples_free(&instructions);
}

void miss_runs_make(comparison *self, const launcher *starter) {
    campaign runs = {.whole = self, .starter = starter};
    const configuration *widest = comparison_widest(self);
    problem why;
    bool ready = choose_event(&self->asked, &self->sampled_event, &why) &&
                 kernel_event_find(self->sampled_event.name, &runs.event) &&
                 count_first(&runs, self->configurations, ONE, &why) &&
                 (widest == self->configurations || count_first(&runs, widest, WIDE, &why));
    for (size_t side = 0; side < POLICIES; side++) {
        if (ready) {
            sample_policy(&runs, side);
        } else {
            self->sampled[side].absent = why;
        }
    }
    code_map_free(&runs.map);
    hardware_evidence evidence = {
        .event = self->sampled_event.name, .misses = self->sampled, .times = &self->explained};
    if (self->sampled[0].workers > 0 && kind_of(&runs, &evidence.kind)) {
        findings_from_hardware(&evidence, &self->findings, &self->findings_lost);
    }
}
