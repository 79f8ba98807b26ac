#include "instrument/base/io/text.h"
#include "instrument/output/comparison/render.h"
#include "instrument/output/run/sections.h"

#include <string.h>

enum { FILE_COLUMNS = 132, LABEL_LEAST = 20, CELL_GAP = 2, SITES_SHOWN = 3 };

static size_t wider(size_t width, size_t length) {
    return length > width ? length : width;
}

static void write_table(FILE *out, const comparison_view *view, size_t columns) {
    size_t count = view->result->count;
    size_t label = 0;
    size_t cell = strlen(policy_name(policy_at(0)));
    for (size_t index = 0; index < view->table->count; index++) {
        const figure_row *row = &view->table->rows[index];
        for (size_t i = 0; row->shown && i < count; i++) {
            label = wider(label, strlen(row->label) + (row->detail ? 2 : 0));
            cell = wider(cell, strlen(figure_text(row->unit, row->cells[i]).text));
        }
    }
    /* Two worker counts always stand together; a label that is in the way gets its own line. */
    size_t group = 1 + POLICIES * (CELL_GAP + cell);
    label = label + 2 * group > columns ? LABEL_LEAST : label;
    size_t step = POLICIES * wider(2, (wider(columns, label) - label) / group);
    step = step < TABLE_COLUMNS ? step : (TABLE_COLUMNS - 1) / POLICIES * POLICIES;
    for (size_t first = 0; first < count; first += step) {
        fputc('\n', out);
        render_side_by_side(&(table){out, .widest_label = (int)label}, view, first,
                            first + step < count ? first + step : count);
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

static void write_sites(FILE *out, const configuration *setting) {
    const recording *source = comparison_blamed(setting);
    if (source && source->figures.costs.site_count > 0) {
        fprintf(out, "\nCostliest fork sites, %s on %d workers%s\n", policy_name(setting->policy),
                setting->workers, setting->model.kept ? ", in the model program" : "");
        section_site_table(out, TABLE_TEXT, &source->figures, "", SITES_SHOWN);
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
    for (size_t side = 0; side < POLICIES; side++) {
        write_sites(out, &comparison_widest(view->result)[side]);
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
