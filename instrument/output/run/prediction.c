#include "instrument/output/run/prediction.h"

#include "instrument/analysis/schedule/wording.h"
#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"
#include "instrument/base/sentence.h"
#include "instrument/trace/dag/accesses.h"

#include <inttypes.h>

#define NO_ACCESSES                                                                                \
    "the trace holds no accesses; build the program with `wsf cc`, or call wsf_access"

/* Each of these is null if the figure can be had. */
static const char *why_no_times(const forecast *self) {
    return self->recorded->graph.duration == NULL ? WORDING_NO_TIMES : NULL;
}

static const char *why_no_misses(const forecast *self, cache_level level) {
    if (self->recorded->graph.accesses == NULL) {
        return NO_ACCESSES;
    }
    return self->geometry->level[level].ways == 0 ? CACHE_NOT_MODELLED : NULL;
}

/* ---- Text ---- */

static const char *const level_headings[CACHE_LEVELS] = {"model misses", "L1 misses", "L2 misses"};

static void write_heading(FILE *out, const forecast *self, wsf_policy policy) {
    fprintf(out, "\n%s, simulated\n%7s %9s %9s %10s %11s", policy_name(policy), "workers", "time",
            "speed-up", "steals", "deviations");
    for (cache_level level = 0; level < CACHE_LEVELS; level++) {
        if (why_no_misses(self, level) == NULL) {
            fprintf(out, " %12s", level_headings[level]);
        }
        if (why_no_misses(self, level) == NULL && level == CACHE_PAPER) {
            fprintf(out, " %12s", "extra");
        }
    }
    fputc('\n', out);
}

static void write_point(FILE *out, const forecast *self, const prediction *point) {
    bool timed = why_no_times(self) == NULL;
    fprintf(out, "%7u %9s %9s %10s %11s", point->workers,
            timed ? number_duration((double)point->time_ns / 1e9).text : "n/a",
            timed ? number_fixed(point->speedup, 2).text : "n/a",
            number_grouped((double)point->steals).text,
            number_grouped((double)point->deviations).text);
    for (cache_level level = 0; level < CACHE_LEVELS; level++) {
        if (why_no_misses(self, level) == NULL) {
            fprintf(out, " %12s", number_grouped((double)point->misses.level[level]).text);
        }
        if (why_no_misses(self, level) == NULL && level == CACHE_PAPER) {
            fprintf(out, " %12s",
                    number_grouped((double)prediction_extra_misses(point, level)).text);
        }
    }
    fputc('\n', out);
}

static void write_notes(FILE *out, const forecast *self) {
    sentence note = {""};
    fputc('\n', out);
    if (why_no_times(self) != NULL) {
        text_write_wrapped(out, "No time or speed-up: " WORDING_NO_TIMES ".", 0);
    }
    if (why_no_misses(self, CACHE_PAPER) != NULL) {
        sentence_add(&note, "No model misses: %s.", why_no_misses(self, CACHE_PAPER));
    } else {
        sentence_add(&note,
                     "Model misses are for a private cache of %" PRIu64 " lines a worker; "
                     "extra misses are those over one worker's under the same policy.",
                     cache_shape_lines(self->geometry->level[CACHE_PAPER]));
    }
    sentence_add(&note,
                 " Every figure is simulated, with seed %" PRIu64 " and %" PRIu64 " ns a steal. "
                 "Strands take their recorded times, whatever their misses and however many "
                 "workers share the memory.",
                 self->settings->seed, self->settings->steal_ns);
    text_write_wrapped(out, note.text, 0);
}

void forecast_write_text(FILE *out, const forecast *self) {
    const trace *recorded = self->recorded;
    fprintf(out, "Simulation of %s strand%s", number_grouped(recorded->graph.strand_count).text,
            text_plural(recorded->graph.strand_count));
    if (recorded->command != NULL && recorded->command[0] != '\0') {
        fputs(" from ", out);
        text_write_plain(out, recorded->command);
    }
    fputc('\n', out);
    for (size_t i = 0; i < self->count; i++) {
        if (i == 0 || self->points[i].policy != self->points[i - 1].policy) {
            write_heading(out, self, self->points[i].policy);
        }
        write_point(out, self, &self->points[i]);
    }
    write_notes(out, self);
}

/* ---- JSON ---- */

static json_t *unless(const char *reason, json_t *value) {
    if (reason == NULL) {
        return value;
    }
    json_decref(value);
    return json_null();
}

static json_t *level_json(const forecast *self, const prediction *point, cache_level level) {
    cache_shape shape = self->geometry->level[level];
    return unless(why_no_misses(self, level),
                  json_pack("{so so so so so}", "bytes",
                            json_count(cache_shape_lines(shape) * ACCESS_LINE_BYTES), "ways",
                            json_count(shape.ways), "misses",
                            json_count(point->misses.level[level]), "misses_sequential",
                            json_count(point->sequential_misses.level[level]), "extra_misses",
                            json_integer(prediction_extra_misses(point, level))));
}

static json_t *point_json(const forecast *self, const prediction *point) {
    const char *no_times = why_no_times(self);
    const char *no_misses = why_no_misses(self, CACHE_PAPER);
    /* clang-format off */
    return json_pack("{ss ss so so so so so so so so so so so}",
        "source", "simulated",
        "policy", policy_name(point->policy),
        "workers", json_count(point->workers),
        "steals", json_count(point->steals),
        "deviations", json_count(point->deviations),
        "work_ns", unless(no_times, json_count(point->work_ns)),
        "time_ns", unless(no_times, json_count(point->time_ns)),
        "speedup", unless(no_times, json_figure(point->speedup)),
        "model_misses", unless(no_misses, json_count(point->misses.level[CACHE_PAPER])),
        "model_misses_sequential",
            unless(no_misses, json_count(point->sequential_misses.level[CACHE_PAPER])),
        "model_extra_misses",
            unless(no_misses, json_integer(prediction_extra_misses(point, CACHE_PAPER))),
        "model_l1", level_json(self, point, CACHE_L1),
        "model_l2", level_json(self, point, CACHE_L2));
    /* clang-format on */
}

static json_t *absent_json(const forecast *self) {
    const char *no_times = why_no_times(self);
    const char *no_misses = why_no_misses(self, CACHE_PAPER);
    /* "s*" leaves out the key of a null string. */
    return json_pack("{ss* ss* ss* ss* ss* ss* ss* ss*}", "work_ns", no_times, "time_ns", no_times,
                     "speedup", no_times, "model_misses", no_misses, "model_misses_sequential",
                     no_misses, "model_extra_misses", no_misses, "model_l1",
                     why_no_misses(self, CACHE_L1), "model_l2", why_no_misses(self, CACHE_L2));
}

json_t *forecast_json(const forecast *self) {
    json_t *points = json_array();
    for (size_t i = 0; i < self->count; i++) {
        points = json_appended(points, point_json(self, &self->points[i]));
    }
    /* clang-format off */
    return json_pack("{ss so so so so so so so}",
        "source", "simulated",
        "command", json_text(self->recorded->command),
        "strands", json_count(self->recorded->graph.strand_count),
        "seed", json_count(self->settings->seed),
        "steal_cost_ns", json_count(self->settings->steal_ns),
        "cache_lines", json_count(cache_shape_lines(self->geometry->level[CACHE_PAPER])),
        "points", points,
        "absent", absent_json(self));
    /* clang-format on */
}
