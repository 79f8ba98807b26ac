#include "instrument/base/io/text.h"
#include "instrument/output/comparison/parts.h"
#include "instrument/output/format/page.h"
#include "instrument/output/run/curves.h"
#include "instrument/output/run/sections.h"

#include <math.h>

enum { SITES_SHOWN = 10 };

static void write_table(FILE *out, const comparison_view *view, const char *title,
                        const char *under) {
    page_heading(out, title);
    if (view->result->count / POLICIES > 2) {
        page_element(out, "p class=\"aside narrow\"", "Scroll sideways for fewer workers.");
    }
    table sheet = {out, TABLE_HTML, "lr", .headings = 2, .style = "sides"};
    side_by_side_headings(&sheet, view->result, 0, view->result->count);
    side_by_side_rows(&sheet, view, true, 0, view->result->count, under);
    side_by_side_rows(&sheet, view, false, 0, view->result->count, under);
    table_close(&sheet);
    fprintf(out,
            "<ul class=\"aside\"><li>%s. Spread is half the interquartile range. A deviation is a "
            "strand run out of the one-worker order. Extra is over the same policy on one "
            "worker.</li>\n",
            view->found.method.text);
    for (size_t i = 0; i < view->found.note_count; i++) {
        page_element(out, "li", view->found.notes[i].text);
    }
    fputs("</ul>\n", out);
}

/* The first event with a row of extra counts, or null. */
static const figure_row *charted_counter(const figure_table *figures) {
    for (const figure_row *row = figures->rows; row < figures->rows + figures->count; row++) {
        if (row->event != FIGURE_NO_EVENT && row->unit == UNIT_COUNT && row[1].shown) {
            return row;
        }
    }
    return NULL;
}

static void write_curves(FILE *out, const comparison_view *view) {
    const comparison *result = view->result;
    const figure_table *figures = &view->figures;
    const figure_row *counter = charted_counter(figures);
    curve_point points[POLICIES * WSF_MAX_WORKERS];
    for (size_t i = 0; i < result->count; i++) {
        points[i] = (curve_point){result->configurations[i].policy,
                                  (uint32_t)result->configurations[i].workers,
                                  {figures->rows[ROW_SPEEDUP].cells[i].value,
                                   figures->rows[ROW_DEVIATIONS].cells[i].value,
                                   figures->model_extra->cells[i].value,
                                   counter ? counter[1].cells[i].value : NAN}};
    }
    sentence title = sentence_of("Extra %s", counter ? counter->label : "");
    curves_write(
        out, &(curves){points, result->count, title.text, result->simulated,
                       result->asked.model_program ? result->simulated_model : result->simulated});
}

static void write_timelines(FILE *out, const configuration widest[POLICIES]) {
    uint64_t scale_ns = 0;
    for (size_t side = 0; side < POLICIES; side++) {
        const recording *kept = widest[side].plain.kept;
        scale_ns =
            kept && kept->activity.length_ns > scale_ns ? kept->activity.length_ns : scale_ns;
    }
    if (scale_ns == 0) {
        return;
    }
    page_heading(out, "Timelines of the recorded runs");
    section_timeline_key(out);
    page_aside(out, "Both have one scale. Recording slows a run, so the table has the true times.");
    for (size_t side = 0; side < POLICIES; side++) {
        if (widest[side].plain.kept) {
            section_timeline(out, wsf_policy_name(widest[side].policy),
                             &widest[side].plain.kept->activity, scale_ns);
        }
    }
}

static void write_sites(FILE *out, const comparison *result, const char *under) {
    const configuration *widest = comparison_widest(result);
    if (comparison_blamed(widest)) {
        page_heading(out, "Fork sites");
        profile_write_fork_sites(out, TABLE_HTML, &result->explained, SITES_SHOWN, under);
    }
    for (const configuration *setting = widest; setting < widest + POLICIES; setting++) {
        const recording *source = comparison_blamed(setting);
        sentence title = {""};
        sentence path = {""};
        sentence_add(&title, "What steals cost under %s on %d worker%s%s",
                     wsf_policy_name(setting->policy), setting->workers,
                     text_plural((unsigned)setting->workers),
                     setting->model.kept ? ", in the model program" : "");
        sentence_add(&path, "%sresults/%td/%s/", under, setting - result->configurations,
                     setting->model.kept ? "model_recording" : "recording");
        if (source) {
            page_element(out, "h3", title.text);
            section_sites(out, &source->figures, path.text);
        }
    }
}

static void write_misses(FILE *out, const comparison *result, const char *under) {
    const configuration *widest = comparison_widest(result);
    const recording *source = comparison_model(result, widest)->kept;
    sentence path = sentence_of("%sresults/%td/%s/", under, widest - result->configurations,
                                result->asked.model_program ? "model_recording" : "recording");
    if (source) {
        section_misses(out, TABLE_HTML, &source->figures, path.text, SECTION_ROWS);
    }
}

static void write_structure(FILE *out, const comparison_view *view) {
    const recording *other = comparison_widest(view->result)[1].plain.kept;
    if (view->found.shape) {
        const analysis *both[POLICIES] = {view->found.shape, other ? &other->figures : NULL};
        section_structure(out, both, other ? POLICIES : 1);
    }
}

void render_html(FILE *out, const comparison_view *view) {
    const comparison *result = view->result;
    const recording *modelled = comparison_model(result, result->configurations)->kept;
    const char *under = view->before ? "after/" : "";
    if (view->before) {
        sentence both = sentence_of("%.500s ::: %.500s", view->before->result->command_line,
                                    result->command_line);
        page_open(out, "wsf compare", both.text, conclusion_on_change(view->changes).text);
    } else {
        page_open(out, "wsf compare", result->command_line, view->found.wording.text);
    }
    for (size_t side = 1; view->before && side < POLICIES; side++) {
        page_element(out, "p", conclusion_on_change(&view->changes[side]).text);
    }
    findings_write_html(out, view);
    profile_write_accounts(out, view);
    if (view->before) {
        write_table(out, view->before, "Before the change", "before/");
        write_table(out, view, "After the change", under);
        page_aside(out, "All that follows is of the program after the change.");
    } else {
        write_table(out, view, "The policies side by side", under);
    }
    profile_write_lines(out, &result->explained, under);
    sampled_write(out, TABLE_HTML, result, under);
    write_misses(out, result, under);
    write_curves(out, view);
    write_timelines(out, comparison_widest(result));
    write_sites(out, result, under);
    write_structure(out, view);
    section_setting(out, result->command_line, "Machine", &result->machine,
                    modelled && modelled->figures.has_misses ? &modelled->figures : NULL);
    page_close(out);
}
