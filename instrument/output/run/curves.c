#include "instrument/output/run/curves.h"

#include "instrument/base/policy.h"
#include "instrument/output/format/chart.h"
#include "instrument/output/format/page.h"

#include <math.h>

enum { SERIES = 2 * POLICIES, WIDE_RANGE = 30 };

typedef struct {
    size_t count;
    chart_series series[SERIES];
    char names[SERIES][64];
    chart_point points[SERIES][WSF_MAX_WORKERS];
} plot;

static double simulated_value(const prediction *point, curve_kind kind) {
    return kind == CURVE_SPEEDUP      ? point->speedup
           : kind == CURVE_DEVIATIONS ? (double)point->deviations
           : kind == CURVE_MODEL      ? projection_extra_misses(point)
                                      : NAN;
}

static void add_point(plot *self, uint32_t workers, double value) {
    if (isfinite(value)) {
        self->points[self->count][self->series[self->count].count++] =
            (chart_point){workers, value};
    }
}

static void add_series(plot *self, const curves *data, curve_kind kind, unsigned side,
                       bool simulated) {
    snprintf(self->names[self->count], sizeof self->names[0], "%s, %s",
             policy_name(policy_at(side)),
             simulated             ? "simulated"
             : kind == CURVE_MODEL ? "model of a real run"
                                   : "measured");
    self->series[self->count] = (chart_series){.name = self->names[self->count],
                                               .style = side,
                                               .hollow = simulated,
                                               .points = self->points[self->count]};
    const projection *model = kind == CURVE_MODEL ? data->with_accesses : data->simulated;
    for (size_t i = 0; simulated && i < model[side].count; i++) {
        add_point(self, model[side].points[i].workers,
                  simulated_value(&model[side].points[i], kind));
    }
    for (size_t i = 0; !simulated && i < data->count; i++) {
        if (data->measured[i].policy == policy_at(side)) {
            add_point(self, data->measured[i].workers, data->measured[i].values[kind]);
        }
    }
    self->count += self->series[self->count].count > 0;
}

/* On a linear axis, the simulated points would flatten the measured ones. One worker's zero is
 * zero by definition, so it alone may drop out. */
static bool needs_log_axis(const plot *self) {
    double least = INFINITY;
    double most = 0;
    for (size_t series = 0; series < self->count; series++) {
        for (size_t i = 0; i < self->series[series].count; i++) {
            chart_point point = self->points[series][i];
            least = point.x > 1 ? fmin(least, point.y) : least;
            most = fmax(most, point.y);
        }
    }
    return least > 0 && most > WIDE_RANGE * least;
}

static void write_chart(FILE *out, const curves *data, curve_kind kind) {
    static const char *const titles[CURVES] = {"Speed-up", "Deviations", "Extra misses (model)"};
    static const char *const units[CURVES] = {"times one worker", "strands", "cache lines",
                                              "events"};
    plot self = {0};
    for (unsigned series = 0; series < SERIES; series++) {
        add_series(&self, data, kind, series % POLICIES, series >= POLICIES);
    }
    unsigned log_base = kind == CURVE_SPEEDUP ? 2 : needs_log_axis(&self) ? 10 : 0;
    if (self.count > 0) {
        chart_write(out, &(chart){.title = titles[kind] ? titles[kind] : data->counter,
                                  .x = {"workers", 2},
                                  .y = {units[kind], log_base},
                                  .series = self.series,
                                  .count = self.count});
    }
}

void curves_write(FILE *out, const curves *self) {
    page_heading(out, "With more workers");
    fputs("<div class=\"charts\">\n", out);
    for (curve_kind kind = 0; kind < CURVES; kind++) {
        write_chart(out, self, kind);
    }
    fputs("</div>\n", out);
    if (self->simulated->count > 0) {
        page_aside(out, "Hollow points on dashed lines are simulated: the recorded DAG on a model "
                        "of the scheduler, with the recorded strand times and no limit on memory "
                        "bandwidth. Filled points come from real runs.");
    }
}
