#include "instrument/output/run/sections.h"

#include "instrument/base/io/number.h"
#include "instrument/output/format/page.h"
#include "instrument/output/wording/wording.h"
#include "instrument/trace/dag/accesses.h"

enum { SITES_SHOWN = 10 };

static void add_cost(table *sheet, const char *place, const char *key, number_text text) {
    char path[256];
    snprintf(path, sizeof path, "%s/%s", place, key);
    table_put(sheet, (table_cell){text.text, .path = path});
}

static void add_site(table *sheet, const analysis *figures, const site_cost *cost,
                     const char *place) {
    bool attributed = cost != &figures->costs.unattributed;
    if (attributed) {
        add_cost(sheet, place, "steals", number_grouped((double)cost->steals));
        add_cost(sheet, place, "longest_chain", number_grouped((double)cost->longest_chain));
    } else {
        table_print(sheet, "\t");
    }
    add_cost(sheet, place, "deviations", number_grouped((double)cost->deviations));
    if (figures->has_misses) {
        add_cost(sheet, place, "model_extra_misses", number_signed((double)cost->extra_misses));
    }
    table_text(sheet, attributed ? figures->names->sites[cost->site].label : "unattributed");
    table_end_row(sheet);
}

void section_site_table(FILE *out, table_format format, const analysis *figures, const char *path,
                        uint64_t most) {
    const blame *costs = &figures->costs;
    table sheet = {out, format, figures->has_misses ? "rrrrs" : "rrrs", .headings = 1, .indent = 2};
    table_print(&sheet, "steals\tlongest chain\tdeviations");
    if (figures->has_misses) {
        table_print(&sheet, "extra misses (%s)", wording_miss_source(figures));
    }
    table_print(&sheet, "fork site\n");
    char place[128];
    for (uint32_t i = 0; i < costs->site_count && i < most; i++) {
        snprintf(place, sizeof place, "%sfork_sites/%u", path, i);
        add_site(&sheet, figures, &costs->sites[i], place);
    }
    if (costs->unattributed.deviations > 0 || costs->unattributed.extra_misses != 0) {
        snprintf(place, sizeof place, "%sunattributed", path);
        add_site(&sheet, figures, &costs->unattributed, place);
    }
    table_close(&sheet);
}

void section_sites(FILE *out, const analysis *figures, const char *path) {
    const blame *costs = &figures->costs;
    if (!figures->has_deviations || costs->site_count == 0) {
        page_aside(out, figures->has_deviations ? "Nothing was stolen, so no site cost anything."
                                                : "No site can be charged without deviations.");
        return;
    }
    section_site_table(out, TABLE_HTML, figures, path, SITES_SHOWN);
    if (costs->site_count > SITES_SHOWN) {
        fprintf(out, "<p class=\"aside\">The JSON has all %u sites.</p>\n", costs->site_count);
    }
}

static void write_work_and_span(FILE *out, const analysis *figures) {
    sentence line;
    snprintf(line.text, sizeof line.text, "work %s, span %s, parallelism %s",
             number_grouped((double)figures->strands.work).text,
             number_grouped((double)figures->strands.span).text,
             number_brief(figures->strands.parallelism).text);
    page_fact(out, "In strands", line.text);
    if (figures->has_times) {
        snprintf(line.text, sizeof line.text, "work %s, span %s, parallelism %s",
                 number_duration((double)figures->nanoseconds.work / 1e9).text,
                 number_duration((double)figures->nanoseconds.span / 1e9).text,
                 number_brief(figures->nanoseconds.parallelism).text);
        page_fact(out, "In recorded time", line.text);
    }
}

void section_structure(FILE *out, const analysis *const *figures, size_t count) {
    const structure *shape = &figures[0]->shape;
    char name[64];
    sentence line;
    snprintf(line.text, sizeof line.text, "%s%s",
             shape->category == CLASS_UNDECIDED ? WORDING_UNDECIDED
                                                : wording_classes[shape->category],
             shape->super_final ? ", with futures that nobody touches" : "");
    page_heading(out, "Structure");
    fputs("<dl>\n", out);
    page_fact(out, "Class", line.text);
    for (structure_class missed = 0; missed < shape->category && missed < CLASS_UNSTRUCTURED;
         missed++) {
        if (shape->offenses[missed].kind != OFFENSE_NONE) {
            snprintf(name, sizeof name, "Not %s", wording_classes[missed]);
            page_fact(out, name, wording_offense(&shape->offenses[missed], figures[0]->names).text);
        }
    }
    bool one_bound = figures[count - 1]->bound == figures[0]->bound;
    for (size_t i = 0; i < (one_bound ? 1 : count); i++) {
        bound_wording bound = wording_bound(figures[i]);
        snprintf(name, sizeof name, "Bound, %s", policy_name(figures[i]->policy));
        snprintf(line.text, sizeof line.text, "%s deviations and %s extra misses, expected: %s",
                 bound.deviations, bound.extra_misses, bound.reason);
        page_fact(out, one_bound ? "Bound" : name, line.text);
    }
    write_work_and_span(out, figures[0]);
    fputs("</dl>\n", out);
}

static void write_geometry(FILE *out, const cache_geometry *geometry) {
    sentence line = {""};
    sentence_add(&line, "%s of %u bytes, fully associative",
                 wording_cache(geometry, CACHE_PAPER).text, ACCESS_LINE_BYTES);
    for (cache_level level = CACHE_L1; level < CACHE_LEVELS; level++) {
        if (geometry->level[level].ways > 0) {
            sentence_add(&line, "; %s", wording_cache(geometry, level).text);
        }
    }
    page_fact(out, "Model caches", line.text);
}

void section_setting(FILE *out, const char *command, const char *machine_role, const host *machine,
                     const analysis *modelled) {
    page_heading(out, "Machine and command");
    fputs("<dl>\n", out);
    page_fact(out, "Command", command);
    page_fact(out, machine_role, host_summary(machine, true).text);
    page_fact(out, "System", machine->system);
    if (modelled) {
        write_geometry(out, &modelled->model.geometry);
    }
    page_fact(out, "wsf", WSF_VERSION);
    fputs("</dl>\n", out);
}
