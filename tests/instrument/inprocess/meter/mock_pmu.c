/* Stands between the observer and perf_event_open, and plays the machine that MOCK_MACHINE names.
 *
 * It is linked into a copy of the observer with --wrap. Software events reach the real kernel. On a
 * machine with two kinds of core, a thread is on a large one exactly while it is pinned. */
#include "instrument/inprocess/counters/pmu.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/perf_event.h>
#include <papi.h>
#include <sched.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { L1 = 1, LLC = 2, CACHE_MISSES = 4, BASIC = 8, EVERY = 15 };
enum { LARGE_PMU = 4, SMALL_PMU = 10, LAP_NS = 1000000, LAP_COUNT = 1000, MOST_DESCRIPTORS = 4096 };

typedef struct {
    const char *name;
    cpu_vendor vendor;
    unsigned events, small_core_events, silent_events;
    unsigned shared_events; /* those that the main thread never causes */
    int counters;           /* free ones; 0 for plenty */
    bool watchdog, needs_exclude_guest, refuses_exclude_guest;
    const char *presets;
} machine;

static const machine machines[] = {
    {"zen-2", VENDOR_AMD, EVERY & ~LLC, .presets = "PAPI_L2_DCM PAPI_TOT_INS PAPI_TOT_CYC"},
    {"zen-5", VENDOR_AMD, .events = EVERY & ~LLC},
    {"xeon", VENDOR_INTEL, .events = EVERY & ~LLC, .refuses_exclude_guest = true},
    {"alder-lake", VENDOR_INTEL, EVERY, EVERY & ~L1, .presets = "PAPI_L1_DCM"},
    {"apple", VENDOR_ARM, BASIC, BASIC, .needs_exclude_guest = true},
    {"neoverse", VENDOR_ARM, .events = CACHE_MISSES | BASIC},
    {"cloud", VENDOR_INTEL, EVERY, .silent_events = L1 | LLC},
    {"snooping", VENDOR_INTEL, EVERY, .silent_events = L1, .shared_events = LLC},
    {"watched", VENDOR_INTEL, EVERY, .counters = 3, .watchdog = true},
    {"crowded", VENDOR_INTEL, EVERY, .counters = 3},
};

typedef struct {
    bool large, silent, starved, was_pinned;
    uint64_t reading[3]; /* the count, the time enabled and the time running */
} counter;

/* An entry is its descriptor's thread's. The flag, sequentially consistent, hands it on. */
static counter counters[MOST_DESCRIPTORS];
static atomic_bool is_open[MOST_DESCRIPTORS];
static _Thread_local int counters_in_use;

/* NOLINTBEGIN(*-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
long __real_syscall(long number, ...);
ssize_t __real_read(int descriptor, void *buffer, size_t size);
int __real_close(int descriptor);
int __real_PAPI_event_name_to_code(const char *name, int *code);

static const machine *played(void) {
    const char *name = getenv("MOCK_MACHINE");
    for (size_t i = 0; name && i < sizeof machines / sizeof machines[0]; i++) {
        if (strcmp(machines[i].name, name) == 0) {
            return &machines[i];
        }
    }
    abort();
}

static bool is_pinned(void) {
    cpu_set_t mask;
    return sched_getaffinity(0, sizeof mask, &mask) == 0 && CPU_COUNT(&mask) == 1;
}

static unsigned event_of(const struct perf_event_attr *attributes) {
    uint32_t config = (uint32_t)attributes->config;
    if (attributes->type == PERF_TYPE_HW_CACHE) {
        return (config & 0xff) == PERF_COUNT_HW_CACHE_L1D ? L1 : LLC;
    }
    return config == PERF_COUNT_HW_CACHE_MISSES ? CACHE_MISSES : BASIC;
}

static long refuse(int error) {
    errno = error;
    return -1;
}

static long open_counter(const struct perf_event_attr *attributes, unsigned long flags) {
    const machine *self = played();
    bool large = attributes->config >> 32 != SMALL_PMU;
    if (attributes->exclude_guest ? self->refuses_exclude_guest : self->needs_exclude_guest) {
        return refuse(attributes->exclude_guest ? EINVAL : EOPNOTSUPP);
    }
    if (!(event_of(attributes) & (large ? self->events : self->small_core_events))) {
        return refuse(ENOENT);
    }
    int descriptor = open("/dev/null", O_RDONLY | (flags & PERF_FLAG_FD_CLOEXEC ? O_CLOEXEC : 0));
    if (descriptor >= MOST_DESCRIPTORS ||
        (descriptor >= 0 && atomic_exchange(&is_open[descriptor], true))) {
        abort();
    }
    if (descriptor >= 0) {
        counters[descriptor] = (counter){
            .large = large,
            .silent = event_of(attributes) &
                      (self->silent_events | (gettid() == getpid() ? self->shared_events : 0)),
            .starved = ++counters_in_use > self->counters && self->counters > 0,
            .was_pinned = is_pinned()};
    }
    return descriptor;
}

/* Like syscall() itself, it passes on six arguments, however many it was given. */
__attribute__((no_sanitize("address"))) long __wrap_syscall(long number, ...) {
    va_list list;
    va_start(list, number);
    void *first = va_arg(list, void *);
    long rest[5];
    for (size_t i = 0; i < 5; i++) {
        rest[i] = va_arg(list, long);
    }
    va_end(list);
    const struct perf_event_attr *attributes = first;
    if (number == SYS_perf_event_open && attributes->type != PERF_TYPE_SOFTWARE) {
        return open_counter(attributes, (unsigned long)rest[3]);
    }
    return __real_syscall(number, first, rest[0], rest[1], rest[2], rest[3], rest[4]);
}

static counter *counter_of(int descriptor) {
    bool known =
        descriptor >= 0 && descriptor < MOST_DESCRIPTORS && atomic_load(&is_open[descriptor]);
    return known ? &counters[descriptor] : NULL;
}

ssize_t __wrap_read(int descriptor, void *buffer, size_t size) {
    counter *self = counter_of(descriptor);
    if (!self) {
        return __real_read(descriptor, buffer, size);
    }
    bool on_large = !played()->small_core_events || (self->was_pinned && is_pinned());
    bool ran = on_large == self->large;
    self->was_pinned = is_pinned();
    self->reading[0] += ran && !self->silent ? LAP_COUNT : 0;
    self->reading[1] += LAP_NS;
    self->reading[2] += ran ? LAP_NS : 0;
    memcpy(buffer, self->reading, sizeof self->reading);
    return self->starved ? 0 : sizeof self->reading;
}

int __wrap_close(int descriptor) {
    if (counter_of(descriptor)) {
        atomic_store(&is_open[descriptor], false);
        counters_in_use--;
    }
    return __real_close(descriptor);
}

pmu_facts __wrap_pmu_read(const char *root) {
    (void)root;
    return (pmu_facts){.count = played()->small_core_events ? 2 : 1,
                       .types = {LARGE_PMU, SMALL_PMU},
                       .paranoid = PMU_PARANOID_OWN_THREADS,
                       .watchdog = played()->watchdog,
                       .vendor = played()->vendor};
}

/* The machine's presets all count the fixture's items. */
int __wrap_PAPI_event_name_to_code(const char *name, int *code) {
    const char *presets = played()->presets;
    return presets && strstr(presets, name)
               ? __real_PAPI_event_name_to_code("sde:::fixture::ITEMS", code)
               : PAPI_ENOEVNT;
}
/* NOLINTEND(*-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
