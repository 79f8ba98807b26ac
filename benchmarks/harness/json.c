#include "benchmarks/harness/render.h"

#include <jansson.h>
#include <math.h>

static json_t *number(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

/* Null for no text, and for a child's message that is not UTF-8. */
static json_t *text(const char *value) {
    json_t *string = value && *value ? json_string(value) : NULL;
    return string ? string : json_null();
}

static json_t *trial_json(const trial *of) {
    static const char *const modes[] = {"plain", "two-cpus", "recorded", "analyze"};
    json_t *samples = json_array();
    for (int i = 0; i < of->count; i++) {
        json_array_append_new(samples, number(of->samples[i].seconds));
    }
    estimate time = ESTIMATE(of, seconds);
    return json_pack("{ss ss si ss ss so so so so so so}", "workload", of->key.load->title,
                     "runner", runners[of->key.who].name, "workers", of->key.workers, "mode",
                     modes[of->key.mode], "status", status_name(of->status), "reason",
                     text(of->reason), "answer", text(of->answer), "median_seconds",
                     number(time.median), "spread", number(time.spread), "peak_bytes",
                     number(ESTIMATE(of, peak_bytes).median), "seconds", samples);
}

static json_t *figure_json(const figure *of) {
    quantity measured = of->measured;
    json_t *goal = of->goal.holds == NO_TARGET
                       ? json_null()
                       : json_pack("{ss sf}", "relation", relation_name(of->goal.holds), "bound",
                                   of->goal.bound);
    return json_pack("{ss ss so ss so so so so}", "row", of->row, "case", of->label, "value",
                     number(measured.value), "unit", measured.unit + (*measured.unit == ' '),
                     "noise", number(measured.noise), "reason", text(measured.reason), "target",
                     goal, "result", text(verdict(of)));
}

bool write_json(const results *all, const char *path) {
    json_t *trials = json_array();
    for (size_t i = 0; i < all->trials->count; i++) {
        json_array_append_new(trials, trial_json(&all->trials->trials[i]));
    }
    json_t *figures = json_array();
    for (size_t i = 0; i < all->figures->count; i++) {
        json_array_append_new(figures, figure_json(&all->figures->figures[i]));
    }
    json_t *whole = json_pack("{so si so so so so}", "processor", text(all->processor), "cpus",
                              all->chosen->cpus, "system", text(all->system), "compiler",
                              text(all->compiler), "figures", figures, "trials", trials);
    bool written = json_dump_file(whole, path, JSON_INDENT(2) | JSON_REAL_PRECISION(9)) == 0;
    json_decref(whole);
    return written;
}
