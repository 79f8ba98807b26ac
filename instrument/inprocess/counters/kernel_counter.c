#include "instrument/inprocess/counters/kernel_counter.h"

#include <errno.h>
#include <linux/perf_event.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Where a generic event names its PMU; older headers lack PERF_PMU_TYPE_SHIFT. */
enum { PMU_TYPE_SHIFT = 32, RAW_DIGITS = 16 };

/* Several descriptors are read one after another, so their times may differ by this much. */
enum { READ_SKEW_NS = 100000 };

#define CACHE_EVENT(name, cache, operation, result)                                                \
    {                                                                                              \
        name, PERF_TYPE_HW_CACHE,                                                                  \
            PERF_COUNT_HW_CACHE_##cache | PERF_COUNT_HW_CACHE_OP_##operation << 8 |                \
                PERF_COUNT_HW_CACHE_RESULT_##result << 16                                          \
    }

static const kernel_event generic_events[] = {
    CACHE_EVENT("L1-dcache-loads", L1D, READ, ACCESS),
    CACHE_EVENT("L1-dcache-load-misses", L1D, READ, MISS),
    CACHE_EVENT("L1-dcache-store-misses", L1D, WRITE, MISS),
    CACHE_EVENT("L1-icache-load-misses", L1I, READ, MISS),
    CACHE_EVENT("LLC-loads", LL, READ, ACCESS),
    CACHE_EVENT("LLC-load-misses", LL, READ, MISS),
    CACHE_EVENT("LLC-store-misses", LL, WRITE, MISS),
    CACHE_EVENT("dTLB-load-misses", DTLB, READ, MISS),
    {"cache-references", PERF_TYPE_HARDWARE, PERF_COUNT_HW_CACHE_REFERENCES},
    {"cache-misses", PERF_TYPE_HARDWARE, PERF_COUNT_HW_CACHE_MISSES},
    {"instructions", PERF_TYPE_HARDWARE, PERF_COUNT_HW_INSTRUCTIONS},
    {"cycles", PERF_TYPE_HARDWARE, PERF_COUNT_HW_CPU_CYCLES},
    {"branches", PERF_TYPE_HARDWARE, PERF_COUNT_HW_BRANCH_INSTRUCTIONS},
    {"branch-misses", PERF_TYPE_HARDWARE, PERF_COUNT_HW_BRANCH_MISSES},
    {"page-faults", PERF_TYPE_SOFTWARE, PERF_COUNT_SW_PAGE_FAULTS},
    {"minor-faults", PERF_TYPE_SOFTWARE, PERF_COUNT_SW_PAGE_FAULTS_MIN},
    {"major-faults", PERF_TYPE_SOFTWARE, PERF_COUNT_SW_PAGE_FAULTS_MAJ},
    {"task-clock", PERF_TYPE_SOFTWARE, PERF_COUNT_SW_TASK_CLOCK},
};

bool kernel_event_find(const char *name, kernel_event *event) {
    for (size_t i = 0; i < sizeof generic_events / sizeof generic_events[0]; i++) {
        if (strcasecmp(name, generic_events[i].name) == 0) {
            *event = generic_events[i];
            return true;
        }
    }
    size_t digits = name[0] == 'r' ? strspn(name + 1, "0123456789abcdefABCDEF") : 0;
    if (digits == 0 || digits > RAW_DIGITS || name[1 + digits]) {
        return false;
    }
    *event = (kernel_event){NULL, PERF_TYPE_RAW, strtoull(name + 1, NULL, 16)};
    return true;
}

bool kernel_event_is_hardware(const kernel_event *event) {
    return event->type != PERF_TYPE_SOFTWARE;
}

/* Apple's PMU refuses an event that would count in guests too, and a few others refuse to tell. */
static int open_descriptor(struct perf_event_attr attributes, uint64_t config) {
    attributes.config = config;
    attributes.exclude_guest = 1;
    long descriptor = syscall(SYS_perf_event_open, &attributes, 0, -1, -1, PERF_FLAG_FD_CLOEXEC);
    if (descriptor < 0 && (errno == EINVAL || errno == EOPNOTSUPP)) {
        attributes.exclude_guest = 0;
        descriptor = syscall(SYS_perf_event_open, &attributes, 0, -1, -1, PERF_FLAG_FD_CLOEXEC);
    }
    return (int)descriptor;
}

size_t kernel_event_open(const kernel_event *event, const struct perf_event_attr *shape,
                         const pmu_facts *pmus, int descriptors[PMU_MAX], problem *why) {
    /* Pinned: when events outnumber counters, the first keep theirs and the rest fail, where
     * otherwise all would take turns. User space only: more needs perf_event_paranoid below 2. */
    struct perf_event_attr attributes = *shape;
    attributes.size = sizeof attributes;
    attributes.type = event->type;
    attributes.pinned = attributes.exclude_kernel = attributes.exclude_hv = 1;
    bool generic = event->type == PERF_TYPE_HARDWARE || event->type == PERF_TYPE_HW_CACHE;
    size_t count = 0;
    for (size_t i = 0; generic && pmus->count > 1 && i < pmus->count; i++) {
        descriptors[count] =
            open_descriptor(attributes, event->config | (uint64_t)pmus->types[i] << PMU_TYPE_SHIFT);
        count += descriptors[count] >= 0;
    }
    if (count == 0) {
        descriptors[0] = open_descriptor(attributes, event->config);
        count += descriptors[0] >= 0;
    }
    if (count == 0) {
        pmu_explain(pmus, kernel_event_is_hardware(event), errno, why);
    }
    return count;
}

bool kernel_counter_open(kernel_counter *counter, const kernel_event *event, const pmu_facts *pmus,
                         problem *why) {
    const struct perf_event_attr shape = {.read_format = PERF_FORMAT_TOTAL_TIME_ENABLED |
                                                         PERF_FORMAT_TOTAL_TIME_RUNNING};
    *counter = (kernel_counter){.pmus = pmus};
    counter->count = kernel_event_open(event, &shape, pmus, counter->descriptors, why);
    return counter->count > 0;
}

bool kernel_count_between(const kernel_reading *before, const kernel_reading *after, size_t pmus,
                          int64_t *count, problem *why) {
    uint64_t total = 0;
    uint64_t running_ns = 0;
    uint64_t enabled_ns = UINT64_MAX;
    for (size_t i = 0; i < pmus; i++) {
        total += after[i].count - before[i].count;
        running_ns += after[i].running_ns - before[i].running_ns;
        uint64_t enabled = after[i].enabled_ns - before[i].enabled_ns;
        enabled_ns = enabled < enabled_ns ? enabled : enabled_ns;
    }
    if (running_ns + (pmus > 1 ? READ_SKEW_NS : 0) < enabled_ns) {
        return problem_set(why, "it was counted for only part of the time (multiplexed, or on a "
                                "kind of core that lacks it); stop other profilers, or keep to one "
                                "kind of core with taskset");
    }
    *count = (int64_t)total;
    return true;
}

bool kernel_counter_lap(kernel_counter *counter, int64_t *count, problem *why) {
    kernel_reading now[PMU_MAX] = {0};
    for (size_t i = 0; i < counter->count; i++) {
        ssize_t size = read(counter->descriptors[i], &now[i], sizeof now[i]);
        /* End of file is how a pinned event says that it found no counter. */
        if (size == 0) {
            pmu_explain_full(counter->pmus, why);
            return false;
        }
        if (size != sizeof now[i]) {
            return problem_set(why, "its counter could not be read; the program must not close "
                                    "descriptors that it did not open");
        }
    }
    counter->partial =
        count && !kernel_count_between(counter->last, now, counter->count, count, why);
    memcpy(counter->last, now, sizeof now);
    return !counter->partial;
}

void kernel_counter_close(kernel_counter *counter) {
    while (counter->count > 0) {
        close(counter->descriptors[--counter->count]);
    }
}
