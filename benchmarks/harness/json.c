#include "benchmarks/harness/render.h"

#include <math.h>

#include "instrument/base/io/json.h"

static json_t *number(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *text(const char *value) {
    return json_text(value && *value ? value : NULL);
}

static json_t *trial_json(const trial *of) {
    static const char *const modes[] = {"plain", "two-cpus", "recorded", "released", "analyze"};
    json_t *samples = json_array();
    for (int i = 0; i < of->count; i++) {
        json_array_append_new(samples, number(of->samples[SECONDS][i]));
    }
    estimate time = estimate_of(of, SECONDS);
    return json_pack("{ss ss si ss ss so so so so so so}", "workload", of->key.load->title,
                     "runner", runner_name(of->key.who), "workers", of->key.workers, "mode",
                     modes[of->key.mode], "status", status_name(of->status), "reason",
                     text(of->reason), "answer", text(of->answer), "median_seconds",
                     number(time.median), "spread", number(time.spread), "peak_bytes",
                     number(estimate_of(of, PEAK_BYTES).median), "seconds", samples);
}

static json_t *figure_json(const figure *of) {
    quantity found = of->measured;
    json_t *goal = of->goal.holds == NO_TARGET
                       ? json_null()
                       : json_pack("{ss sf}", "relation", relation_name(of->goal.holds), "bound",
                                   of->goal.bound);
    return json_pack("{ss ss so ss so so so so}", "row", of->row, "case", of->label, "value",
                     number(found.value), "unit", found.unit + (*found.unit == ' '), "noise",
                     number(found.noise), "reason", text(found.reason), "target", goal, "result",
                     text(verdict(of)));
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
