#include "instrument/inprocess/counters/pmu.h"

#include <errno.h>
#include <glob.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool read_number(const char *folder, const char *name, long *value) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file) {
        return false;
    }
    char line[32];
    char *end = line;
    if (fgets(line, sizeof line, file)) {
        *value = strtol(line, &end, 10);
    }
    fclose(file);
    return end != line;
}

static cpu_vendor read_vendor(const char *root) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/proc/cpuinfo", root);
    FILE *file = fopen(path, "re");
    if (!file) {
        return VENDOR_UNKNOWN;
    }
    /* The first CPU's entry ends at an empty line. */
    cpu_vendor vendor = VENDOR_UNKNOWN;
    for (char line[1024]; !vendor && fgets(line, sizeof line, file) && line[0] != '\n';) {
        vendor = strstr(line, "GenuineIntel")                                   ? VENDOR_INTEL
                 : strstr(line, "AuthenticAMD") || strstr(line, "HygonGenuine") ? VENDOR_AMD
                 : strstr(line, "CPU implementer")                              ? VENDOR_ARM
                                                                                : VENDOR_UNKNOWN;
    }
    fclose(file);
    return vendor;
}

pmu_facts pmu_read(const char *root) {
    pmu_facts facts = {.paranoid = PMU_PARANOID_UNKNOWN, .vendor = read_vendor(root)};
    long value = 0;
    facts.watchdog = read_number(root, "proc/sys/kernel/nmi_watchdog", &value) && value != 0;
    if (read_number(root, "proc/sys/kernel/perf_event_paranoid", &value)) {
        facts.paranoid = (int)value;
    }
    /* A core's PMU is named "cpu", or else lists the cores that it serves. */
    char pattern[PATH_MAX];
    snprintf(pattern, sizeof pattern, "%s/sys/bus/event_source/devices/{cpu/type,*/cpus}", root);
    glob_t found = {0};
    if (glob(pattern, GLOB_BRACE, NULL, &found) == 0) {
        for (size_t i = 0; i < found.gl_pathc && facts.count < PMU_MAX; i++) {
            if (read_number(dirname(found.gl_pathv[i]), "type", &value) &&
                (facts.count == 0 || facts.types[0] != (uint32_t)value)) {
                facts.types[facts.count++] = (uint32_t)value;
            }
        }
    }
    globfree(&found);
    return facts;
}

void pmu_explain(const pmu_facts *facts, bool hardware, int error, problem *why) {
    bool refused = error == EACCES || error == EPERM;
    if (hardware && facts->count == 0) {
        problem_describe(why, "this machine exposes no PMU, like most virtual machines; use bare "
                              "metal or a virtual PMU, or go by the cache model, which needs none");
    } else if (refused && facts->paranoid > PMU_PARANOID_OWN_THREADS) {
        problem_describe(why,
                         "kernel.perf_event_paranoid is %d, which forbids counting; run `sudo "
                         "sysctl kernel.perf_event_paranoid=%d`",
                         facts->paranoid, PMU_PARANOID_OWN_THREADS);
    } else if (refused || error == ENOSYS) {
        problem_describe(why, "the kernel or a sandbox refuses perf_event_open; in a container, "
                              "allow that call (Docker: --cap-add PERFMON)");
    } else if (error == EMFILE || error == ENFILE) {
        problem_describe(why, "too many files are open; raise `ulimit -n`, or name fewer events");
    } else if (error == ENOENT || error == EOPNOTSUPP || error == EINVAL || error == ENODEV) {
        problem_describe(why, "the kernel has no such event for this CPU; name another");
    } else {
        problem_describe(why, "perf_event_open failed: %s", strerror(error));
    }
}

void pmu_explain_full(const pmu_facts *facts, problem *why) {
    problem_describe(why, "the CPU has no counter left for it%s",
                     facts->watchdog
                         ? ", and the NMI watchdog holds one; free that with `sudo sysctl "
                           "kernel.nmi_watchdog=0`, or name fewer events"
                         : "; name fewer events, or stop other profilers");
}
