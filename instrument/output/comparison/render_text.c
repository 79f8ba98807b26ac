#include "instrument/base/io/text.h"
#include "instrument/output/comparison/render.h"

#include <string.h>

enum { POLICY_WIDTH = sizeof "future-first" - 1, DETAIL_INDENT = 2, GROUP_GAP = 3, CELL_GAP = 2 };
enum { FILE_COLUMNS = 132, LABEL_LEAST = 20, SITES_SHOWN = 3 };

typedef struct {
    int label;
    int cell;
} widths;

static int wider(int width, size_t length) {
    return (int)length > width ? (int)length : width;
}

static int indent_of(const figure_row *row) {
    return row->detail ? DETAIL_INDENT : 0;
}

static widths measure(const comparison_view *view) {
    widths fit = {0, POLICY_WIDTH};
    for (const figure_row *row = view->table->rows; row < view->table->rows + view->table->count;
         row++) {
        for (size_t i = 0; row->shown && i < view->result->count; i++) {
            number_text text = figure_text(row->unit, row->cells[i]);
            fit.label = wider(fit.label, strlen(row->label) + (size_t)indent_of(row));
            fit.cell = wider(fit.cell, strlen(text.text));
        }
    }
    return fit;
}

static int gap_before(size_t column) {
    return column % POLICIES ? CELL_GAP : GROUP_GAP;
}

static void write_heading(FILE *out, const comparison *result, widths fit, size_t first,
                          size_t end) {
    static const char rule[] = "--------------------------------";
    fprintf(out, "\n%*s", fit.label, "");
    for (size_t i = first; i < end; i += POLICIES) {
        int workers = result->configurations[i].workers;
        char title[32];
        int spare =
            POLICIES * fit.cell + CELL_GAP -
            snprintf(title, sizeof title, " %d worker%s ", workers, text_plural((unsigned)workers));
        fprintf(out, "%*s%.*s%s%.*s", GROUP_GAP, "", spare / 2, rule, title, spare - spare / 2,
                rule);
    }
    fprintf(out, "\n%*s", fit.label, "");
    for (size_t i = first; i < end; i++) {
        fprintf(out, "%*s", gap_before(i) + fit.cell,
                wsf_policy_name(result->configurations[i].policy));
    }
    fputc('\n', out);
}

static void write_row(FILE *out, const figure_row *row, widths fit, size_t first, size_t end) {
    fprintf(out, "%*s", indent_of(row), "");
    text_write_plain(out, row->label);
    int spare = fit.label - indent_of(row) - (int)strlen(row->label);
    fprintf(out, "%s%*s", spare < 0 ? "\n" : "", spare < 0 ? fit.label : spare, "");
    for (size_t i = first; i < end; i++) {
        fprintf(out, "%*s", gap_before(i) + fit.cell, figure_text(row->unit, row->cells[i]).text);
    }
    fputc('\n', out);
}

static void write_table(FILE *out, const comparison_view *view, size_t columns) {
    widths fit = measure(view);
    int group = GROUP_GAP + POLICIES * fit.cell + CELL_GAP;
    /* Two worker counts always stand together; a label that is in the way gets its own line. */
    if (fit.label > LABEL_LEAST && fit.label + 2 * group > (int)columns) {
        fit.label = LABEL_LEAST;
    }
    int groups = ((int)columns - fit.label) / group;
    size_t step = POLICIES * (size_t)(groups > 2 ? groups : 2);
    for (size_t first = 0; first < view->result->count; first += step) {
        size_t end = first + step < view->result->count ? first + step : view->result->count;
        write_heading(out, view->result, fit, first, end);
        for (size_t row = 0; row < view->table->count; row++) {
            if (view->table->rows[row].shown) {
                write_row(out, &view->table->rows[row], fit, first, end);
            }
        }
    }
}

static void write_structure(FILE *out, const analysis *shape) {
    structure_class category = shape->shape.category;
    sentence line;
    snprintf(line.text, sizeof line.text, "%s; %s fork%s, %s strand%s, parallelism %s in time",
             category == CLASS_UNDECIDED ? WORDING_UNDECIDED : wording_classes[category],
             number_grouped((double)shape->forks).text, text_plural(shape->forks),
             number_grouped((double)shape->strands.work).text, text_plural(shape->strands.work),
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

static void write_sites(FILE *out, const configuration *setting, bool *titled) {
    const recording *source = comparison_blamed(setting);
    if (!source || !source->figures.has_deviations) {
        return;
    }
    const analysis *figures = &source->figures;
    for (uint32_t i = 0; i < figures->costs.site_count && i < SITES_SHOWN; i++) {
        const site_cost *cost = &figures->costs.sites[i];
        if (!*titled) {
            fprintf(out, "\nCostliest fork sites on %d workers%s\n%14s%9s%12s%s  site\n",
                    setting->workers, setting->model.kept ? ", in the model program" : "", "",
                    "steals", "deviations", figures->has_misses ? "  extra misses (model)" : "");
            *titled = true;
        }
        fprintf(out, "  %-12s %8s %11s", i ? "" : wsf_policy_name(setting->policy),
                number_grouped((double)cost->steals).text,
                number_grouped((double)cost->deviations).text);
        if (figures->has_misses) {
            fprintf(out, "%22s", number_signed((double)cost->extra_misses).text);
        }
        fputs("  ", out);
        text_write_plain(out, source->names.sites[cost->site].label);
        fputc('\n', out);
    }
}

void render_text(FILE *out, const comparison_view *view, size_t columns) {
    const conclusion *found = view->found;
    text_write_plain(out, view->result->command_line);
    fprintf(out, "\n%s on ", found->method.text);
    text_write_plain(out, host_summary(&view->result->machine, false).text);
    fputc('\n', out);
    write_table(out, view, columns > 0 ? columns : FILE_COLUMNS);
    if (found->shape) {
        write_structure(out, found->shape);
    }
    bool titled = false;
    for (size_t side = 0; side < POLICIES; side++) {
        write_sites(out, &comparison_widest(view->result)[side], &titled);
    }
    for (size_t i = 0; i < found->note_count; i++) {
        fputs(i ? "- " : "\n- ", out);
        text_write_wrapped(out, found->notes[i].text, strlen("- "));
    }
    fputc('\n', out);
    if (columns > 0) {
        text_write_wrapped(out, found->outcome.wording.text, 0);
    } else {
        fprintf(out, "%s\n", found->outcome.wording.text);
    }
}
