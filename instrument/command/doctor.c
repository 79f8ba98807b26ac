/* `wsf doctor`: what this machine offers a wsf program, and what to do about what it lacks. */
#include "instrument/base/host/host.h"
#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"
#include "instrument/command/options/options.h"
#include "instrument/inprocess/counters/thread_counters.h"
#include "instrument/inprocess/counters/trial.h"

#include <string.h>

enum { WALK_BYTES = 64 << 20, WALK_STEPS = 1 << 20, VALUE_COLUMN = 26 };

static void print_label(const char *label) {
    printf("  %-*s ", VALUE_COLUMN - 3, label);
}

static void print_field(const char *label, const char *value) {
    print_label(label);
    text_write_wrapped(stdout, value, VALUE_COLUMN);
}

static void print_topology(void) {
    host machine = host_detect();
    puts("Machine");
    print_field("CPU", host_summary(&machine, true).text);
    print_field("system", machine.system);
    print_label("topology");
    printf("%d package%s, %d NUMA node%s, %d core%s, %d thread%s\n", machine.packages,
           text_plural((unsigned)machine.packages), machine.numa_nodes,
           text_plural((unsigned)machine.numa_nodes), machine.cores,
           text_plural((unsigned)machine.cores), machine.threads,
           text_plural((unsigned)machine.threads));
}

static void print_pinning(const host_placement *placement) {
    char text[WSF_MAX_WORKERS * 16] = "to CPUs";
    size_t used = strlen(text);
    bool any = false;
    for (int worker = 0; worker < placement->config.workers; worker++) {
        int cpu = placement->cpus[worker];
        any = any || cpu >= 0;
        used += (size_t)snprintf(text + used, sizeof text - used, "%s %s", worker ? "," : "",
                                 cpu >= 0 ? number_fixed(cpu, 0).text : "any");
    }
    print_field("pinning", any ? text
                           : placement->config.pin == WSF_PIN_NONE
                               ? "off (WSF_PIN=none)"
                               : "none: it is refused here, or the workers outnumber the CPUs");
}

static void print_runtime(const host_placement *placement) {
    printf("\nRuntime %s\n", wsf_version());
    print_field("workers", number_fixed(placement->config.workers, 0).text);
    print_field("policy", wsf_policy_name(placement->config.policy));
    print_pinning(placement);
    print_field("stack of a future", number_bytes(placement->config.stack_size).text);
}

/* Events that fail for one reason give it once, after the last of them. */
static bool print_trials(const char *title, const char *names, const pmu_facts *pmus,
                         problem *why) {
    event_list list;
    event_trial trials[EVENTS_MAX];
    if (!event_list_parse(names, &list, why) ||
        !trial_walk(&list, pmus, WALK_BYTES, WALK_STEPS, trials, why)) {
        return false;
    }
    printf("\n%s\n", title);
    for (size_t i = 0; i < list.count; i++) {
        print_label(list.events[i].name);
        if (trials[i].works) {
            printf("%s: %s on a test walk (%s)\n",
                   trials[i].count ? "works" : "opens, but may not count",
                   number_grouped((double)trials[i].count).text,
                   event_source_name(list.events[i].source));
            continue;
        }
        puts("unavailable");
        if (i + 1 == list.count || strcmp(trials[i].reason.text, trials[i + 1].reason.text) != 0) {
            fputs("    Cause: ", stdout);
            text_write_wrapped(stdout, trials[i].reason.text, strlen("    Cause: "));
        }
    }
    return true;
}

static void print_default_source(const pmu_facts *pmus) {
    event_list list;
    default_events(pmus, &list);
    thread_counters counters;
    thread_counters_open(&counters, &list, pmus);
    bool any = counters.faulty != (1U << list.count) - 1;
    thread_counters_close(&counters);
    putchar('\n');
    if (any) {
        printf("`wsf compare` takes its hardware counts from %s.\n",
               event_source_name(list.events[0].source));
    } else {
        puts("`wsf compare` has no hardware counts here. Time, steals, deviations and model\n"
             "misses need none.");
    }
}

static bool print_counters(const char *events, problem *why) {
    pmu_facts pmus = pmu_read("");
    puts("\nCounters");
    print_field("PMU", pmus.count == 0   ? "none"
                       : pmus.count == 1 ? "present"
                                         : "present, one for each kind of core");
    print_field("perf_event_paranoid", pmus.paranoid == PMU_PARANOID_UNKNOWN
                                           ? "unknown"
                                           : number_fixed(pmus.paranoid, 0).text);
    print_field("PAPI", papi_version());
    if (events) {
        return print_trials("Events named", events, &pmus, why);
    }
    if (!print_trials("Events through PAPI", EVENTS_PAPI, &pmus, why) ||
        !print_trials("Events through perf_event_open", EVENTS_KERNEL ",page-faults", &pmus, why)) {
        return false;
    }
    print_default_source(&pmus);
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
    print_topology();
    print_runtime(&placement);
    return print_counters(events, &why) ? STATUS_OK : command_failed(&why);
}
