#include "instrument/output/run/analysis_text.h"

#include "instrument/analysis/schedule/wording.h"
#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"
#include "instrument/trace/dag/accesses.h"

#include <inttypes.h>

enum { NAME_WIDTH = 24, CELL_WIDTH = 14 };

static number_text whole(uint64_t count) {
    return number_grouped((double)count);
}

static number_text signed_whole(int64_t count) {
    return number_grouped((double)count);
}

static number_text duration(uint64_t nanoseconds) {
    return number_duration((double)nanoseconds / 1e9);
}

/* The later cells may be null. */
static void row(FILE *out, const char *name, const char *first, const char *second,
                const char *third) {
    fprintf(out, "%-*s", NAME_WIDTH, name);
    const char *cells[] = {first, second, third, NULL};
    for (const char **cell = cells; *cell; cell++) {
        fprintf(out, " %*s", CELL_WIDTH, *cell);
    }
    fputc('\n', out);
}

static void count_row(FILE *out, const char *name, uint64_t count) {
    row(out, name, whole(count).text, NULL, NULL);
}

static void line(FILE *out, const char *lead, const char *foreign) {
    fputs(lead, out);
    text_write_plain(out, foreign);
    fputc('\n', out);
}

static void write_counts(FILE *out, const char *command, const analysis *figures) {
    if (command[0]) {
        line(out, "", command);
    }
    fprintf(out, "%s%s on %u worker%s, %s run%s\n", figures->simulated ? "simulated: " : "",
            figures->policy == WSF_POLICY_DEFAULT ? "both policies" : policy_name(figures->policy),
            figures->workers, text_plural(figures->workers), whole(figures->runs).text,
            text_plural(figures->runs));
    if (figures->unfinished_runs > 0) {
        fprintf(out, "left out: %s run%s still under way when the process exited\n",
                whole(figures->unfinished_runs).text, text_plural(figures->unfinished_runs));
    }
    fputc('\n', out);
    count_row(out, "strands", figures->strands.work);
    count_row(out, "forks", figures->forks);
    count_row(out, "touches", figures->touches);
    count_row(out, "  that had to wait", figures->suspensions);
    if (figures->fulfills > 0) {
        count_row(out, "fulfills", figures->fulfills);
    }
    count_row(out, "steals", figures->steals);
}

static void write_deviations(FILE *out, const analysis *figures) {
    if (!figures->has_deviations) {
        row(out, "deviations", "n/a", NULL, NULL);
        fputs("  ", out);
        text_write_wrapped(out, figures->no_deviations.text, 2);
        return;
    }
    count_row(out, "deviations", figures->deviations.total);
    count_row(out, "  stolen strands", figures->deviations.stolen);
    count_row(out, "  touches", figures->deviations.touches);
    count_row(out, "  the rest", figures->deviations.other);
    fputs(figures->from_baseline
              ? "The sequential order is the baseline's, recorded on one worker.\n"
              : "The sequential order is computed from the trace's own DAG.\n",
          out);
}

static void write_spans(FILE *out, const analysis *figures) {
    const work_span *strands = &figures->strands;
    const work_span *time = &figures->nanoseconds;
    fputc('\n', out);
    row(out, "", "work", "span", "parallelism");
    row(out, "in strands", whole(strands->work).text, whole(strands->span).text,
        number_fixed(strands->parallelism, 1).text);
    if (figures->has_times) {
        row(out, "in time", duration(time->work).text, duration(time->span).text,
            number_fixed(time->parallelism, 1).text);
    } else {
        fputs("in time: n/a, " WORDING_NO_TIMES "\n", out);
    }
    if (figures->estimated_durations > 0) {
        fprintf(out, "%s short strands were timed in groups, so the span in time is an estimate.\n",
                whole(figures->estimated_durations).text);
    }
}

static void write_level(FILE *out, const analysis *figures, cache_level level) {
    const model_figures *model = &figures->model;
    cache_shape shape = model->geometry.level[level];
    char name[128];
    if (level == CACHE_PAPER) {
        snprintf(name, sizeof name, "  C = %s lines", whole(cache_shape_lines(shape)).text);
    } else {
        snprintf(name, sizeof name, "  %s, %s, %u-way", level == CACHE_L1 ? "L1" : "L2",
                 number_bytes(cache_shape_lines(shape) * ACCESS_LINE_BYTES).text, shape.ways);
    }
    bool compared = figures->has_deviations;
    row(out, name, whole(model->parallel.level[level]).text,
        compared ? whole(model->sequential.level[level]).text : "n/a",
        compared ? signed_whole(model->extra[level]).text : "n/a");
}

static void write_misses(FILE *out, const analysis *figures) {
    if (!figures->has_misses) {
        fprintf(out, "\nmodel misses: n/a\n  %s\n", figures->no_misses);
        return;
    }
    fputc('\n', out);
    row(out, figures->simulated ? "simulated misses" : "model misses", "this schedule",
        "sequential", "extra");
    for (cache_level level = 0; level < CACHE_LEVELS; level++) {
        if (figures->model.geometry.level[level].ways > 0) {
            write_level(out, figures, level);
        }
    }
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

void analyze_text_offense(FILE *out, const offense *found, const site_names *names) {
    fputs("    ", out);
    text_write_wrapped(out, wording_offense(found, names).text, 4);
    write_place(out, &names->sites[found->fork_site],
                found->kind == OFFENSE_ROOT_PROMISE ? "the fulfill" : "the fork");
    write_place(out, &names->sites[found->touch_site], "the touch");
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
        analyze_text_offense(out, &offenses[missed], figures->names);
    }
}

static void write_structure(FILE *out, const analysis *figures) {
    const structure *shape = &figures->shape;
    bool also_local =
        shape->category == CLASS_SINGLE_TOUCH && structure_holds(shape, CLASS_LOCAL_TOUCH);
    fprintf(out, "\nstructure: %s%s%s\n",
            shape->category == CLASS_UNDECIDED ? WORDING_UNDECIDED
                                               : wording_classes[shape->category],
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

static void cost_row(FILE *out, const analysis *figures, const site_cost *cost, const char *label) {
    bool stolen = cost->steals > 0;
    if (figures->has_misses) {
        fprintf(out, "%14s", signed_whole(cost->extra_misses).text);
    }
    fprintf(out, " %11s %10s %14s", whole(cost->deviations).text,
            stolen ? whole(cost->steals).text : "", stolen ? whole(cost->longest_chain).text : "");
    line(out, "  ", label);
}

static void write_blame(FILE *out, const analysis *figures, uint64_t sites) {
    const blame *costs = &figures->costs;
    if (!figures->has_deviations || (costs->site_count == 0 && figures->deviations.total == 0)) {
        return;
    }
    fprintf(out, "\ncostliest fork sites%s\n%s %11s %10s %14s  site\n",
            figures->has_misses ? " (misses are the model's, with C lines)" : "",
            figures->has_misses ? "  extra misses" : "", "deviations", "steals", "longest chain");
    const char *no_line = NULL;
    for (uint32_t i = 0; i < costs->site_count && i < sites; i++) {
        const site_name *name = &figures->names->sites[costs->sites[i].site];
        cost_row(out, figures, &costs->sites[i], name->label);
        no_line = no_line ? no_line : name->no_line;
    }
    cost_row(out, figures, &costs->unattributed, "unattributed");
    if (costs->site_count > sites) {
        fprintf(out, "  and %" PRIu64 " more; --sites %u lists them all\n",
                costs->site_count - sites, costs->site_count);
    }
    if (no_line) {
        fprintf(out, "  where there is no line, %s\n", no_line);
    }
}

void analyze_text_write(FILE *out, const char *command, const analysis *figures, uint64_t sites) {
    write_counts(out, command, figures);
    write_deviations(out, figures);
    write_spans(out, figures);
    write_misses(out, figures);
    write_structure(out, figures);
    write_blame(out, figures, sites);
}
