#include "instrument/output/comparison/conclusion.h"

#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"

#include <math.h>
#include <string.h>

#define BUSY "workers did not have the CPUs to themselves"
#define SHORT_RUN_SECONDS 0.002

/* Speed-ups within this factor of 1, or of the workers, are not remarked on. */
#define SPEEDUP_TOLERANCE 1.05
#define SUPERLINEAR 1.25

/* Notes beyond the last that fits are dropped; the JSON still has every reason. */
static sentence *new_note(conclusion *self) {
    static sentence overflow;
    overflow.text[0] = '\0';
    return self->note_count < CONCLUSION_MAX_NOTES ? &self->notes[self->note_count++] : &overflow;
}

/* "1.10 times as fast (100 ms against 110 ms), and the difference exceeds the noise (p < 0.001)" */
static void say_contest(sentence *words, const contest *times, bool of_the_faster) {
    sentence_add(words, "%s times as %s (%s against %s)",
                 number_fixed(times->ratio, times->ratio < 1.01 ? 3 : 2).text,
                 of_the_faster ? "fast" : "slow",
                 number_duration(of_the_faster ? times->fast : times->slow).text,
                 number_duration(of_the_faster ? times->slow : times->fast).text);
    if (!times->can_tell) {
        sentence_add(words, ", but it takes at least %d runs to tell a difference from the noise",
                     SAMPLE_LEAST_TO_TELL);
        return;
    }
    sentence_add(words, times->exceeds_noise ? ", and the difference exceeds the noise"
                                             : ", but the difference is within the noise");
    if (times->p_value < 0.001) {
        sentence_add(words, " (p < 0.001)");
    } else {
        sentence_add(words, " (p = %s)",
                     number_fixed(times->p_value, times->p_value < 0.1 ? 3 : 2).text);
    }
}

static sentence say_verdict(const verdict *outcome) {
    sentence words = {""};
    const char *name = policy_name(outcome->faster);
    number_text speedup = number_fixed(outcome->speedup, 2);
    bool useless = outcome->workers > 1 && outcome->speedup < SPEEDUP_TOLERANCE;
    sentence_add(&words, "On %d worker%s ", outcome->workers,
                 text_plural((unsigned)outcome->workers));
    if (useless) {
        sentence_add(&words, "the program is %s than on one (speed-up %s), and ",
                     outcome->speedup < 1 / SPEEDUP_TOLERANCE ? "slower" : "no faster",
                     speedup.text);
    }
    if (outcome->times.exceeds_noise) {
        sentence_add(&words, "%s won: it was ", name);
    } else {
        sentence_add(&words, "%s%s was ", outcome->times.can_tell ? "neither policy won: " : "",
                     name);
    }
    say_contest(&words, &outcome->times, true);
    sentence_add(&words, ".");
    if (outcome->workers > 1 && !useless) {
        sentence_add(&words, " Its speed-up over one worker is %s.", speedup.text);
    }
    return words;
}

sentence conclusion_on_change(const change *outcome) {
    sentence words = sentence_of(
        "%s: on %d worker%s under %s the second program was ",
        !outcome->times.exceeds_noise ? "The change made no clear difference"
        : outcome->improved           ? "The change worked"
                                      : "The change made it worse",
        outcome->workers, text_plural((unsigned)outcome->workers), policy_name(outcome->policy));
    say_contest(&words, &outcome->times, outcome->improved);
    sentence_add(&words, ".");
    if (outcome->workers > 1) {
        sentence_add(&words, " The speed-up went from %s to %s.",
                     number_fixed(outcome->speedup_before, 2).text,
                     number_fixed(outcome->speedup_after, 2).text);
    }
    sentence_add(&words, "%s", outcome->disturbed ? " But the " BUSY "." : "");
    return words;
}

/* The findings that undermine a verdict are named in it. */
static void add_doubts(sentence *words, const finding_list *list) {
    const char *lead = " But";
    for (size_t i = 0; i < list->count; i++) {
        finding_kind kind = list->items[i].kind;
        if (kind == FINDING_BUSY_MACHINE || kind == FINDING_DIFFERENT_WORK) {
            sentence_add(words, "%s the %s.", lead,
                         kind == FINDING_BUSY_MACHINE ? BUSY : "runs did not do the same work");
            lead = " And";
        }
    }
}

static sentence say_health(const comparison *result) {
    sentence words = {""};
    double least = 100 * FINDING_LEAST_SHARE;
    switch (verdict_health(result)) {
    case HEALTH_GOOD:
        sentence_add(
            &words,
            "The program is healthy: no fault was found that costs %.0f%% of the workers' time.",
            least);
        break;
    case HEALTH_UNEXPLAINED:
        sentence_add(&words,
                     "No findings: the workers bring little, but no single fault costs %.0f%% of "
                     "their time. The table shows where it goes.",
                     least);
        break;
    case HEALTH_UNKNOWN:
        sentence_add(&words, "No findings, but not every fault could be looked for: %s.",
                     result->findings_lost.text[0] ? result->findings_lost.text
                     : result->count == POLICIES   ? "only one worker was run"
                                                   : result->explained.absent.text);
        break;
    case HEALTH_FAULTY:
        break;
    }
    return words;
}

static void note_other_winners(const comparison *result, conclusion *self) {
    for (const configuration *group = result->configurations;
         self->outcome.times.exceeds_noise && group < comparison_widest(result);
         group += POLICIES) {
        verdict other = verdict_on_policies(result, group);
        if (other.times.exceeds_noise && other.faster != self->outcome.faster) {
            *new_note(self) = say_verdict(&other);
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
    if (reason && reason[0] && !is_noted(self, reason)) {
        sentence_add(new_note(self), "No %s: %s.", what, reason);
    }
}

/* Events that are absent for one reason share a note. */
static void note_absent_events(const comparison *result, const figure_table *figures,
                               conclusion *self) {
    const figure_row *end = figures->rows + figures->count;
    for (const figure_row *row = figures->rows; row < end; row++) {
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

static void note_events(const comparison *result, const figure_table *figures, conclusion *self) {
    for (const figure_row *row = figures->rows; row < figures->rows + figures->count; row++) {
        const counter_event *event =
            row->event == FIGURE_NO_EVENT ? NULL : &result->events.events[row->event];
        if (event && event->note[0] && row->unit == UNIT_COUNT && figure_has_any(result, row)) {
            sentence_add(new_note(self), "%s counts %s.", event->name, event->note);
        }
    }
    /* Where a default event could not even be chosen, the note on the counts has told why. */
    for (size_t side = 0; result->sampled_event.name[0] && side < POLICIES; side++) {
        note_absence(self, "sampled misses", result->sampled[side].absent.text);
    }
}

static void note_absent_figures(const comparison *result, const figure_table *figures,
                                conclusion *self) {
    note_absence(self, "steals", first_reason(result, &figures->rows[ROW_STEALS]));
    note_absence(self, "deviations", first_reason(result, &figures->rows[ROW_DEVIATIONS]));
    note_absent_events(result, figures, self);
    note_absence(self, "model misses", first_reason(result, figures->model));
    /* Where the deviations are absent too, their note has told why. */
    if (!first_reason(result, &figures->rows[ROW_DEVIATIONS])) {
        note_absence(self, "extra model misses", first_reason(result, figures->model_extra));
    }
    note_absence(self, "simulated points", result->no_simulation.text);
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

static void note_conditions(const comparison *result, const figure_table *figures,
                            conclusion *self) {
    int workers = comparison_widest(result)->workers;
    if (self->outcome.speedup > SUPERLINEAR * workers) {
        sentence_add(new_note(self),
                     "A speed-up above the number of workers means that the one-worker runs were "
                     "disturbed, did more work, or lacked the other cores' caches.");
    }
    if (result->findings_lost.text[0] && result->findings.count > 0) {
        sentence_add(new_note(self), "Findings may be missing: %s.", result->findings_lost.text);
    }
    if (result->processes > 1) {
        sentence_add(new_note(self), "The figures are sums over the command's %s wsf processes.",
                     number_grouped((double)result->processes).text);
    }
    if (result->forks == 0 && !figures->rows[ROW_STEALS].cells->reason) {
        sentence_add(new_note(self), "The program never forked, so the policies cannot differ.");
    } else if (figures->rows[ROW_SECONDS].cells->value < SHORT_RUN_SECONDS) {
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
    if (comparison_widest(result)->seconds.count > runs) {
        sentence_add(&self->method, " (%zu on the most workers)",
                     comparison_widest(result)->seconds.count);
    }
    if (widest) {
        sentence_add(&self->method, " and %zu recording%s", widest->among,
                     text_plural(widest->among));
    }
}

void conclusion_make(const comparison *result, const figure_table *figures, conclusion *self) {
    memset(self, 0, sizeof *self);
    self->outcome = verdict_on_policies(result, comparison_widest(result));
    self->wording = say_verdict(&self->outcome);
    add_doubts(&self->wording, &result->findings);
    self->health = say_health(result);
    describe_method(result, self);
    for (size_t i = 0; !self->shape && i < result->count; i++) {
        const recording *any = result->configurations[i].plain.kept;
        self->shape = any && any->figures.unfinished_runs == 0 ? &any->figures : NULL;
    }
    if (figures->any_within_noise) {
        sentence_add(new_note(self), "~ marks an extra count that is within the noise.");
    }
    note_absent_figures(result, figures, self);
    note_events(result, figures, self);
    note_model(result, self);
    if (!self->health.text[0] || result->explained.source) {
        note_absence(self, "time account", first_reason(result, figures->account));
    }
    note_conditions(result, figures, self);
    note_other_winners(result, self);
}
