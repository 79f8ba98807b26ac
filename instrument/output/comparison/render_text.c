#include "instrument/base/io/text.h"
#include "instrument/output/comparison/parts.h"
#include "instrument/output/run/sections.h"
#include "instrument/output/wording/wording.h"

#include <string.h>

enum { FILE_COLUMNS = 132, LABEL_LEAST = 20, CELL_GAP = 2, SITES_SHOWN = 3 };

static size_t wider(size_t width, size_t length) {
    return length > width ? length : width;
}

typedef struct {
    size_t label; /* the width of the first column */
    size_t cell;
    size_t step; /* the configurations in a block */
} layout;

/* Only the timed rows are measured, so that the others line up when they follow. */
static layout lay_out(const comparison_view *view, size_t columns) {
    layout fit = {LABEL_LEAST, strlen(policy_name(policy_at(0))), 0};
    for (size_t index = 0; index < view->figures.count; index++) {
        const figure_row *row = &view->figures.rows[index];
        for (size_t i = 0; row->shown && row->timed && i < view->result->count; i++) {
            fit.label = wider(fit.label, strlen(row->label) + (row->detail ? 2 : 0));
            fit.cell = wider(fit.cell, strlen(figure_text(row->unit, row->cells[i]).text));
        }
    }
    /* Two worker counts always stand together; a label that is in the way gets its own line. */
    columns = columns > 0 ? columns : FILE_COLUMNS;
    size_t group = 1 + POLICIES * (CELL_GAP + fit.cell);
    fit.label = fit.label + 2 * group > columns ? LABEL_LEAST : fit.label;
    size_t groups = wider(2, (wider(columns, fit.label) - fit.label) / group);
    fit.step =
        POLICIES * (groups < TABLE_COLUMNS / POLICIES ? groups : TABLE_COLUMNS / POLICIES - 1);
    return fit;
}

/* The later rows go on from the timed ones where nothing stands between them. */
static void write_table(FILE *out, const comparison_view *view, bool timed, bool alone,
                        size_t columns) {
    layout fit = lay_out(view, columns);
    size_t count = view->result->count;
    for (size_t first = 0; first < count; first += fit.step) {
        size_t end = first + fit.step < count ? first + fit.step : count;
        table sheet = {out, TABLE_TEXT, "lr", .widest_label = (int)fit.label,
                       .widths = {(int)fit.label}};
        for (size_t i = 0; i < end - first; i++) {
            sheet.widths[1 + i] = (int)fit.cell;
            sheet.starts_group[1 + i] = i % POLICIES == 0;
        }
        if (timed || !alone || count > fit.step) {
            fputs(first > 0 || alone ? "\n" : "", out);
            side_by_side_headings(&sheet, view->result, first, end);
        }
        side_by_side_rows(&sheet, view, timed, first, end, "");
        table_close(&sheet);
    }
}

static void write_tables(FILE *out, const comparison_view *view, bool timed, size_t columns) {
    const comparison_view *const both[] = {view->before, view};
    for (size_t i = 0; view->before && i < 2; i++) {
        fputs(i ? "\nAfter: " : "\nBefore: ", out);
        text_write_plain(out, both[i]->result->command_line);
        fputc('\n', out);
        write_table(out, both[i], timed, false, columns);
    }
    if (!view->before) {
        write_table(out, view, timed, true, columns);
    }
}

static void write_structure(FILE *out, const analysis *shape) {
    structure_class category = shape->shape.category;
    sentence line = sentence_of("%s; %s, %s, parallelism %s in time", wording_class(&shape->shape),
                                number_of(shape->forks, "fork").text,
                                number_of(shape->strands.work, "strand").text,
                                number_brief(shape->nanoseconds.parallelism).text);
    fputs("\nStructure: ", out);
    text_write_wrapped(out, line.text, strlen("Structure: "));
    const offense *found = &shape->shape.offenses[CLASS_SINGLE_TOUCH];
    if (category > CLASS_LOCAL_TOUCH && found->kind != OFFENSE_NONE) {
        fputs("  It is not single-touch: ", out);
        text_write_wrapped(out, wording_offense(found, shape->names).text,
                           strlen("  It is not single-touch: "));
    }
}

static void write_costs(FILE *out, const configuration *setting, bool only_with_misses) {
    const recording *source = comparison_blamed(setting);
    if (source && source->figures.costs.site_count > 0 &&
        (!only_with_misses || recording_has_extra_misses(source))) {
        fprintf(out, "\nCostliest fork sites, %s on %d workers%s\n", policy_name(setting->policy),
                setting->workers, setting->model.kept ? ", in the model program" : "");
        section_site_table(out, TABLE_TEXT, &source->figures, "", SITES_SHOWN);
    }
}

static void write_details(FILE *out, const comparison_view *view) {
    const comparison *result = view->result;
    if (view->found.shape) {
        write_structure(out, view->found.shape);
    }
    profile_write_fork_sites(out, TABLE_TEXT, &result->explained, SITES_SHOWN, "");
    for (size_t side = 0; side < POLICIES; side++) {
        write_costs(out, &comparison_widest(result)[side], result->explained.fork_site_count > 0);
    }
    const recording *modelled = comparison_model(result, comparison_widest(result))->kept;
    if (modelled) {
        section_misses(out, TABLE_TEXT, &modelled->figures, "", SITES_SHOWN);
    }
    sampled_write(out, TABLE_TEXT, result, "");
}

void render_text_times(FILE *out, const comparison_view *view, size_t columns) {
    if (!view->before) {
        text_write_plain(out, view->result->command_line);
        fputc('\n', out);
    }
    sentence method = view->found.method;
    sentence_add(&method, " on %s", host_summary(&view->result->machine, false).text);
    text_write_wrapped(out, method.text, 0);
    write_tables(out, view, true, columns);
}

static void write_verdict(FILE *out, const char *words, size_t columns) {
    if (columns > 0) {
        text_write_wrapped(out, words, 0);
    } else {
        fprintf(out, "%s\n", words);
    }
}

void render_text_rest(FILE *out, const comparison_view *view, size_t columns) {
    write_tables(out, view, false, columns);
    if (!view->before) {
        write_details(out, view);
    }
    for (size_t i = 0; i < view->found.note_count; i++) {
        fputs(i ? "- " : "\n- ", out);
        text_write_wrapped(out, view->found.notes[i].text, strlen("- "));
    }
    fputc('\n', out);
    if (!view->before) {
        write_verdict(out, view->found.wording.text, columns);
    }
    for (size_t side = 0; view->before && side < POLICIES; side++) {
        if (side == 0 || verdict_changes_differ(&view->changes[side], view->changes)) {
            write_verdict(out, conclusion_on_change(&view->changes[side]).text, columns);
        }
    }
    findings_write_text(out, view);
}
