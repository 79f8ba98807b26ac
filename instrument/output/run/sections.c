#include "instrument/output/run/sections.h"

#include "instrument/base/io/number.h"
#include "instrument/output/format/page.h"
#include "instrument/output/wording/wording.h"
#include "instrument/trace/dag/accesses.h"

static void add_cost(table *sheet, const char *place, const char *key, number_text text) {
    table_put(sheet, (table_cell){text.text, .path = sentence_of("%s/%s", place, key).text});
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
    for (uint32_t i = 0; i < costs->site_count && i < most; i++) {
        add_site(&sheet, figures, &costs->sites[i], sentence_of("%sfork_sites/%u", path, i).text);
    }
    if (costs->unattributed.deviations > 0 || costs->unattributed.extra_misses != 0) {
        add_site(&sheet, figures, &costs->unattributed, sentence_of("%sunattributed", path).text);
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
    section_site_table(out, TABLE_HTML, figures, path, SECTION_ROWS);
    if (costs->site_count > SECTION_ROWS) {
        fprintf(out, "<p class=\"aside\">The JSON has all %u sites.</p>\n", costs->site_count);
    }
}

void section_spans(FILE *out, table_format format, const analysis *figures) {
    const work_span *strands = &figures->strands;
    const work_span *time = &figures->nanoseconds;
    table sheet = {out, format, "lr", .headings = 1};
    table_print(&sheet, "\twork\tspan\tparallelism\nin strands\t%s\t%s\t%s\n",
                number_grouped((double)strands->work).text,
                number_grouped((double)strands->span).text,
                number_fixed(strands->parallelism, 1).text);
    if (figures->has_times) {
        table_print(&sheet, "in time\t%s\t%s\t%s\n", number_duration((double)time->work / 1e9).text,
                    number_duration((double)time->span / 1e9).text,
                    number_fixed(time->parallelism, 1).text);
    }
    table_close(&sheet);
}

void section_structure(FILE *out, const analysis *const *figures, size_t count) {
    const structure *shape = &figures[0]->shape;
    page_heading(out, "Structure");
    fputs("<dl>\n", out);
    page_fact(out, "Class",
              sentence_of("%s%s", wording_class(shape),
                          shape->super_final ? ", with futures that nobody touches" : "")
                  .text);
    for (structure_class missed = 0; missed < shape->category && missed < CLASS_UNSTRUCTURED;
         missed++) {
        if (shape->offenses[missed].kind != OFFENSE_NONE) {
            page_fact(out, sentence_of("Not %s", wording_classes[missed]).text,
                      wording_offense(&shape->offenses[missed], figures[0]->names).text);
        }
    }
    bool one_bound = figures[count - 1]->bound == figures[0]->bound;
    for (size_t i = 0; i < (one_bound ? 1 : count); i++) {
        bound_wording bound = wording_bound(figures[i]);
        sentence name = sentence_of("Bound, %s", policy_name(figures[i]->policy));
        sentence line = sentence_of("%s deviations and %s extra misses, expected: %s",
                                    bound.deviations, bound.extra_misses, bound.reason);
        page_fact(out, one_bound ? "Bound" : name.text, line.text);
    }
    fputs("</dl>\n", out);
    section_spans(out, TABLE_HTML, figures[0]);
}

static void write_geometry(FILE *out, const cache_geometry *geometry) {
    sentence line = sentence_of("%s of %u bytes, fully associative",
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
