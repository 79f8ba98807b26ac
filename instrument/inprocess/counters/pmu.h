/* What the kernel says of the CPU's performance monitoring units, and why it refuses to count.
 *
 * Invariant: an explanation is a function of the facts and the error alone. */
#ifndef INSTRUMENT_INPROCESS_COUNTERS_PMU_H
#define INSTRUMENT_INPROCESS_COUNTERS_PMU_H

#include "instrument/base/problem.h"

#include <stddef.h>
#include <stdint.h>

#define PMU_MAX 4
#define PMU_PARANOID_OWN_THREADS 2
#define PMU_PARANOID_UNKNOWN (-100)

/* It decides which cache the kernel's `cache-misses` means. */
typedef enum { VENDOR_UNKNOWN, VENDOR_INTEL, VENDOR_AMD, VENDOR_ARM } cpu_vendor;

typedef struct {
    size_t count; /* one for each kind of core; none in most virtual machines */
    uint32_t types[PMU_MAX];
    int paranoid;  /* kernel.perf_event_paranoid */
    bool watchdog; /* kernel.nmi_watchdog, which holds a counter on every core */
    cpu_vendor vendor;
} pmu_facts;

/* Reads sys/ and proc/ under `root`, which is "" for this machine. */
pmu_facts pmu_read(const char *root);

/* The cause and the cure, for the errno of a failed perf_event_open. */
void pmu_explain(const pmu_facts *facts, bool hardware, int error, problem *why);

/* The same, for an event that could be counted but for those before it. */
void pmu_explain_full(const pmu_facts *facts, problem *why);

#endif
