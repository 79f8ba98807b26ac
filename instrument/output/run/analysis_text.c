#include "instrument/output/run/analysis_text.h"

#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"
#include "instrument/output/run/sections.h"
#include "instrument/output/wording/wording.h"

#include <inttypes.h>

static number_text whole(uint64_t count) {
    return number_grouped((double)count);
}

static void count_row(table *sheet, const char *name, uint64_t count) {
    table_print(sheet, "%s\t%s\n", name, whole(count).text);
}

static void write_title(FILE *out, const char *command, const analysis *figures) {
    if (command[0]) {
        text_write_plain(out, command);
        fputc('\n', out);
    }
    fprintf(out, "%s%s on %s, %s\n", figures->simulated ? "simulated: " : "",
            figures->policy == WSF_POLICY_DEFAULT ? "both policies" : policy_name(figures->policy),
            number_of(figures->workers, "worker").text, number_of(figures->runs, "run").text);
    if (figures->unfinished_runs > 0) {
        fprintf(out, "left out: %s still under way when the process exited\n",
                number_of(figures->unfinished_runs, "run").text);
    }
    if (figures->outside_touches > 0) {
        text_write_wrapped(
            out, sentence_of(WORDING_OUTSIDE, whole(figures->outside_touches).text).text, 0);
    }
    fputc('\n', out);
}

static void write_counts(FILE *out, const analysis *figures) {
    table sheet = {.out = out, .align = "lr"};
    count_row(&sheet, "strands", figures->strands.work);
    count_row(&sheet, "forks", figures->forks);
    count_row(&sheet, "touches", figures->touches);
    count_row(&sheet, "  that had to wait", figures->suspensions);
    if (figures->fulfills > 0) {
        count_row(&sheet, "fulfills", figures->fulfills);
    }
    count_row(&sheet, "steals", figures->steals);
    if (!figures->has_deviations) {
        table_print(&sheet, "deviations\tn/a\n");
        table_close(&sheet);
        fputs("  ", out);
        text_write_wrapped(out, figures->no_deviations.text, 2);
        return;
    }
    count_row(&sheet, "deviations", figures->deviations.total);
    count_row(&sheet, "  stolen strands", figures->deviations.stolen);
    count_row(&sheet, "  touches", figures->deviations.touches);
    count_row(&sheet, "  the rest", figures->deviations.other);
    table_close(&sheet);
    fprintf(out, "%s\n", wording_order(figures));
}

static void write_spans(FILE *out, const analysis *figures) {
    fputc('\n', out);
    section_spans(out, TABLE_TEXT, figures);
    fputs(figures->has_times ? "" : "in time: n/a, " WORDING_NO_TIMES "\n", out);
    if (figures->estimated_durations > 0) {
        fprintf(out, "%s short strands were timed in groups, so the span in time is an estimate.\n",
                whole(figures->estimated_durations).text);
    }
}

static void add_level(table *sheet, const analysis *figures, cache_level level) {
    const model_figures *model = &figures->model;
    bool compared = figures->has_deviations;
    table_print(sheet, "  %s\t%s\t%s\t%s\n", wording_cache(&model->geometry, level).text,
                whole(model->parallel.level[level]).text,
                compared ? whole(model->sequential.level[level]).text : "n/a",
                compared ? number_grouped((double)model->extra[level]).text : "n/a");
}

static void write_misses(FILE *out, const analysis *figures) {
    if (!figures->has_misses) {
        fprintf(out, "\nmodel misses: n/a\n  %s\n", figures->no_misses);
        return;
    }
    fputc('\n', out);
    table sheet = {out, TABLE_TEXT, "lr", .headings = 1};
    table_print(&sheet, "%s misses\tthis schedule\tsequential\textra\n",
                wording_miss_source(figures));
    for (cache_level level = 0; level < CACHE_LEVELS; level++) {
        if (figures->model.geometry.level[level].ways > 0) {
            add_level(&sheet, figures, level);
        }
    }
    table_close(&sheet);
}

static void write_place(FILE *out, const site_name *name, const char *what) {
    if (name->file) {
        fputs("      ", out);
        text_write_plain(out, name->file);
        fprintf(out, ":%u: %s\n", name->line, what);
    } else {
        fprintf(out, "      no line for %s: %s\n", what, name->no_line);
    }
}

static void write_offense(FILE *out, const offense *found, const site_names *names) {
    fputs("    ", out);
    text_write_wrapped(out, wording_offense(found, names).text, 4);
    write_place(out, &names->sites[found->fork_site],
                found->kind == OFFENSE_ROOT_PROMISE ? "the fulfill" : "the fork");
    write_place(out, &names->sites[found->touch_site], "the touch");
}

void check_text_unmet(FILE *out, const char *program, structure_class required,
                      const structure *shape, const site_names *names) {
    text_write_plain(out, program);
    bool decided = shape->category != CLASS_UNDECIDED;
    fprintf(out, " is not %s%s%s:\n", wording_classes[required], decided ? " but " : "",
            decided ? wording_classes[shape->category] : "");
    write_offense(out, &shape->offenses[required], names);
}

void check_text_met(FILE *out, const char *program, structure_class required, structure_class found,
                    uint64_t strands, unsigned processes) {
    text_write_plain(out, program);
    fprintf(out, " is %s%s%s (%s", wording_classes[required], found < required ? ", and even " : "",
            found < required ? wording_classes[found] : "", number_of(strands, "strand").text);
    if (processes > 1) {
        fprintf(out, " in %u processes", processes);
    }
    fputs(")\n", out);
}

static bool same_offense(const offense *one, const offense *other) {
    return one->kind == other->kind && one->touch == other->touch;
}

/* Classes that one touch rules out together share a line. */
static void write_offenses(FILE *out, const analysis *figures) {
    const offense *offenses = figures->shape.offenses;
    bool written[CLASS_UNSTRUCTURED] = {false};
    for (structure_class missed = 0; missed < CLASS_UNSTRUCTURED; missed++) {
        if (offenses[missed].kind == OFFENSE_NONE || written[missed]) {
            continue;
        }
        for (structure_class also = missed; also < CLASS_UNSTRUCTURED; also++) {
            if (same_offense(&offenses[missed], &offenses[also])) {
                fprintf(out, "%s%s", also == missed ? "  not " : " or ", wording_classes[also]);
                written[also] = true;
            }
        }
        fputs(":\n", out);
        write_offense(out, &offenses[missed], figures->names);
    }
}

static void write_structure(FILE *out, const analysis *figures) {
    const structure *shape = &figures->shape;
    bool also_local =
        shape->category == CLASS_SINGLE_TOUCH && structure_holds(shape, CLASS_LOCAL_TOUCH);
    fprintf(out, "\nstructure: %s%s%s\n", wording_class(shape),
            also_local ? " and local-touch" : "",
            shape->super_final ? ", with a super final node (some future is never touched)" : "");
    write_offenses(out, figures);
    bound_wording bound = wording_bound(figures);
    fprintf(out, "bound: %s deviations and %s extra misses, in expectation\n  ", bound.deviations,
            bound.extra_misses);
    text_write_wrapped(out, bound.reason, 2);
    if (figures->has_deviations && figures->strands.span > 0) {
        fprintf(out, "  deviations / (P T∞²) = %.3g\n", figures->deviation_ratio);
    }
}

static void write_blame(FILE *out, const analysis *figures, uint64_t sites) {
    const blame *costs = &figures->costs;
    if (!figures->has_deviations || (costs->site_count == 0 && figures->deviations.total == 0)) {
        return;
    }
    fprintf(out, "\ncostliest fork sites%s\n", figures->has_misses ? " (misses with C lines)" : "");
    section_site_table(out, TABLE_TEXT, figures, "", sites);
    const char *no_line = NULL;
    for (uint32_t i = 0; !no_line && i < costs->site_count && i < sites; i++) {
        no_line = figures->names->sites[costs->sites[i].site].no_line;
    }
    if (costs->site_count > sites) {
        fprintf(out, "  and %" PRIu64 " more; --sites %u lists them all\n",
                costs->site_count - sites, costs->site_count);
    }
    if (no_line) {
        fprintf(out, "  where there is no line, %s\n", no_line);
    }
}

void analyze_text_write(FILE *out, const char *command, const analysis *figures, uint64_t sites) {
    write_title(out, command, figures);
    write_counts(out, figures);
    write_spans(out, figures);
    write_misses(out, figures);
    section_misses(out, TABLE_TEXT, figures, "", sites);
    write_structure(out, figures);
    write_blame(out, figures, sites);
}
