#include "instrument/output/run/prediction.h"

#include "instrument/analysis/scaling/projection.h"
#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"
#include "instrument/base/sentence.h"
#include "instrument/output/format/table.h"
#include "instrument/output/run/analysis_json.h"
#include "instrument/output/wording/wording.h"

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

/* Without a point, the headings. */
static void add_misses(table *sheet, const forecast *self, const prediction *point) {
    for (cache_level level = 0; level < CACHE_LEVELS; level++) {
        if (why_no_misses(self, level) == NULL) {
            table_text(sheet, point ? number_grouped((double)point->misses.level[level]).text
                                    : level_headings[level]);
        }
        if (why_no_misses(self, level) == NULL && level == CACHE_PAPER) {
            table_text(sheet,
                       point ? number_grouped(projection_extra_misses(point)).text : "extra");
        }
    }
    table_end_row(sheet);
}

/* Returns the first point of the next policy. */
static const prediction *write_policy(FILE *out, const forecast *self, const prediction *first) {
    fprintf(out, "\n%s, simulated\n", policy_name(first->policy));
    table sheet = {out, TABLE_TEXT, "r", .headings = 1};
    table_print(&sheet, "workers\ttime\tspeed-up\tsteals\tdeviations");
    add_misses(&sheet, self, NULL);
    bool timed = why_no_times(self) == NULL;
    const prediction *point = first;
    for (; point < self->points + self->count && point->policy == first->policy; point++) {
        table_print(&sheet, "%u\t%s\t%s\t%s\t%s", point->workers,
                    timed ? number_duration((double)point->time_ns / 1e9).text : "n/a",
                    timed ? number_fixed(point->speedup, 2).text : "n/a",
                    number_grouped((double)point->steals).text,
                    number_grouped((double)point->deviations).text);
        add_misses(&sheet, self, point);
    }
    table_close(&sheet);
    return point;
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
    if (self->recorded->graph.outside_touches > 0) {
        sentence_add(&note, " " WORDING_OUTSIDE,
                     number_grouped(self->recorded->graph.outside_touches).text);
    }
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
    for (const prediction *next = self->points; next < self->points + self->count;) {
        next = write_policy(out, self, next);
    }
    write_notes(out, self);
}

/* ---- JSON ---- */

static json_t *level_json(const forecast *self, const prediction *point, cache_level level) {
    return json_unless(why_no_misses(self, level),
                       cache_level_json(self->geometry->level[level], point->misses.level[level],
                                        point->sequential_misses.level[level], NULL));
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
        "work_ns", json_unless(no_times, json_count(point->work_ns)),
        "time_ns", json_unless(no_times, json_count(point->time_ns)),
        "speedup", json_unless(no_times, json_figure(point->speedup)),
        "model_misses", json_unless(no_misses, json_count(point->misses.level[CACHE_PAPER])),
        "model_misses_sequential",
            json_unless(no_misses, json_count(point->sequential_misses.level[CACHE_PAPER])),
        "model_extra_misses",
            json_unless(no_misses, json_integer(prediction_extra_misses(point, CACHE_PAPER))),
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
    return json_pack("{ss so so so so so so so so}",
        "source", "simulated",
        "command", json_text(self->recorded->command),
        "strands", json_count(self->recorded->graph.strand_count),
        "outside_touches", json_count(self->recorded->graph.outside_touches),
        "seed", json_count(self->settings->seed),
        "steal_cost_ns", json_count(self->settings->steal_ns),
        "cache_lines", json_count(cache_shape_lines(self->geometry->level[CACHE_PAPER])),
        "points", points,
        "absent", absent_json(self));
    /* clang-format on */
}
