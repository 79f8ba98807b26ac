/* The sampled misses of the ordinary build, by line and by fork site. */
#include "instrument/base/io/text.h"
#include "instrument/output/comparison/parts.h"
#include "instrument/output/format/page.h"
#include "instrument/output/run/analysis_json.h"

#include <math.h>

enum { TEXT_ROWS = 3, HTML_ROWS = 8 };

/* `list` is the path of the row's list in the JSON. */
static void add_cell(table *sheet, const sentence *list, size_t row, const char *key,
                     figure_unit unit, double value, bool within_noise) {
    sentence path = *list;
    sentence_add(&path, "/%zu/%s", row, key);
    figure_cell cell = {.value = value, .within_noise = within_noise};
    table_put(sheet, (table_cell){figure_text(unit, cell).text, .path = path.text});
}

static void write_tables(FILE *out, table_format format, const sampled_misses *misses,
                         const char *under, size_t side) {
    size_t most = format == TABLE_HTML ? HTML_ROWS : TEXT_ROWS;
    sentence lines = {""};
    sentence forks = {""};
    sentence_add(&lines, "%ssampled_misses/policies/%zu/lines", under, side);
    sentence_add(&forks, "%ssampled_misses/policies/%zu/fork_sites", under, side);
    table sheet = {out, format, "rrrs", .headings = 1, .indent = 2};
    table_print(&sheet, "on 1 worker\ton %u\textra\tline\n", misses->workers);
    for (size_t i = 0; i < misses->line_count && i < most; i++) {
        const sampled_line *line = &misses->lines[i];
        add_cell(&sheet, &lines, i, "count_on_one", UNIT_COUNT, line->one, false);
        add_cell(&sheet, &lines, i, "count", UNIT_COUNT, line->wide, false);
        add_cell(&sheet, &lines, i, "extra", UNIT_EXTRA, line->wide - line->one,
                 line->wide != line->one && !sampled_line_differs(line));
        table_text(&sheet, line->site->label);
        table_end_row(&sheet);
    }
    table_close(&sheet);
    sheet = (table){out, format, "rrrs", .headings = 1, .indent = 2};
    for (size_t i = 0; i < misses->fork_count && i < most; i++) {
        const sampled_fork *fork = &misses->forks[i];
        if (i == 0) {
            table_print(&sheet, "steals\tdeviations\textra\tfork site\n");
        }
        add_cell(&sheet, &forks, i, "steals", UNIT_COUNT, (double)fork->steals, false);
        add_cell(&sheet, &forks, i, "deviations", UNIT_COUNT, (double)fork->deviations, false);
        add_cell(&sheet, &forks, i, "extra", UNIT_EXTRA, fork->extra,
                 fork->extra != 0 && !sampled_line_differs(&misses->total));
        table_text(&sheet, fork->site->label);
        table_end_row(&sheet);
    }
    table_close(&sheet);
}

void sampled_write(FILE *out, table_format format, const comparison *result, const char *under) {
    const counter_event *event = &result->sampled_event;
    for (size_t side = 0; side < POLICIES; side++) {
        const sampled_misses *misses = &result->sampled[side];
        if (misses->line_count == 0) {
            continue;
        }
        sentence title =
            sentence_of("%s under %s, estimated from %s samples (perf_event%s%s)", event->name,
                        policy_name(policy_at(side)), number_grouped((double)misses->samples).text,
                        event->note[0] ? "; " : "", event->note);
        if (format == TABLE_HTML) {
            page_heading(out, title.text);
        } else {
            fputc('\n', out);
            text_write_wrapped(out, title.text, 0);
        }
        write_tables(out, format, misses, under, side);
    }
}

static json_t *counts_json(const sampled_line *line) {
    return json_pack("{so so so so}", "count_on_one", json_figure(line->one), "count",
                     json_figure(line->wide), "extra", json_figure(line->wide - line->one),
                     "extra_error", json_figure(round(sqrt(line->variance))));
}

static json_t *forks_json(json_t *object, const sampled_misses *misses) {
    bool known = !misses->no_forks.text[0];
    json_t *forks = known ? json_array() : json_null();
    for (size_t i = 0; known && i < misses->fork_count; i++) {
        const sampled_fork *fork = &misses->forks[i];
        forks = json_appended(forks, json_pack("{so so so so}", "site", site_name_json(fork->site),
                                               "steals", json_count(fork->steals), "deviations",
                                               json_count(fork->deviations), "extra",
                                               json_figure(fork->extra)));
    }
    const double *after = misses->after;
    object = json_with(object, "fork_sites", forks);
    object = json_with(object, "unattributed", json_figure(known ? misses->unattributed : NAN));
    return json_with(object, "extra_after",
                     known ? json_pack("{so so so so}", "stolen",
                                       json_figure(after[DEVIATION_STOLEN]), "touches",
                                       json_figure(after[DEVIATION_TOUCH]), "other",
                                       json_figure(after[DEVIATION_OTHER]), "none",
                                       json_figure(after[DEVIATION_NONE]))
                           : json_null());
}

static json_t *policy_json(const sampled_misses *misses, size_t side) {
    const problem *lack = misses->workers ? &misses->no_forks : &misses->absent;
    json_t *object = json_pack("{ss so}", "policy", policy_name(policy_at(side)), "reason",
                               json_text(lack->text[0] ? lack->text : NULL));
    if (misses->workers == 0) {
        return json_with(object, "total", json_null());
    }
    json_t *lines = json_array();
    for (size_t i = 0; i < misses->line_count; i++) {
        const sampled_line *line = &misses->lines[i];
        lines =
            json_appended(lines, json_with(counts_json(line), "site", site_name_json(line->site)));
    }
    object = json_with(object, "total", counts_json(&misses->total));
    object = json_with(object, "workers", json_count(misses->workers));
    object = json_with(object, "samples", json_count(misses->samples));
    object = json_with(object, "in_wsf", json_figure(misses->in_wsf));
    return forks_json(json_with(object, "lines", lines), misses);
}

json_t *sampled_json(const comparison *result) {
    json_t *policies = json_array();
    for (size_t side = 0; side < POLICIES; side++) {
        policies = json_appended(policies, policy_json(&result->sampled[side], side));
    }
    const char *event = result->sampled_event.name;
    return json_pack("{so ss so}", "event", json_text(event[0] ? event : NULL), "source",
                     event_source_name(SOURCE_KERNEL), "policies", policies);
}
