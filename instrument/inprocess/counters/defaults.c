#include "instrument/inprocess/counters/defaults.h"

#include <stdio.h>

typedef struct {
    default_role role;
    event_source source;
    const char *name;
    cpu_vendor only_on; /* unknown: any */
} candidate;

/* Within a role, the best first. */
static const candidate candidates[] = {
    {DEFAULT_L1, SOURCE_PAPI, "PAPI_L1_DCM", VENDOR_UNKNOWN},
    {DEFAULT_L1, SOURCE_KERNEL, "L1-dcache-load-misses", VENDOR_UNKNOWN},
    {DEFAULT_L1, SOURCE_KERNEL, "cache-misses", VENDOR_ARM},
    {DEFAULT_L2, SOURCE_PAPI, "PAPI_L2_DCM", VENDOR_UNKNOWN},
    {DEFAULT_L2, SOURCE_PAPI, "PAPI_L2_TCM", VENDOR_UNKNOWN},
    {DEFAULT_L2, SOURCE_KERNEL, "cache-misses", VENDOR_AMD},
    {DEFAULT_L3, SOURCE_PAPI, "PAPI_L3_TCM", VENDOR_UNKNOWN},
    {DEFAULT_L3, SOURCE_KERNEL, "LLC-load-misses", VENDOR_UNKNOWN},
    {DEFAULT_L3, SOURCE_KERNEL, "cache-misses", VENDOR_INTEL},
    {DEFAULT_INSTRUCTIONS, SOURCE_PAPI, "PAPI_TOT_INS", VENDOR_UNKNOWN},
    {DEFAULT_INSTRUCTIONS, SOURCE_KERNEL, "instructions", VENDOR_UNKNOWN},
    {DEFAULT_CYCLES, SOURCE_PAPI, "PAPI_TOT_CYC", VENDOR_UNKNOWN},
    {DEFAULT_CYCLES, SOURCE_KERNEL, "cycles", VENDOR_UNKNOWN},
};

#define CANDIDATES_END (candidates + sizeof candidates / sizeof candidates[0])

static bool applies(const candidate *self, cpu_vendor vendor) {
    return self->only_on == VENDOR_UNKNOWN || self->only_on == vendor;
}

static counter_event event_of(const candidate *self) {
    counter_event event = {.source = self->source};
    snprintf(event.name, sizeof event.name, "%s", self->name);
    return event;
}

/* Of candidates that all fail, the first stands for the role, unless a later one came nearer. */
static void choose(default_role role, bool use_papi, const pmu_facts *pmus, counter_event *chosen,
                   event_trial *best) {
    bool tried = false;
    for (const candidate *next = candidates; next < CANDIDATES_END; next++) {
        if (next->role != role || !applies(next, pmus->vendor) ||
            (next->source == SOURCE_PAPI && !use_papi)) {
            continue;
        }
        event_list alone = {.count = 1, .events = {event_of(next)}};
        event_trial trials[EVENTS_MAX];
        trial_brief(&alone, pmus, trials);
        if (!tried || trials[0].outcome > best->outcome) {
            *chosen = alone.events[0];
            *best = trials[0];
        }
        tried = true;
        if (best->outcome >= TRIAL_PARTIAL) {
            return;
        }
    }
    if (!tried) {
        *chosen = (counter_event){.name = "PAPI_L2_DCM", .source = SOURCE_PAPI};
        *best = (event_trial){.reason = {"the kernel has no generic event for it, and PAPI may "
                                         "count on only one of this CPU's kinds of core; name it "
                                         "with --events, and keep to one kind with taskset"}};
    }
}

static void try_together(const event_list *list, const pmu_facts *pmus, event_trial *trials) {
    event_list working = {0};
    event_trial together[EVENTS_MAX];
    for (size_t role = 0; role < list->count; role++) {
        if (trials[role].outcome >= TRIAL_PARTIAL) {
            working.events[working.count++] = list->events[role];
        }
    }
    trial_brief(&working, pmus, together);
    for (size_t role = 0, next = 0; role < list->count; role++) {
        if (trials[role].outcome >= TRIAL_PARTIAL && together[next++].outcome == TRIAL_REFUSED) {
            trials[role] = together[next - 1];
            trials[role].outcome = TRIAL_CROWDED;
        }
    }
}

void default_events(const pmu_facts *pmus, event_list *list, event_trial trials[EVENTS_MAX]) {
    /* With several kinds of core, PAPI may count on one kind alone and not say so. */
    bool one_kind = pmus->count <= 1;
    /* PAPI's events get their counters first, so they must not crowd out the kernel's misses. */
    bool kernel_has_misses = false;
    list->count = DEFAULT_EVENTS;
    for (default_role role = 0; role < DEFAULT_EVENTS; role++) {
        bool miss = role < DEFAULT_INSTRUCTIONS;
        choose(role, one_kind && (miss || !kernel_has_misses), pmus, &list->events[role],
               &trials[role]);
        kernel_has_misses |= miss && list->events[role].source == SOURCE_KERNEL &&
                             trials[role].outcome >= TRIAL_PARTIAL;
    }
    try_together(list, pmus, trials);
    event_list_annotate(list, pmus->vendor);
}

void default_candidates(event_source source, cpu_vendor vendor, event_list *list) {
    list->count = 0;
    for (const candidate *next = candidates; next < CANDIDATES_END; next++) {
        if (next->source == source && applies(next, vendor)) {
            list->events[list->count++] = event_of(next);
        }
    }
    event_list_annotate(list, vendor);
}

bool default_sampled_event(const pmu_facts *pmus, counter_event *event, problem *why) {
    static const candidate sampled[] = {
        {DEFAULT_L2, SOURCE_KERNEL, "cache-misses", VENDOR_AMD},
        {DEFAULT_L2, SOURCE_KERNEL, "LLC-loads", VENDOR_INTEL},
        {DEFAULT_L1, SOURCE_KERNEL, "L1-dcache-load-misses", VENDOR_UNKNOWN},
        {DEFAULT_L1, SOURCE_KERNEL, "cache-misses", VENDOR_ARM},
    };
    for (size_t i = 0; i < sizeof sampled / sizeof sampled[0]; i++) {
        event_list alone = {.count = 1, .events = {event_of(&sampled[i])}};
        event_trial trials[EVENTS_MAX];
        if (!applies(&sampled[i], pmus->vendor)) {
            continue;
        }
        trial_brief(&alone, pmus, trials);
        *why = trials[0].reason;
        if (trials[0].outcome >= TRIAL_PARTIAL) {
            event_list_annotate(&alone, pmus->vendor);
            *event = alone.events[0];
            return true;
        }
    }
    return false;
}

const char *default_role_name(default_role role) {
    static const char *const names[DEFAULT_EVENTS] = {"L1 misses", "L2 misses", "last-level misses",
                                                      "instructions", "cycles"};
    return names[role];
}
