/* The lower bounds: each construction's costs beside its proof's count, as one size grows. */
#include "benchmarks/paper/driver/sections.h"
#include "instrument/base/io/output_file.h"
#include "instrument/base/io/text.h"
#include "instrument/base/sentence.h"
#include "instrument/output/format/chart.h"
#include "instrument/output/format/table.h"

#include <inttypes.h>

enum { MOST_POINTS = 6 };

/* The deviations that a proof counts. It counts C times as many extra misses. */
typedef struct {
    const char *formula;
    const char *theorem;
    double (*count)(const uint32_t *size);
} growth;

static double count_k(const uint32_t *size) {
    return size[SIZE_K];
}

static double count_k_squared(const uint32_t *size) {
    return count_k(size) * size[SIZE_K];
}

static double count_n_k_squared(const uint32_t *size) {
    return count_k_squared(size) * size[SIZE_N];
}

static double count_n(const uint32_t *size) {
    return size[SIZE_N];
}

static double count_n_branches(const uint32_t *size) {
    return count_n(size) * (1U << size[SIZE_D]);
}

static const growth figure_a = {"k", "figure (a): Ω(T∞) deviations from one steal", count_k};
static const growth figure_b = {"k²", "figure (b): Ω(T∞²) deviations", count_k_squared};
static const growth figure_c = {"n k²", "figure (c): Ω(P T∞²) deviations, with P = 3n",
                                count_n_k_squared};
static const growth one_trap = {"n", "Ω(T∞) deviations from one steal", count_n};
static const growth all_traps = {"t n", "Ω(t T∞) deviations from one steal, with t = 2^d",
                                 count_n_branches};
static const growth early_touches = {"k", "touches reached before their futures are forked",
                                     count_k};

typedef struct {
    construction subject;
    const growth *proved;
    size_letter letter;
    const char *axis;
    uint32_t values[MOST_POINTS]; /* up to the first zero */
} sweep;

#define FUTURE WSF_FUTURE_FIRST
#define PARENT WSF_PARENT_FIRST

/* clang-format off */
static const sweep sweeps[] = {
    {{"chain", FUTURE, .size = {[SIZE_C] = 16}},
     &figure_a, SIZE_K, "k, links", {16, 64, 256, 1024}},
    {{"chain", FUTURE, .size = {[SIZE_K] = 256}},
     &figure_a, SIZE_C, "C, cache lines", {4, 16, 64, 256}},
    {{"chain-row", FUTURE, {[SIZE_C] = 16}, .force = FORCE_ROWS},
     &figure_b, SIZE_K, "k, chains and their links", {4, 8, 16, 32, 64}},
    {{"chain-tree", FUTURE, {[SIZE_K] = 16, [SIZE_C] = 16}, .force = FORCE_ROWS},
     &figure_c, SIZE_N, "n, rows of 3 workers", {1, 2, 4, 8, 16, 32}},
    {{"chain-tree", FUTURE, {[SIZE_N] = 4, [SIZE_C] = 16}, .force = FORCE_ROWS},
     &figure_c, SIZE_K, "k, chains and their links", {4, 8, 16, 32, 64}},
    {{"relay", PARENT, .size = {[SIZE_K] = 8, [SIZE_C] = 16}},
     &one_trap, SIZE_N, "n, futures in the trap", {16, 64, 256, 1024}},
    {{"relay", PARENT, .size = {[SIZE_K] = 8, [SIZE_N] = 256}},
     &one_trap, SIZE_C, "C, cache lines", {4, 16, 64, 256}},
    {{"relay-tree", PARENT, .size = {[SIZE_N] = 64, [SIZE_C] = 16}},
     &all_traps, SIZE_D, "d, depth of t = 2^d branches", {1, 3, 5, 7, 9}},
    {{"relay-tree", PARENT, .size = {[SIZE_D] = 5, [SIZE_C] = 16}},
     &all_traps, SIZE_N, "n, futures in each trap", {16, 64, 256, 1024}},
    {{"unstructured", FUTURE, .size = {[SIZE_C] = 16}},
     &early_touches, SIZE_K, "k, promises", {16, 64, 256, 1024}},
};
/* clang-format on */

typedef struct {
    chart_point deviations[MOST_POINTS];
    chart_point proved_deviations[MOST_POINTS];
    chart_point extra_misses[MOST_POINTS];
    chart_point proved_misses[MOST_POINTS];
    size_t count;
} curves;

static bool draw(const laboratory *lab, const sweep *plan, const curves *found, problem *why) {
    sentence title = sentence_of("%s, %s", construction_name(&plan->subject).text,
                                 wsf_policy_name(plan->subject.policy));
    sentence deviations_formula = sentence_of("the proof's %s", plan->proved->formula);
    sentence misses_formula = sentence_of("the proof's C %s", plan->proved->formula);
    sentence name = sentence_of("growth-%s-%s", plan->subject.name, size_names[plan->letter]);
    const chart_series series[] = {
        {"deviations", 0, false, found->deviations, found->count},
        {deviations_formula.text, 0, true, found->proved_deviations, found->count},
        {"extra model misses", 1, false, found->extra_misses, found->count},
        {misses_formula.text, 1, true, found->proved_misses, found->count},
    };
    output_file file;
    if (!output_file_open(&file, laboratory_file(lab, name.text, "svg").text, why)) {
        return false;
    }
    chart_axis x = {plan->axis, plan->letter == SIZE_D ? 0 : 2};
    chart_write(file.stream, &(chart){title.text, x, {"count", 10}, series, COUNT_OF(series)});
    return output_file_commit(&file, why);
}

static bool run_sweep(const laboratory *lab, const sweep *plan, FILE *out, problem *why) {
    fprintf(out, "\n%s, %s; %s\nThe proof counts %s deviations and C %s extra misses.\n",
            construction_name(&plan->subject).text, wsf_policy_name(plan->subject.policy),
            plan->proved->theorem, plan->proved->formula, plan->proved->formula);
    table sheet = {out, TABLE_TEXT, "r", .headings = 1};
    table_print(&sheet,
                "%s\tP\tspan\tsteals\tdeviations\tproof\tratio\tmisses, 1\textra\tproof\tratio\n",
                size_names[plan->letter]);
    curves found = {0};
    for (size_t i = 0; i < MOST_POINTS && plan->values[i] != 0; i++) {
        construction subject = plan->subject;
        subject.size[plan->letter] = plan->values[i];
        trial_figures real;
        if (!trial_run_checked(lab, &subject, NULL, &real, why)) {
            return false;
        }
        double x = plan->values[i];
        double deviations = (double)real.deviations;
        double extra = trial_extra_misses(&real);
        double proved = plan->proved->count(subject.size);
        double proved_misses = proved * subject.size[SIZE_C];
        table_print(&sheet,
                    "%.0f\t%" PRIu64 "\t%" PRIu64 "\t%" PRIu64 "\t%.0f\t%.0f\t%.2f\t%" PRIu64
                    "\t%.0f\t%.0f\t%.2f\n",
                    x, real.workers, real.span, real.steals, deviations, proved,
                    deviations / proved, real.sequential_misses, extra, proved_misses,
                    extra / proved_misses);
        if (deviations < proved) {
            return problem_set(why, "%s has fewer deviations than its proof counts",
                               construction_name(&subject).text);
        }
        found.deviations[i] = (chart_point){x, deviations};
        found.proved_deviations[i] = (chart_point){x, proved};
        found.extra_misses[i] = (chart_point){x, extra};
        found.proved_misses[i] = (chart_point){x, proved_misses};
        found.count++;
    }
    table_close(&sheet);
    return draw(lab, plan, &found, why);
}

bool section_growth(const laboratory *lab, FILE *out, problem *why) {
    text_write_wrapped(out,
                       "A ratio that levels off means that the cost grows as the proof says. Spans "
                       "are in strands; misses are the model's, on one worker and extra on P.",
                       0);
    for (size_t i = 0; i < COUNT_OF(sweeps); i++) {
        if (!run_sweep(lab, &sweeps[i], out, why)) {
            return false;
        }
    }
    return true;
}
