/* `wsf doctor`: what this machine offers a wsf program, and what to do about what it lacks. */
#include "instrument/command/options/options.h"
#include "instrument/inprocess/counters/defaults.h"
#include "instrument/inprocess/counters/papi_counters.h"
#include "instrument/output/commands/doctor_text.h"

#include <sched.h>

enum { WALK_BYTES = 1 << 20, WALK_STEPS = 1 << 14 };

/* Another kind of core may have other events than the one that the first worker gets. */
static void move_to(int cpu) {
    cpu_set_t only;
    CPU_ZERO(&only);
    if (cpu >= 0 && cpu < CPU_SETSIZE) {
        CPU_SET((size_t)cpu, &only);
        sched_setaffinity(0, sizeof only, &only);
    }
}

static bool show_named(const char *names, const pmu_facts *pmus, problem *why) {
    tried_events tried;
    if (!event_list_parse(names, &tried.list, why) ||
        !trial_walk(&tried.list, pmus, WALK_BYTES, WALK_STEPS, tried.trials, why)) {
        return false;
    }
    event_list_annotate(&tried.list, pmus->vendor);
    doctor_write_trials(stdout, "Events named", &tried);
    return true;
}

/* Each by itself, since they are alternatives and need not fit together. */
static bool show_source(const char *title, event_source source, const pmu_facts *pmus,
                        problem *why) {
    tried_events tried;
    default_candidates(source, pmus->vendor, &tried.list);
    if (source == SOURCE_KERNEL) {
        tried.list.events[tried.list.count++] =
            (counter_event){.name = "page-faults", .source = SOURCE_KERNEL};
    }
    for (size_t i = 0; i < tried.list.count; i++) {
        event_list alone = {.count = 1, .events = {tried.list.events[i]}};
        event_trial trials[EVENTS_MAX];
        if (!trial_walk(&alone, pmus, WALK_BYTES, WALK_STEPS, trials, why)) {
            return false;
        }
        tried.trials[i] = trials[0];
    }
    doctor_write_trials(stdout, title, &tried);
    return true;
}

static bool show_defaults(const pmu_facts *pmus, problem *why) {
    if (!show_source("Events through PAPI", SOURCE_PAPI, pmus, why) ||
        !show_source("Events through perf_event_open", SOURCE_KERNEL, pmus, why)) {
        return false;
    }
    tried_events tried;
    default_events(pmus, &tried.list, tried.trials);
    doctor_write_defaults(stdout, &tried);
    return true;
}

int command_doctor(int argc, char **argv) {
    const char *events = NULL;
    const option_spec options[] = {
        {"--events", "LIST", "try these events together, in place of the defaults", option_events,
         .target = &events},
        {0},
    };
    const command_usage usage = {
        "doctor", "[OPTION]...",
        "Shows this machine's topology, where workers are pinned and which counters work.\n"
        "For a counter that does not, it gives the cause and the cure.",
        options, OPERANDS_NONE};
    int status = STATUS_OK;
    if (!options_read(&usage, argc, argv, NULL, &status)) {
        return status;
    }
    host_placement placement;
    problem why;
    if (!host_place(&placement, &why)) {
        return command_failed(&why);
    }
    host machine = host_detect();
    pmu_facts pmus = pmu_read("");
    doctor_write_machine(stdout, &machine, &placement, &pmus, papi_version());
    move_to(placement.cpus[0]);
    bool shown = events ? show_named(events, &pmus, &why) : show_defaults(&pmus, &why);
    return shown ? STATUS_OK : command_failed(&why);
}
