/* The misses of the coherent model, by line of source and by object. */
#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"
#include "instrument/output/format/page.h"
#include "instrument/output/run/sections.h"
#include "instrument/output/wording/wording.h"

typedef struct {
    FILE *out;
    table_format format;
    const analysis *figures;
    const char *path;
    uint64_t most;
} section;

static void add_count(table *sheet, const char *row_path, const char *key, double count) {
    sentence path = sentence_of("%s/%s", row_path, key);
    table_put(sheet, (table_cell){number_grouped(count).text, .path = path.text});
}

static void add_row(table *sheet, const sorted_misses *sorted, const miss_counts *misses,
                    const char *path, const char *label) {
    add_count(sheet, path, "misses", (double)misses->all);
    for (miss_kind kind = 0; kind < MISS_KINDS; kind++) {
        add_count(sheet, path, miss_kind_name(kind), sorted_misses_of_kind(sorted, misses, kind));
    }
    table_text(sheet, label);
    table_end_row(sheet);
}

static void write_list(const section *self, bool by_line) {
    const sorted_misses *sorted = &self->figures->sorted;
    const miss_list *list = by_line ? &sorted->lines : &sorted->objects;
    table sheet = {self->out, self->format, "rrrrrrs", .headings = 1, .indent = 2};
    table_print(&sheet, "misses\tcold\tcapacity\tconflict\ttrue sharing\tfalse sharing\t%s\n",
                by_line ? "line" : "object");
    for (size_t i = 0; i < list->count && i < self->most; i++) {
        const miss_row *row = &list->rows[i];
        sentence path =
            sentence_of("%ssorted_misses/%s/%zu", self->path, by_line ? "lines" : "objects", i);
        add_row(&sheet, sorted, &row->misses, path.text,
                by_line ? self->figures->names->sites[row->site].label : row->label);
    }
    if (list->count > 1) {
        sentence path = {""};
        sentence label = {""};
        sentence_add(&path, "%ssorted_misses/total", self->path);
        sentence_add(&label, "all %zu", list->count);
        add_row(&sheet, sorted, &sorted->total, path.text, label.text);
    }
    table_close(&sheet);
}

static void write_note(const section *self, const char *note) {
    if (self->format == TABLE_HTML) {
        page_aside(self->out, note);
    } else {
        fputs("  ", self->out);
        text_write_wrapped(self->out, note, 2);
    }
}

void section_misses(FILE *out, table_format format, const analysis *figures, const char *path,
                    uint64_t most) {
    const sorted_misses *sorted = &figures->sorted;
    if (!figures->has_sorted || !sorted->total.all) {
        return;
    }
    section self = {out, format, figures, path, most};
    sentence title =
        sentence_of("Misses in a coherent L1 of %s (%s), %s on %u worker%s",
                    number_bytes(cache_shape_lines(sorted->l1) * ACCESS_LINE_BYTES).text,
                    wording_miss_source(figures), policy_name(figures->policy), figures->workers,
                    text_plural(figures->workers));
    if (format == TABLE_HTML) {
        page_heading(out, title.text);
    } else {
        fprintf(out, "\n%s\n", title.text);
    }
    write_list(&self, true);
    if (sorted->knows_writes) {
        fputc('\n', out);
        write_list(&self, false);
    } else {
        write_note(&self, "No lines, objects or sharing: " MISSES_NO_WRITES ".");
    }
    if (sorted->objects.rows[0].object == OBJECT_STACKS) {
        write_note(&self, "The paper's cache leaves task stacks out.");
    }
}
