#include "instrument/analysis/comparison/verdict.h"

#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"

#include <math.h>
#include <string.h>

#define SHORT_RUN_SECONDS 0.002

/* Notes beyond the last that fits are dropped; the JSON still has every reason. */
static sentence *new_note(conclusion *self) {
    static sentence overflow;
    overflow.text[0] = '\0';
    return self->note_count < CONCLUSION_MAX_NOTES ? &self->notes[self->note_count++] : &overflow;
}

static void say_margin(sentence *words, double ratio, double fast, double slow) {
    sentence_add(words, "%s times as fast", number_fixed(ratio, ratio < 1.01 ? 3 : 2).text);
    sentence_add(words, " (%s against %s)", number_duration(fast).text, number_duration(slow).text);
}

/* The fastest policy but for `excluded`, which may be null. */
static const configuration *fastest(const configuration *group, const configuration *excluded) {
    const configuration *best = group + (group == excluded);
    for (const configuration *next = best; next < group + POLICIES; next++) {
        if (next != excluded && sample_median(next->seconds) < sample_median(best->seconds)) {
            best = next;
        }
    }
    return best;
}

static verdict judge(const configuration pair[POLICIES]) {
    const configuration *first = fastest(pair, NULL);
    const configuration *second = fastest(pair, first);
    double medians[] = {sample_median(first->seconds), sample_median(second->seconds)};
    verdict self = {.workers = pair->workers,
                    .faster = first->policy,
                    .ratio = medians[1] / medians[0],
                    .p_value = sample_p_value(first->seconds, second->seconds)};
    self.exceeds_noise = self.p_value < SAMPLE_SIGNIFICANCE;
    const char *name = wsf_policy_name(self.faster);
    sentence *words = &self.wording;
    sentence_add(words, "On %d worker%s ", self.workers, text_plural((unsigned)self.workers));
    bool can_tell = pair->seconds.count >= SAMPLE_LEAST_TO_TELL;
    if (self.exceeds_noise) {
        sentence_add(words, "%s won: it was ", name);
    } else if (!can_tell) {
        sentence_add(words, "%s was ", name);
    } else {
        sentence_add(words, "neither policy won: %s was ", name);
    }
    say_margin(words, self.ratio, medians[0], medians[1]);
    if (!can_tell) {
        sentence_add(words, ", but it takes at least %d runs to tell a difference from the noise.",
                     SAMPLE_LEAST_TO_TELL);
        return self;
    }
    sentence_add(words, self.exceeds_noise ? ", and the difference exceeds the noise"
                                           : ", but the difference is within the noise");
    if (self.p_value < 0.001) {
        sentence_add(words, " (p < 0.001).");
    } else {
        sentence_add(words, " (p = %s).",
                     number_fixed(self.p_value, self.p_value < 0.1 ? 3 : 2).text);
    }
    return self;
}

static void note_other_winners(const comparison *result, conclusion *self) {
    for (const configuration *pair = result->configurations;
         self->outcome.exceeds_noise && pair < comparison_widest(result); pair += POLICIES) {
        verdict other = judge(pair);
        if (other.exceeds_noise && other.faster != self->outcome.faster) {
            *new_note(self) = other.wording;
            return;
        }
    }
}

static const char *first_reason(const comparison *result, const figure_row *row) {
    for (size_t i = 0; i < result->count; i++) {
        if (row->cells[i].reason) {
            return row->cells[i].reason;
        }
    }
    return NULL;
}

static bool is_noted(const conclusion *self, const char *reason) {
    for (size_t i = 0; i < self->note_count; i++) {
        if (strstr(self->notes[i].text, reason)) {
            return true;
        }
    }
    return false;
}

static void note_absence(conclusion *self, const char *what, const char *reason) {
    if (reason && !is_noted(self, reason)) {
        sentence_add(new_note(self), "No %s: %s.", what, reason);
    }
}

/* Events that are absent for one reason share a note. */
static void note_absent_events(const comparison *result, const figure_table *table,
                               conclusion *self) {
    const figure_row *end = table->rows + table->count;
    for (const figure_row *row = table->rows; row < end; row++) {
        const char *reason = row->event == FIGURE_NO_EVENT ? NULL : first_reason(result, row);
        if (!reason || row->unit != UNIT_COUNT) {
            continue;
        }
        sentence names = {""};
        size_t count = 0;
        for (const figure_row *other = row; other < end; other++) {
            const char *its = first_reason(result, other);
            if (other->event != FIGURE_NO_EVENT && other->unit == UNIT_COUNT && its &&
                strcmp(its, reason) == 0) {
                sentence_add(&names, "%s%s", count++ ? ", " : "",
                             result->events.events[other->event].name);
            }
        }
        bool all = count == result->events.count && !result->asked.events;
        note_absence(self, all ? "hardware counts" : names.text, reason);
    }
}

static void note_absent_figures(const comparison *result, const figure_table *table,
                                conclusion *self) {
    note_absence(self, "steals", first_reason(result, &table->rows[ROW_STEALS]));
    note_absence(self, "deviations", first_reason(result, &table->rows[ROW_DEVIATIONS]));
    note_absent_events(result, table, self);
    note_absence(self, "model misses", first_reason(result, table->model));
    /* Where the deviations are absent too, their note has told why. */
    if (!first_reason(result, &table->rows[ROW_DEVIATIONS])) {
        note_absence(self, "extra model misses", first_reason(result, table->model_extra));
    }
    if (result->no_simulation.text[0]) {
        note_absence(self, "simulated points", result->no_simulation.text);
    }
}

static void note_model(const comparison *result, conclusion *self) {
    const recording *plain = result->configurations->plain.kept;
    const recording *model = result->configurations->model.kept;
    if (plain && plain->figures.has_misses) {
        sentence_add(new_note(self),
                     "The timed program reports its accesses, which slows it, and by far if "
                     "it was built with `wsf cc`. For true times and counts, compare a "
                     "plain build and name this one with --model-program.");
    }
    if (plain && model && plain->figures.strands.work != model->figures.strands.work) {
        sentence_add(
            new_note(self),
            "The model program ran %s strands and the timed one %s, so the model misses are "
            "those of another computation.",
            number_grouped((double)model->figures.strands.work).text,
            number_grouped((double)plain->figures.strands.work).text);
    }
}

static void note_conditions(const comparison *result, const figure_table *table, conclusion *self) {
    int workers = comparison_widest(result)->workers;
    if (workers > result->cpus) {
        sentence_add(new_note(self), "%d workers share %d CPU%s here, so their times say little.",
                     workers, result->cpus, text_plural((unsigned)result->cpus));
    }
    if (result->processes > 1) {
        sentence_add(new_note(self), "The figures are sums over the command's %s wsf processes.",
                     number_grouped((double)result->processes).text);
    }
    if (result->forks == 0 && !table->rows[ROW_STEALS].cells->reason) {
        sentence_add(new_note(self), "The program never forked, so the policies cannot differ.");
    } else if (table->rows[ROW_SECONDS].cells->value < SHORT_RUN_SECONDS) {
        sentence_add(new_note(self),
                     "The runs are so short that waking the workers is much of their time; "
                     "a larger input would say more.");
    }
}

static void describe_method(const comparison *result, conclusion *self) {
    size_t runs = result->asked.runs;
    const recording *widest = comparison_widest(result)->plain.kept;
    if (runs == 1) {
        sentence_add(&self->method, "One run each");
    } else {
        sentence_add(&self->method, "Medians of %zu runs", runs);
    }
    if (widest) {
        sentence_add(&self->method, " and %zu recording%s", widest->among,
                     text_plural(widest->among));
    }
}

void conclusion_make(const comparison *result, const figure_table *table, conclusion *self) {
    memset(self, 0, sizeof *self);
    self->outcome = judge(comparison_widest(result));
    describe_method(result, self);
    for (size_t i = 0; !self->shape && i < result->count; i++) {
        const recording *any = result->configurations[i].plain.kept;
        self->shape = any && any->figures.unfinished_runs == 0 ? &any->figures : NULL;
    }
    if (table->any_within_noise) {
        sentence_add(new_note(self), "~ marks an extra count that is within the noise.");
    }
    note_absent_figures(result, table, self);
    note_model(result, self);
    note_conditions(result, table, self);
    note_other_winners(result, self);
}
