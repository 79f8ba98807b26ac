#include "instrument/output/run/analysis_page.h"

#include "instrument/base/io/number.h"
#include "instrument/output/format/page.h"
#include "instrument/output/run/curves.h"
#include "instrument/output/run/sections.h"
#include "instrument/output/wording/wording.h"

#include <math.h>

/* One column of the table. */
typedef enum { SPEEDUP, STEALS, DEVIATIONS, MISSES, EXTRA_MISSES, FIGURES } figure;

typedef struct {
    double values[FIGURES];
} column;

static column recorded_column(const analysis_page *self) {
    const analysis *figures = self->figures;
    bool extra = figures->has_misses && figures->has_deviations;
    return (column){{self->activity.speedup, (double)figures->steals,
                     figures->has_deviations ? (double)figures->deviations.total : NAN,
                     figures->has_misses ? (double)figures->model.parallel.level[CACHE_PAPER] : NAN,
                     extra ? (double)figures->model.extra[CACHE_PAPER] : NAN}};
}

static column simulated_column(const prediction *point) {
    if (!point) {
        return (column){{NAN, NAN, NAN, NAN, NAN}};
    }
    return (column){{point->speedup, (double)point->steals, (double)point->deviations,
                     point->has_misses ? (double)point->misses.level[CACHE_PAPER] : NAN,
                     projection_extra_misses(point)}};
}

static sentence finding_of(const analysis *figures) {
    sentence words =
        sentence_of("%s %s under %s, ", figures->simulated ? "Simulated on" : "On",
                    number_of(figures->workers, "worker").text, policy_name(figures->policy));
    if (!figures->has_deviations) {
        return sentence_of("%sthe run made %s; its deviations are unknown.", words.text,
                           number_of(figures->steals, "steal").text);
    }
    sentence_add(&words, "%s led to %s from the sequential order",
                 number_of(figures->steals, "steal").text,
                 number_of(figures->deviations.total, "deviation").text);
    if (figures->has_misses) {
        sentence_add(&words, " and %s extra model misses",
                     number_grouped((double)figures->model.extra[CACHE_PAPER]).text);
    }
    if (figures->costs.site_count > 0) {
        sentence_add(&words, "; the costliest fork is in %.300s",
                     figures->names->sites[figures->costs.sites[0].site].label);
    }
    sentence_add(&words, ".");
    return words;
}

static void write_table(FILE *out, const analysis_page *self) {
    static const struct {
        const char *label, *key;
    } rows[FIGURES] = {{"speed-up (work over time)", NULL},
                       {"steals", "steals"},
                       {"deviations", "deviations"},
                       {"misses (model)", "model_misses"},
                       {"extra misses (model)", "model_extra_misses"}};
    const analysis *figures = self->figures;
    column columns[1 + POLICIES] = {recorded_column(self)};
    for (size_t side = 0; side < POLICIES; side++) {
        columns[1 + side] =
            simulated_column(projection_at(&self->simulated[side], figures->workers));
    }
    table sheet = {out, TABLE_HTML, "lr", .headings = 2};
    table_text(&sheet, NULL);
    table_put(&sheet,
              (table_cell){figures->simulated ? "this trace, simulated" : "recorded", .span = 1});
    table_put(&sheet, (table_cell){"simulated", .span = POLICIES});
    table_end_row(&sheet);
    table_print(&sheet, "%s\t%s", number_of(figures->workers, "worker").text,
                policy_name(figures->policy));
    for (size_t side = 0; side < POLICIES; side++) {
        table_text(&sheet, policy_name(policy_at(side)));
    }
    table_end_row(&sheet);
    for (figure row = 0; row < (figures->has_misses ? FIGURES : MISSES); row++) {
        table_text(&sheet, rows[row].label);
        for (size_t i = 0; i <= POLICIES; i++) {
            double value = columns[i].values[row];
            number_text text = row == SPEEDUP        ? number_fixed(value, 2)
                               : row == EXTRA_MISSES ? number_signed(value)
                                                     : number_grouped(value);
            table_put(&sheet, (table_cell){text.text, .path = i == 0 ? rows[row].key : NULL});
        }
        table_end_row(&sheet);
    }
    table_close(&sheet);
}

static void write_notes(FILE *out, const analysis_page *self) {
    const analysis *figures = self->figures;
    page_aside(out, figures->has_deviations
                        ? wording_order(figures)
                        : sentence_of("No deviations: %s.", figures->no_deviations.text).text);
    if (figures->outside_touches > 0) {
        page_aside(
            out, sentence_of(WORDING_OUTSIDE, number_grouped((double)figures->outside_touches).text)
                     .text);
    }
    if (!figures->has_misses) {
        page_aside(out, sentence_of("No model misses: %s.", figures->no_misses).text);
    }
    if (self->no_simulation.text[0]) {
        page_aside(out, sentence_of("No simulated points: %s.", self->no_simulation.text).text);
    }
}

void analysis_page_write(FILE *out, const analysis_page *self) {
    const analysis *figures = self->figures;
    page_open(out, "wsf analyze", self->command, finding_of(figures).text);
    page_heading(out, "The policies side by side");
    write_table(out, self);
    write_notes(out, self);

    column recorded = recorded_column(self);
    curve_point point = {figures->policy,
                         figures->workers,
                         {recorded.values[SPEEDUP], recorded.values[DEVIATIONS],
                          recorded.values[EXTRA_MISSES], NAN}};
    curves_write(out, &(curves){.measured = &point,
                                .count = figures->simulated ? 0 : 1,
                                .simulated = self->simulated,
                                .with_accesses = self->simulated});

    page_heading(out, figures->simulated ? "Timeline, simulated" : "Timeline");
    section_timeline_key(out);
    section_timeline(out, policy_name(figures->policy), &self->activity, self->activity.length_ns);
    page_heading(out, "Costliest fork sites");
    section_sites(out, figures, "");
    section_misses(out, TABLE_HTML, figures, "", SECTION_ROWS);
    section_structure(out, &figures, 1);
    section_setting(out, self->command, "Analyzed on", &self->machine,
                    figures->has_misses ? figures : NULL);
    page_close(out);
}
