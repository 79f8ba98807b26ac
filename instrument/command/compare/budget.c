#include "instrument/command/compare/budget.h"

#include "instrument/base/clock.h"
#include "instrument/base/io/number.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

void budget_begin(comparison *self) {
    double timed = 0;
    for (size_t i = 0; i < self->count; i++) {
        timed += self->configurations[i].process_seconds * (double)(self->asked.runs + 1);
    }
    self->budget_seconds =
        self->asked.budget > 0 ? self->asked.budget : fmax(BUDGET_LEAST_SECONDS, timed);
    self->budget_began = clock_seconds();
}

/* In a container, the root of the cgroup tree is the container's own. */
static double memory_bytes(void) {
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    FILE *file = fopen("/sys/fs/cgroup/memory.max", "re");
    char line[32];
    uint64_t limit = 0;
    if (file && fgets(line, sizeof line, file) && number_parse(line, &limit)) {
        bytes = fmin(bytes, (double)limit);
    }
    if (file) {
        fclose(file);
    }
    return bytes;
}

bool budget_allows(const comparison *self, const char *what, double seconds, double bytes,
                   problem *why) {
    if (isinf(self->budget_seconds)) {
        return true;
    }
    double memory = memory_bytes();
    if (bytes > memory / 2) {
        return problem_set(why,
                           "%s would need about %s, over half of this machine's %s; use a smaller "
                           "input, or force it with --budget none",
                           what, number_bytes((uint64_t)bytes).text,
                           number_bytes((uint64_t)memory).text);
    }
    double left = fmax(0, self->budget_began + self->budget_seconds - clock_seconds());
    return !(seconds > left) ||
           problem_set(why,
                       "%s would take about %s, with %s left of a budget of %s; use a smaller "
                       "input, or force it with --budget none",
                       what, number_duration(seconds).text,
                       left > 0 ? number_duration(left).text : "nothing",
                       number_duration(self->budget_seconds).text);
}
