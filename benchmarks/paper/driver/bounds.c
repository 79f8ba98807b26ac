/* The upper bounds under future-first, on random programs and random schedules. */
#include "benchmarks/paper/driver/sections.h"
#include "instrument/base/io/text.h"
#include "instrument/base/sentence.h"
#include "instrument/output/format/table.h"

#include <math.h>

enum { SEEDS = 5, FUTURES = 1000, CACHE_LINES = 8, UNTOUCHED_PERCENT = 25 };

static const uint32_t worker_counts[] = {2, 8, 32};

/* Sums for the first three, and the worst for the ratios. */
typedef struct {
    double span, steals, deviations;
    double to_bound, per_steal, misses_per_deviation;
} summary;

/* The expectation hides a constant and cannot fail. These steps of its proof hold on every run. */
static const char *broken_step(const construction *subject, const trial_figures *real, bool local) {
    if (!(local ? real->local_touch : real->single_touch) ||
        real->super_final != (subject->size[SIZE_UNTOUCHED] > 0)) {
        return "it is not in the class that it was made for";
    }
    if (real->deviations > 2 * real->steals * real->span) {
        return "a steal caused more than 2 T∞ deviations";
    }
    if (trial_extra_misses(real) > CACHE_LINES * (double)real->deviations) {
        return "a deviation caused more than C extra misses";
    }
    return NULL;
}

/* A run without steals gives 0 / 0, which fmax passes over. */
static void add_run(summary *sum, const trial_figures *real) {
    double span = (double)real->span;
    double deviations = (double)real->deviations;
    sum->span += span;
    sum->steals += (double)real->steals;
    sum->deviations += deviations;
    sum->to_bound = fmax(sum->to_bound, deviations / ((double)real->workers * span * span));
    sum->per_steal = fmax(sum->per_steal, deviations / (double)real->steals);
    sum->misses_per_deviation =
        fmax(sum->misses_per_deviation, trial_extra_misses(real) / deviations);
}

static bool run_row(const laboratory *lab, bool local, bool super_final, uint32_t workers,
                    table *sheet, problem *why) {
    construction subject = {local ? "local-touch" : "single-touch",
                            WSF_FUTURE_FIRST,
                            {[SIZE_N] = FUTURES,
                             [SIZE_C] = CACHE_LINES,
                             [SIZE_UNTOUCHED] = super_final ? UNTOUCHED_PERCENT : 0},
                            FORCE_RANDOM,
                            workers};
    summary sum = {0};
    for (subject.size[SIZE_SEED] = 1; subject.size[SIZE_SEED] <= SEEDS; subject.size[SIZE_SEED]++) {
        trial_figures real;
        if (!trial_run_checked(lab, &subject, NULL, &real, why)) {
            return false;
        }
        const char *broken = broken_step(&subject, &real, local);
        if (broken != NULL) {
            return problem_set(why, "%s on %u workers: %s", construction_name(&subject).text,
                               workers, broken);
        }
        add_run(&sum, &real);
    }
    table_print(sheet, "%s\t%s\t%u\t%.0f\t%.0f\t%.0f\t%.5f\t%.2f\t%.2f\n", subject.name,
                super_final ? "yes" : "no", workers, sum.span / SEEDS, sum.steals / SEEDS,
                sum.deviations / SEEDS, sum.to_bound, sum.per_steal, sum.misses_per_deviation);
    return true;
}

bool section_bounds(const laboratory *lab, FILE *out, problem *why) {
    sentence text =
        sentence_of("Each row is %d random programs of %d futures under future-first, with C = "
                    "%d, each replaying a seeded simulated schedule. The first three figures are "
                    "means and the last three the worst. O(P T∞²) hides a constant, so it stands "
                    "as a ratio.",
                    SEEDS, FUTURES, CACHE_LINES);
    text_write_wrapped(out, text.text, 0);
    fputc('\n', out);
    table sheet = {out, TABLE_TEXT, "llr", .headings = 2};
    table_print(&sheet,
                "\tsuper\t\t\t\t\tdeviations\tdeviations\textra misses\n"
                "class\tfinal\tP\tspan\tsteals\tdeviations\t/ P T∞²\tper steal\tper deviation\n");
    for (unsigned variant = 0; variant < 4; variant++) {
        for (size_t i = 0; i < COUNT_OF(worker_counts); i++) {
            if (!run_row(lab, variant >= 2, variant % 2 == 1, worker_counts[i], &sheet, why)) {
                return false;
            }
        }
    }
    table_close(&sheet);
    fputs("\nEvery run kept to 2 T∞ deviations a steal and to C extra misses a deviation.\n", out);
    return true;
}
