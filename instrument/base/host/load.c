#include "instrument/base/host/load.h"

#include "instrument/base/clock.h"

#include <ctype.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* The columns of a CPU's line in /proc/stat. */
enum { USER, NICE, SYSTEM, IDLE, IOWAIT, IRQ, SOFTIRQ, STEAL, COLUMNS };

static double cpu_seconds(int who) {
    struct rusage usage = {0};
    getrusage(who, &usage);
    return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

static void add_cpu(char *line, const cpu_set_t *allowed, double ticks[COLUMNS]) {
    char *next = line + strlen("cpu");
    if (isdigit((unsigned char)*next) && CPU_ISSET(strtoul(next, &next, 10), allowed)) {
        for (int column = 0; column < COLUMNS; column++) {
            ticks[column] += strtod(next, &next);
        }
    }
}

load_reading load_read(void) {
    load_reading now = {clock_seconds(), cpu_seconds(RUSAGE_SELF) + cpu_seconds(RUSAGE_CHILDREN),
                        NAN, NAN};
    cpu_set_t allowed;
    FILE *file =
        sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? fopen("/proc/stat", "re") : NULL;
    if (!file) {
        return now;
    }
    double ticks[COLUMNS] = {0};
    for (char line[512];
         fgets(line, sizeof line, file) && strncmp(line, "cpu", strlen("cpu")) == 0;) {
        add_cpu(line, &allowed, ticks);
    }
    fclose(file);
    double a_second = (double)sysconf(_SC_CLK_TCK);
    now.busy = (ticks[USER] + ticks[NICE] + ticks[SYSTEM] + ticks[IRQ] + ticks[SOFTIRQ]) / a_second;
    now.stolen = ticks[STEAL] / a_second;
    return now;
}

machine_load load_since(load_reading start) {
    load_reading now = load_read();
    double seconds = now.clock - start.clock;
    double own = now.own - start.own;
    double others = now.busy - start.busy - own;
    return (machine_load){own / seconds, others < 0 ? 0 : others / seconds,
                          (now.stolen - start.stolen) / seconds};
}
