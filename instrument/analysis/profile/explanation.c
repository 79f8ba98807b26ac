#include "instrument/analysis/profile/explanation.h"

#include <math.h>
#include <stdlib.h>

void line_time_add(line_time *sum, const line_time *line) {
    sum->one += line->one;
    sum->wide += line->wide;
    sum->runtime += line->runtime;
    sum->forking += line->forking;
    sum->blocked += line->blocked;
    sum->idle += line->idle;
    sum->idle_runtime += line->idle_runtime;
    sum->idle_blocked += line->idle_blocked;
    sum->variance += line->variance;
    sum->work_share += line->work_share;
    sum->span_share += line->span_share;
    /* The noise is that of the difference, so a large slow-down is known from few samples. */
    bool known = sum->one > 0 && fmax(sum->one, sum->wide) > 4 * sqrt(sum->variance);
    sum->slowdown = known ? sum->wide / sum->one : NAN;
}

const line_time *explanation_line(const explanation *self, const site_name *site) {
    for (size_t i = 0; i < self->line_count; i++) {
        if (site_same_line(self->lines[i].site, site)) {
            return &self->lines[i];
        }
    }
    return NULL;
}

line_time explanation_function(const explanation *self, const site_name *site) {
    line_time sum = {.slowdown = NAN};
    for (size_t i = 0; i < self->line_count; i++) {
        const line_time *line = &self->lines[i];
        if (site_same_function(line->site, site)) {
            sum.site = sum.site ? sum.site : line->site;
            line_time_add(&sum, line);
        }
    }
    return sum;
}

void explanation_free(explanation *self) {
    for (size_t i = 0; i < self->line_count; i++) {
        free(self->lines[i].site);
    }
    for (size_t i = 0; i < self->fork_site_count; i++) {
        free(self->fork_sites[i].site);
    }
    free(self->lines);
    free(self->fork_sites);
    *self = (explanation){0};
}
